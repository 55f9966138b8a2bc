"""The table of `ManyResults.profile`: a data frame that can also be printed with its notes."""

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
    """A data frame with one row for each response and one column for each treatment.

    You can select rows or columns, or transpose the table, and still print it with its notes.
    """

    # pandas copies these attributes to the frames that it derives from this one.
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
        """Return the table as plain text, with its p-values and notes.

        Raises
        ------
        SmoothRankError
            If you have renamed the responses or joined the table to another one, so that the
            p-values are no longer known.
        """
        return str(self.summary().as_text())

    def as_html(self) -> str:
        """Return the table as HTML, with its p-values and notes.

        Raises
        ------
        SmoothRankError
            If you have renamed the responses or joined the table to another one, so that the
            p-values are no longer known.
        """
        return self.summary().as_html()

    def as_latex(self) -> str:
        """Return the table as LaTeX, with its p-values and notes.

        Raises
        ------
        SmoothRankError
            If you have renamed the responses or joined the table to another one, so that the
            p-values are no longer known.
        """
        return self.summary().as_latex()

    def as_csv(self) -> str:
        """Return the table as CSV text, with its p-values and notes.

        Raises
        ------
        SmoothRankError
            If you have renamed the responses or joined the table to another one, so that the
            p-values are no longer known.
        """
        return self.summary().as_csv()

    def to_csv(self, *args: Any, **options: Any) -> Any:
        """Write the table as CSV, in a form that is safe to open in a spreadsheet.

        An apostrophe is put before any text that a spreadsheet would run as a formula.

        Parameters
        ----------
        *args, **options
            As in `pandas.DataFrame.to_csv`.

        Returns
        -------
        str or None
            The CSV text if you give no path, and otherwise None.

        Raises
        ------
        KeyError
            If ``columns`` names a column that is not in the table.
        OSError
            If the file cannot be written.
        """
        frame = pd.DataFrame(self).map(inert).rename(index=inert, columns=inert)
        frame = frame.rename_axis(index=inert, columns=inert)
        if options.get("columns") is not None:
            options["columns"] = list(map(inert, options["columns"]))
        return frame.to_csv(*args, **options)

    def __reduce__(self) -> tuple[object, ...]:
        return pd.DataFrame, (pd.DataFrame(self),)
