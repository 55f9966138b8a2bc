"""The ``report`` method that every kind of result has."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._errors import SmoothRankError
from .._report.saving import report_path, write_whole

if TYPE_CHECKING:
    from .._report.page.sections import Section


class Reportable:
    def report(self, path: str | os.PathLike[str], *, include: Any = ()) -> Path:
        """Write a report that you can send: one web page, with everything inside it.

        It has the findings, a paragraph of methods, the tables, the figures, the notes and the
        references. It has no script and loads nothing. Print it from a browser, or copy its
        tables into Word.

        Parameters
        ----------
        path : str or path
            The file to write, whose name ends in ``.html``. An earlier report there is replaced,
            but never a file that data was read from. If the write fails, nothing is changed.
        include : result or list of results, optional
            More to add to the page, such as those of ``pairwise()``, ``estimates()``,
            ``profile()`` or ``power()``.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Notes
        -----
        The figures need the extra ``plot``. Without it, a note takes their place.

        Examples
        --------
        >>> import tempfile
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ programme", sr.datasets.load("employees"))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     res.report(f"{folder}/employees.html", include=res.estimates()).name
        'employees.html'
        """
        from .._report.page.render import page

        target = report_path(path)
        others = list(include) if isinstance(include, list | tuple) else [include]
        more = [section for other in others for section in _sections_of(other)]
        write_whole(target, page([*self._sections(others), *more]).encode(), "report")
        return target

    def _sections(self, others: Sequence[Any]) -> list[Section]:
        """This result's part of a page that will also hold the others."""
        raise NotImplementedError


def _sections_of(other: Any) -> list[Section]:
    from .._report.page import sections

    if isinstance(other, Reportable):
        return other._sections(())
    if not isinstance(other, pd.DataFrame):
        raise SmoothRankError(
            "include takes results, such as those of pairwise() and estimates(); got "
            f"{type(other).__name__}."
        )
    return [
        (sections.blocks_section if "agreement" in other else sections.estimates_section)(other)
    ]
