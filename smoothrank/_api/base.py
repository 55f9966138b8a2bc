"""The base classes of the results."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd

from .._engine.null.tails import Progress
from .._errors import SmoothRankError
from .._fit.analysis import Analysis
from .._notes import Note
from .._report.json import as_dict
from .._report.kinds.frames import frame_view
from .._report.progress import progress_bar
from .._report.report_file import write_report
from .._report.view import View

if TYPE_CHECKING:
    from .._report.document import Document


class Frozen:
    """Refuses assignment. ``functools.cached_property`` still works, as it writes to __dict__."""

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; {name!r} cannot be set.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; {name!r} cannot be deleted.")


class Result:
    """A kind of result sets ``_view``."""

    _view: View

    @property
    def notes(self) -> tuple[Note, ...]:
        """What a reader should know about the data and the numbers: strings with a ``code``."""
        return self._view.notes()

    def summary(self) -> Document:
        """Give every table, with the findings and the notes, as statsmodels would.

        Print it, or call its ``as_text``, ``as_html``, ``as_latex`` or ``as_csv``.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Edits to its ``tables``, and text from ``add_extra_txt``, reach all four formats.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ programme", sr.datasets.load("employees"))
        >>> res.summary().tables[2].data[1]
        ['location', 'Kruskal-Wallis', '9.720', '3', '0.0211']
        """
        return self._view.document()

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain data: what the command prints as JSON.

        Returns
        -------
        dict
            A table is a list of rows. A value that does not apply is None.

        Examples
        --------
        >>> import smoothrank as sr
        >>> sr.fit("rank ~ programme", sr.datasets.load("employees")).to_dict()["test"]
        'Kruskal-Wallis'
        """
        return as_dict(self._view)

    def report(
        self, path: str | os.PathLike[str], *, title: str | None = None, include: Any = ()
    ) -> Path:
        """Write a report that you can send: a web page or a Word file, with everything inside it.

        It has the results in a paragraph, the figure, the tables, the methods and the references,
        and then the details. The page has no script and loads nothing.

        Parameters
        ----------
        path : str or path
            The file to write, whose name ends in ``.html`` or ``.docx``. An earlier report there is
            replaced, but never a read-only file or one that data was read from. If the write
            fails, nothing is changed.
        title : str, optional
            By default it is made from the columns' names, as in "Pain by arm and visit".
        include : result or list of results, optional
            More to add to the page, such as those of ``pairwise()``, ``estimates()``,
            ``profile()`` or ``power()``. A result of other data is kept apart, under its own name.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Notes
        -----
        The figures need the extra ``plot``. Without it, a note takes their place. A Word file needs
        the extra ``word``.

        Examples
        --------
        >>> import tempfile
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ programme", sr.datasets.load("employees"))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     res.report(f"{folder}/employees.html", include=res.estimates()).name
        'employees.html'
        """
        others = include if isinstance(include, list | tuple) else [include]
        return write_report(path, [self._view, *map(view_of, others)], title)

    def _repr_html_(self) -> str:
        return self.summary().as_html()


def check_same_data(using: Any, result: Result) -> None:
    """Raise unless a follow-up that is to be drawn came from this result's data."""
    origin, own = view_of(using).origin(), result._view.origin()
    if origin and own and origin.digest != own.digest:
        raise SmoothRankError(
            f"using is of another fit ({origin.formula}), whose data is not this one's. Call "
            "pairwise() or estimates() on this result, or plot the other one."
        )


def view_of(result: Any) -> View:
    if isinstance(result, Result):
        return result._view
    if not isinstance(result, pd.DataFrame):
        raise SmoothRankError(
            "include takes results, such as those of pairwise() and estimates(); got "
            f"{type(result).__name__}."
        )
    return frame_view(result)


class FollowUps:
    """The base of the classes that each give `SmoothRankResults` one family of its methods."""

    _analysis: Analysis

    @property
    def _bar(self) -> Progress:
        return progress_bar(self._analysis.options.progress)
