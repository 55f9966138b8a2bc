"""The view of a profile, which is a table of responses by treatments, with letters."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._design.spec import Origin
from ..._errors import SmoothRankError
from ..._followup.pairs.named_tests import PAIR_TESTS
from ..._input.spelling import label_text
from ..._many.cases import Cases
from ..._many.fit import ManyFit
from ..._many.options import TOP
from ..._many.profile import Count, Profile, Share
from ..._messages import counted, in_words
from ..._notes import Note
from ..._papers import joined
from ..numbers import enough_digits, fixed, percentages, plain
from ..tables import Table, paged
from ..view import View
from ..words import methods, names
from ..words.apa import adjusted_by
from ..words.style import SUMMARY, Style


@dataclass(frozen=True, eq=False)
class ProfileView(View):
    """The view of a profile.

    ``cells`` is the table as the user now has it. The user may have edited it, selected a part of
    it or transposed it.
    """

    key = "profile"
    profile: Profile
    cells: pd.DataFrame

    @classmethod
    def of(cls, profile: Profile) -> ProfileView:
        """Return the view of a profile in which each cell has a value and its letters."""

        def cell(value: Any, letters: str, digits: int) -> str:
            if isinstance(value, Count):
                return f"{value.n:,} ({value.share:.1%})"
            if isinstance(value, Share):
                return f"{shares[value]} {letters}"
            if isinstance(value, tuple):
                return "{} [{}, {}]".format(*(plain(x, digits) for x in value))
            shown = (
                fixed(value, 2)
                if letters and profile.value == "mean_rank"
                else plain(value, digits)
            )
            return f"{shown} {letters}" if letters else ""

        values, columns = profile.values, profile.values.columns
        each = [x for x in values.to_numpy().flat if isinstance(x, Share)]
        shares = {x: percentages([x])[0] for x in each}
        digits = [
            [enough_digits(x[0] if isinstance(x, tuple) else x for x in row)]
            for row in values.to_numpy()
        ]
        cells = np.frompyfunc(cell, 3, 1)(values.to_numpy(), profile.letters.to_numpy(), digits)
        if profile.value == "quartiles":
            cells, columns = _with_sizes(profile, cells)
        return cls(profile, pd.DataFrame(cells, values.index, columns))

    def origin(self) -> Origin:
        return self.profile.fit.origin

    def notes(self) -> tuple[Note, ...]:
        return self.profile.notes

    def tables(self, style: Style) -> list[Table]:
        fit, treatment = self.profile.fit, str(self.profile.values.columns.name)
        transposed = self.cells.columns.names == fit.table.index.names != self.cells.index.names
        cells = self.cells.T if transposed else self.cells
        test_rows = pd.Series(self.profile.rows, self.profile.values.index)
        test_rows = test_rows[~test_rows.index.duplicated()]
        if (test_rows.index.get_indexer(cells.index) < 0).any():
            raise SmoothRankError(
                "The responses have been renamed or replaced, so their p-values are not known. "
                "Choose them with profile(responses=...)."
            )
        rows = test_rows.loc[cells.index]
        # The categories of a response share one test, so its p-value is shown only in the first
        # row.
        pvalues = fit.table["pvalue_adjusted"].iloc[rows].mask(rows.duplicated().to_numpy())
        grid = cells.map(str).assign(**{"adjusted p": list(map(style.probability, pvalues))})
        grid.index = [fit.named(key, style.column) for key in cells.index]
        grid = grid.T if transposed else grid
        columns = [(label_text(header), list(column)) for header, column in grid.items()]
        title = f"Profile: {self.profile.value.replace('_', ' ')} by {treatment}"
        labels = list(map(label_text, grid.index))
        tables = paged(treatment if transposed else "response", labels, columns, title, "l")
        return [
            replace(x, caption=self._caption(style) + (" (Continued.)" if i else ""))
            for i, x in enumerate(tables)
        ]

    def _caption(self, style: Style) -> str:
        profile = self.profile
        what = {
            "median": "Median, or percentage," if profile.shared else "Median",
            "mean_rank": "Mean rank",
            "quartiles": "Median [quartiles]",
            "share": "Percentage",
        }
        counts = any(isinstance(x, Count) for x in profile.values.to_numpy().flat)
        letters = (
            " In a row, levels that share a letter were not shown to differ. The letters compare "
            "mean ranks or scores. If the test of a response is not significant, all its levels "
            "have the letter a."
        )
        return (
            f"{what[profile.value]} of each "
            f"response{', or the count (%) of each category,' if counts else ''} by "
            f"{style.column(str(profile.values.columns.name))}, with its "
            "test's p-value "
            f"({adjusted_by(profile.fit.adjust)}).{self._changed_responses}"
            f"{''.join(f' {x}' for x in self._about_shares(style))}"
            f"{letters if profile.adjustment else ''}"
        )

    def legends(self) -> list[str]:
        return list(self._about_shares(SUMMARY))

    def _about_shares(self, style: Style) -> Iterator[str]:
        """Yield sentences that say which value the percentages count, and the sample sizes."""
        profile = self.profile
        if not profile.shared:
            return
        values = {x.detail for x in profile.shared.values()}
        if len(values) == 1 and all(values):
            yield f"A percentage is the share with the value {values.pop()}."
        else:
            shares = {row: names.compared(x, style) for row, x in profile.shared.items()}
            # At different levels of by, one response can have different values.
            if len(set(shares.values())) > len({x.name for x in profile.shared.values()}):
                label = profile.fit.label
                shares = {
                    row: f"{x} in the row {label(row, style.column)}" for row, x in shares.items()
                }
            yield f"The percentages are {in_words(list(dict.fromkeys(shares.values())), TOP)}."
        sizes = _common_sizes(profile)
        if sizes is None:
            return
        each = [f"{n:,} for {label_text(x)}" for x, n in zip(profile.values, sizes, strict=True)]
        counts = in_words(each, TOP) if np.ptp(sizes) else f"{sizes[0]:,} in each column"
        fewer = any(note.code == "own-rows" for note in profile.notes)
        yield f"The number of observations {style.be} {'at most ' if fewer else ''}{counts}."

    @property
    def _changed_responses(self) -> str:
        """A sentence that says what the cells contain, if the formula transforms a response."""
        responses = [term.response for term in self.profile.fit.responses.terms]
        if self.profile.value in ("mean_rank", "share") or not any(
            x.reverse or x.spread or x.classes for x in responses
        ):
            return ""
        distances = self.profile.value == "median" and any(x.spread for x in responses)
        text = " The values are shown as they were measured, even if the test transformed them."
        exception = " The exception is a row for spread, which shows distances from the median."
        return text + exception if distances else text

    def titles(self) -> Mapping[str, str]:
        return self.profile.fit.settings.handling.titles

    def heading(self, style: Style) -> str:
        return by_treatment(self.profile.fit, style)

    def results(self, style: Style) -> Iterator[str]:
        yield from (note for note in self.notes() if note.code == "own-rows")

    def content(self) -> dict[str, Any]:
        values, letters = self.profile.values, self.profile.letters
        table = [
            key | {"level": level, "value": values.iat[i, j], "letters": letters.iat[i, j]}
            for i, key in enumerate(keyed(self.profile.fit, values.index))
            for j, level in enumerate(values.columns)
        ]
        return {"value": self.profile.value, "table": table}

    def methods(self, style: Style) -> Iterator[str]:
        request = self.profile.request
        if self.profile.adjustment:
            start = "The letters are from comparisons of pairs within each response, by "
            how = methods.adjusted(self.profile.adjustment, "each response's pairs", request.alpha)
            yield joined(start, PAIR_TESTS[request.test].described, ". Their p-values ", how, ".")


def _common_sizes(profile: Profile) -> Array | None:
    """Return the n of each treatment, or None if it differs between the levels of ``by``."""
    sizes = profile.sizes[profile.rows % len(profile.sizes)]
    # A level of by at which nothing was tested has no sizes.
    tested = sizes[sizes.any(axis=1)]
    return tested[0] if len(tested) and (tested == tested[0]).all() else None


def _with_sizes(profile: Profile, cells: Array) -> tuple[Array, pd.Index]:
    """Return the cells and the column headings, with the n of each treatment added.

    The n goes in the heading if it is the same in every row, and otherwise in each cell.
    """
    columns, sizes = profile.values.columns, profile.sizes[profile.rows % len(profile.sizes)]
    if (common := _common_sizes(profile)) is not None:
        headings = [f"{label_text(x)} (n = {n:,})" for x, n in zip(columns, common, strict=True)]
        return cells, pd.Index(headings, name=columns.name)

    def sized(cell: str, value: Any, n: int) -> str:
        return f"{cell} (n = {n:,})" if cell and not isinstance(value, Count) else cell

    return np.frompyfunc(sized, 3, 1)(cells, profile.values.to_numpy(), sizes), columns


def by_treatment(fit: ManyFit, style: Style) -> str:
    """Return a phrase that says what the tests are about, such as "5 responses by product"."""
    treatment = [x.shared.study.spec.treatment for x in fit.parts if x.shared][:1]
    factors = [style.column(str(name)) for name in (*treatment, *fit.by)]
    count = counted(len(fit.responses.names), "response")
    return f"{count} by {in_words(factors)}" if factors else count


def keyed(fit: Cases, index: pd.Index) -> list[dict[str, Any]]:
    """Return the response and the levels of ``by`` for each row, as the first keys of its JSON."""
    keys = index if fit.by else [(name,) for name in index]
    return [{"response": name, "by": dict(zip(fit.by, at, strict=True))} for name, *at in keys]
