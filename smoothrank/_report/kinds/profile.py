"""A profile: responses by treatments, with letters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._design.spec import Origin
from ..._errors import SmoothRankError
from ..._followup.pairs.named_tests import PAIR_TESTS
from ..._input.spelling import label_text
from ..._many.fit import ManyFit
from ..._many.profile import Count, Profile
from ..._messages import counted, in_words
from ..._notes import Note
from ..._papers import joined
from .. import methods
from ..numbers import enough_digits, fixed, plain, probability
from ..tables import Table, paged
from ..view import View


@dataclass(frozen=True, eq=False)
class ProfileView(View):
    """A profile whose ``cells`` are as the user has them: perhaps edited, cut down or turned."""

    key = "profile"
    profile: Profile
    cells: pd.DataFrame

    @classmethod
    def of(cls, profile: Profile) -> ProfileView:
        """The view whose cells are each a value and its letters."""

        def cell(value: Any, letters: str, digits: int) -> str:
            if isinstance(value, Count):
                return f"{value.n:,} ({value.share:.1%})"
            if isinstance(value, tuple):
                return "{} [{}, {}]".format(*(plain(x, digits) for x in value))
            shown = (
                fixed(value, 2)
                if letters and profile.value == "mean_rank"
                else plain(value, digits)
            )
            return f"{shown} {letters}" if letters else ""

        values, columns = profile.values, profile.values.columns
        digits = [
            [enough_digits(x[0] if isinstance(x, tuple) else x for x in row)]
            for row in values.to_numpy()
        ]
        cells = np.frompyfunc(cell, 3, 1)(values.to_numpy(), profile.letters.to_numpy(), digits)
        if profile.value == "quartiles":
            headings = (
                f"{label_text(x)} (n = {n:,})" for x, n in zip(columns, profile.sizes, strict=True)
            )
            columns = pd.Index(list(headings), name=columns.name)
        return cls(profile, pd.DataFrame(cells, values.index, columns))

    def origin(self) -> Origin:
        return self.profile.fit.origin

    def notes(self) -> tuple[Note, ...]:
        return self.profile.notes

    def tables(self) -> list[Table]:
        fit, treatment = self.profile.fit, str(self.profile.values.columns.name)
        turned = self.cells.columns.names == fit.table.index.names != self.cells.index.names
        cells = self.cells.T if turned else self.cells
        known = pd.Series(self.profile.rows, self.profile.values.index)
        known = known[~known.index.duplicated()]
        if (known.index.get_indexer(cells.index) < 0).any():
            raise SmoothRankError(
                "The responses have been renamed or replaced, so their p-values are not known. "
                "Choose them with profile(responses=...)."
            )
        rows = known.loc[cells.index]
        # A response's categories share its one test.
        pvalues = fit.table["pvalue_adjusted"].iloc[rows].mask(rows.duplicated().to_numpy())
        grid = cells.map(str).assign(**{"adjusted p": list(map(probability, pvalues))})
        grid.index = [fit.named(key) for key in cells.index]
        grid = grid.T if turned else grid
        columns = [(label_text(header), list(column)) for header, column in grid.items()]
        title = f"Profile: {self.profile.value.replace('_', ' ')} by {treatment}"
        labels = list(map(label_text, grid.index))
        tables = paged(treatment if turned else "response", labels, columns, title, "l")
        return [
            replace(x, caption=self._caption + (" (Continued.)" if i else ""))
            for i, x in enumerate(tables)
        ]

    @property
    def _caption(self) -> str:
        profile = self.profile
        what = {"median": "Median", "mean_rank": "Mean rank", "quartiles": "Median [quartiles]"}
        counts = any(isinstance(x, Count) for x in profile.values.to_numpy().flat)
        letters = (
            " In a row, those that share a letter were not shown to differ; the letters compare "
            "ranks, and are all a if the response's own test is not significant."
        )
        return (
            f"{what[profile.value]} of each "
            f"response{', or the count (%) of each category,' if counts else ''} by "
            f"{profile.fit.settings.handling.named(str(profile.values.columns.name))}, with its "
            "test's p-value "
            f"({methods.adjusted_by(profile.fit.adjust)}).{letters if profile.adjustment else ''}"
        )

    def heading(self) -> str:
        return by_treatment(self.profile.fit)

    def results(self) -> Iterator[str]:
        yield from (note for note in self.notes() if note.code == "own-rows")

    def content(self) -> dict[str, Any]:
        values, letters = self.profile.values, self.profile.letters
        table = [
            key | {"level": level, "value": values.iat[i, j], "letters": letters.iat[i, j]}
            for i, key in enumerate(keyed(self.profile.fit, values.index))
            for j, level in enumerate(values.columns)
        ]
        return {"value": self.profile.value, "table": table}

    def methods(self) -> Iterator[str]:
        asked = self.profile.asked
        if self.profile.adjustment:
            start = "The letters are from comparisons of pairs within each response, by "
            yield joined(start, PAIR_TESTS[asked.test].described, ".")
            yield methods.adjusted(self.profile.adjustment, "each response's pairs", asked.alpha)


def by_treatment(fit: ManyFit) -> str:
    """What many responses are, in words."""
    names = [x.shared.study.spec.treatment for x in fit.parts if x.shared][:1]
    factors = [fit.settings.handling.named(str(name)) for name in (*names, *fit.by)]
    count = counted(len(fit.responses.names), "response")
    return f"{count} by {in_words(factors)}" if factors else count


def keyed(fit: ManyFit, index: pd.Index) -> list[dict[str, Any]]:
    """The response and the levels of ``by`` that start each of the JSON's rows."""
    keys = index if fit.by else [(name,) for name in index]
    return [{"response": name, "by": dict(zip(fit.by, at, strict=True))} for name, *at in keys]
