"""A profile: a data frame that can also be printed with its notes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._errors import SmoothRankError
from .reportable import Reportable

if TYPE_CHECKING:
    from .._many.profile import Profile
    from .._report.document import Document
    from .._report.page.sections import Section


class ProfileTable(pd.DataFrame, Reportable):
    """Responses x treatments. Whatever pandas makes from it is a plain DataFrame."""

    _profile: Profile

    @classmethod
    def _of(cls, profile: Profile) -> ProfileTable:
        from .._report.many_summary import profile_cells

        table = cls(profile_cells(profile))
        object.__setattr__(table, "_profile", profile)
        return table

    def summary(self) -> Document:
        """A statsmodels Summary, with the adjusted p-values and what the letters mean."""
        from .._report.many_summary import profile_summary

        if not self.index.equals(self._profile.values.index):
            raise SmoothRankError(
                "The rows have been changed. Choose them with profile(responses=...)."
            )
        return profile_summary(self._profile, self)

    def as_text(self) -> str:
        return str(self.summary().as_text())

    def as_html(self) -> str:
        return self.summary().as_html()

    def as_latex(self) -> str:
        return self.summary().as_latex()

    def as_csv(self) -> str:
        return self.summary().as_csv()

    def _sections(self, others: Sequence[Any]) -> list[Section]:
        from .._report.page.sections import profile_section

        return [profile_section(self._profile, self.summary())]

    def __reduce__(self) -> tuple[object, ...]:
        return pd.DataFrame, (pd.DataFrame(self),)
