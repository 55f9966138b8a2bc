"""A profile: responses by treatments, with letters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._design.spec import Origin
from ..._errors import SmoothRankError
from ..._input.spelling import label_text
from ..._many.fit import ManyFit
from ..._many.profile import Profile
from ..._notes import Note
from ..numbers import fixed, plain, probability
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

        def cell(value: Any, letters: str) -> str:
            if not letters:
                return ""
            shown = fixed(value, 2) if profile.value == "mean_rank" else plain(value, 4)
            return f"{shown} {letters}"

        values = profile.values
        cells = np.frompyfunc(cell, 2, 1)(values.to_numpy(), profile.letters.to_numpy())
        return cls(profile, pd.DataFrame(cells, values.index, values.columns))

    def origin(self) -> Origin:
        return self.profile.fit.origin

    def notes(self) -> tuple[Note, ...]:
        return self.profile.notes

    def tables(self) -> list[Table]:
        fit, treatment = self.profile.fit, str(self.profile.values.columns.name)
        turned = self.cells.columns.names == fit.table.index.names != self.cells.index.names
        cells = self.cells.T if turned else self.cells
        rows = fit.table.index.get_indexer(cells.index)
        if (rows < 0).any():
            raise SmoothRankError(
                "The responses have been renamed or replaced, so their p-values are not known. "
                "Choose them with profile(responses=...)."
            )
        grid = cells.map(str).assign(
            **{"adjusted p": [probability(p) for p in fit.table["pvalue_adjusted"].iloc[rows]]}
        )
        grid.index = [fit.label(row) for row in rows]
        grid = grid.T if turned else grid
        columns = [(label_text(header), list(column)) for header, column in grid.items()]
        title = f"Profile: {self.profile.value.replace('_', ' ')} by {treatment}"
        labels = list(map(label_text, grid.index))
        return paged(treatment if turned else "response", labels, columns, title, "l")

    def content(self) -> dict[str, Any]:
        values, letters = self.profile.values, self.profile.letters
        table = [
            key | {"level": level, "value": values.iat[i, j], "letters": letters.iat[i, j]}
            for i, key in enumerate(keyed(self.profile.fit, values.index))
            for j, level in enumerate(values.columns)
        ]
        return {"value": self.profile.value, "table": table}

    def methods(self) -> Iterator[str]:
        yield "The profile's letters are from tests of pairs within each response."
        yield from (note for note in self.notes() if note.code == "letters")


def keyed(fit: ManyFit, index: pd.Index) -> list[dict[str, Any]]:
    """The response and the levels of ``by`` that start each of the JSON's rows."""
    keys = index if fit.by else [(name,) for name in index]
    return [{"response": name, "by": dict(zip(fit.by, at, strict=True))} for name, *at in keys]
