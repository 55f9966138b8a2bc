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
    """A base class for objects whose attributes cannot be set or deleted.

    ``functools.cached_property`` still works, because it writes directly to ``__dict__``.
    """

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; {name!r} cannot be set.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; {name!r} cannot be deleted.")


class Result:
    """The methods that all results share.

    Each subclass sets ``_view``, the object that produces its tables, notes and sentences.
    """

    _view: View

    @property
    def notes(self) -> tuple[Note, ...]:
        """Remarks and warnings about the data and the results.

        Each note is a string that also has a ``code`` attribute.
        """
        return self._view.notes()

    def summary(self) -> Document:
        """Return a summary of all the tables, findings and notes, in the style of statsmodels.

        You can print the summary, or call its ``as_text``, ``as_html``, ``as_latex`` or ``as_csv``
        method.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            The summary. If you edit its ``tables``, or add text with ``add_extra_txt``, the changes
            appear in all four formats.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ programme", sr.datasets.load("employees"))
        >>> res.summary().tables[2].data[1]
        ['location', 'Kruskal-Wallis', '9.720', '3', '0.0211']
        """
        return self._view.document()

    def to_dict(self) -> dict[str, Any]:
        """Return the result as a dict of plain Python values.

        The ``smoothrank`` command prints the same content as JSON.

        Returns
        -------
        dict
            Each table is a list of rows. A value that does not apply is None.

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
        """Write a report as a single web page or Word file, which you can send to others.

        The report contains a paragraph of results, the figure, the tables, the methods and the
        references. The details follow after these. The web page contains no scripts and loads no
        other files.

        Parameters
        ----------
        path : str or path
            The file to write. Its name must end in ``.html`` or ``.docx``. An existing file of that
            name is replaced, unless it is read-only or data was read from it. If writing fails,
            nothing is changed.
        title : str, optional
            The title of the report. By default, it is made from the column names, as in "Pain by
            arm and visit".
        include : result or list of results, optional
            Other results to add to the report, such as those of ``pairwise()``, ``estimates()``,
            ``profile()`` or ``power()``. A result that comes from other data is shown separately,
            under its own heading.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        SmoothRankError
            If the file name has another ending, or the file cannot be written or must not be
            replaced. Also if ``title`` is not text, if ``include`` contains something that is not a
            result, or if you ask for a Word file and the extra ``word`` is not installed.
        LimitError
            If the tables of a Word file would have more than 5 million cells.

        Notes
        -----
        The figures need the optional extra ``plot`` (``pip install "smoothrank[plot]"``). Without
        it, the report has a note in place of the figures. A Word file needs the extra ``word``.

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
    """Raise SmoothRankError if ``using``, which is to be plotted, is not from ``result``'s data."""
    using_origin, result_origin = view_of(using).origin(), result._view.origin()
    if using_origin and result_origin and using_origin.digest != result_origin.digest:
        raise SmoothRankError(
            f"using comes from another fit ({using_origin.formula}), which has different data. "
            "Call pairwise() or estimates() on this result, or plot the other result."
        )


def view_of(result: Any) -> View:
    """Return the `View` of a result, or of a data frame that a result has returned."""
    if isinstance(result, Result):
        return result._view
    if not isinstance(result, pd.DataFrame):
        raise SmoothRankError(
            "include takes results, such as those of pairwise() and estimates(); got "
            f"{type(result).__name__}."
        )
    return frame_view(result)


class FollowUps:
    """The base class of the mixins that each add a group of methods to `SmoothRankResults`."""

    _analysis: Analysis

    @property
    def _bar(self) -> Progress:
        return progress_bar(self._analysis.options.progress)
