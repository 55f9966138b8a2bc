"""A profile: a data frame that can also be printed with its notes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from .._errors import SmoothRankError
from .._report.escape import inert
from .base import Result

if TYPE_CHECKING:
    from .._many.profile import Profile
    from .._report.view import View


class ProfileTable(pd.DataFrame, Result):
    """Responses x treatments. A selection, or the transpose, still prints with the notes."""

    # pandas hands these on to the frames that it makes from this one.
    _metadata: ClassVar[list[str]] = ["_profile"]
    _profile: Profile | None = None

    @classmethod
    def _of(cls, profile: Profile) -> ProfileTable:
        from .._report.kinds.profile import ProfileView

        table = cls(ProfileView.of(profile).cells)
        table._profile = profile
        return table

    @property
    def _constructor(self) -> type[ProfileTable]:
        return ProfileTable

    @property
    def _view(self) -> View:  # type: ignore[override]
        from .._report.kinds.profile import ProfileView

        if self._profile is None:
            raise SmoothRankError(
                "This table was joined to another, so its p-values are not known. Print the "
                "profile itself, or use pandas' own to_string()."
            )
        return ProfileView(self._profile, pd.DataFrame(self))

    def as_text(self) -> str:
        return str(self.summary().as_text())

    def as_html(self) -> str:
        return self.summary().as_html()

    def as_latex(self) -> str:
        return self.summary().as_latex()

    def as_csv(self) -> str:
        return self.summary().as_csv()

    def to_csv(self, *args: Any, **options: Any) -> Any:
        """As pandas', with an apostrophe before any text that a spreadsheet would run."""
        frame = pd.DataFrame(self).map(inert).rename(index=inert, columns=inert)
        frame = frame.rename_axis(index=inert, columns=inert)
        if options.get("columns") is not None:
            options["columns"] = list(map(inert, options["columns"]))
        return frame.to_csv(*args, **options)

    def __reduce__(self) -> tuple[object, ...]:
        return pd.DataFrame, (pd.DataFrame(self),)
