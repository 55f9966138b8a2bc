"""The base classes of all results with many responses.

A *case* is one response at one level of ``by``. Without ``by``, it is simply one response.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._arrays import Array
from .._design.factorial.study import FactorialStudy
from .._design.handling import Slice
from .._design.spec import Origin, Study
from .._errors import SmoothRankError
from .._input.source import find_column
from .._input.spelling import label_text
from .._messages import in_words, listing, show
from .._notes import Note
from .responses import Responses
from .shared import Settings

AnyStudy = TypeVar("AnyStudy", Study, FactorialStudy)


@dataclass(frozen=True, eq=False)
class Cases:
    """The cases of an analysis, with their numbering and their labels.

    The cases are numbered by response, and within each response by level of ``by``.

    Attributes
    ----------
    by
        The names of the columns that split the data.
    keys
        The levels of ``by`` that occur. Each is a tuple with one label for each column.
    groups
        For each key, the responses in the rows at that level.
    """

    by: tuple[str, ...]
    keys: Sequence[tuple[Any, ...]]
    groups: Sequence[Responses]

    @property
    def responses(self) -> Responses:
        """The responses at the first level of ``by``. All levels have the same names and terms."""
        return self.groups[0]

    @cached_property
    def index(self) -> pd.Index:
        """The pandas index of the cases: the response, followed by the columns of ``by``."""
        names, keys = self.responses.names, self.keys
        if not self.by:
            return names
        coded = [
            pd.Index(level, tupleize_cols=False).factorize()
            for level in map(list, zip(*keys, strict=True))
        ]
        return pd.MultiIndex(
            [names, *(labels for _, labels in coded)],
            [
                np.repeat(np.arange(len(names)), len(keys)),
                *(np.tile(codes, len(names)) for codes, _ in coded),
            ],
            names=["response", *self.by],
        )

    def form(self, case: int) -> tuple[Any, ...]:
        """Return how the formula transforms a case's response, such as reversing or grouping it.

        Responses of the same form share one description in the methods of a report.
        """
        response = self.responses.terms[self.responses.term[case // len(self.keys)]].response
        return (
            response.reverse,
            response.classes,
            response.spread,
            response.halves,
            getattr(response.value, "levels", None),
        )

    def with_its_level(self, study: AnyStudy, case: int) -> AnyStudy:
        """Return a copy of a case's ``study`` that records the levels of ``by`` of its rows."""
        if not self.by:
            return study
        levels = tuple(zip(self.by, self.keys[case % len(self.keys)], strict=True))
        changed: dict[str, Any] = {"handling": replace(study.handling, slice=Slice(levels))}
        if isinstance(study, Study) and study.covariates:
            plain = self.with_its_level(study.plain, case)
            changed["covariates"] = replace(study.covariates, unadjusted=plain)
        return replace(study, **changed)

    def label(self, case: int, title: Callable[[str], str] = str) -> str:
        """Return the name of a case as text; see `named`."""
        return self.named(self.index[case], title)

    def listed(self, cases: Any, most: int = 6) -> str:
        """Return the labels of ``cases`` as text. Beyond ``most``, the rest are only counted."""
        labels = [self.label(case) for case in cases[: most + 1]]
        return in_words([*labels, *[""] * (len(cases) - len(labels))], most)

    def named(self, key: Any, title: Callable[[str], str] = str) -> str:
        """Return a ``key`` of the index as text, such as "sweet (2)".

        ``title`` converts the name of a column to the name that the reader sees.
        """
        name, *levels = key if self.by else [key]
        # In a profile, the row of a category is named 'column: category'.
        column, colon, category = label_text(name).partition(": ")
        name = title(column) + colon + category
        return f"{name} ({', '.join(map(label_text, levels))})" if levels else name

    def rows_of(self, response: Any) -> Array:
        """Return the numbers of the cases of a named response, one for each level of ``by``."""
        names = self.responses.names
        i = names.get_loc(response) if response in names else find_column(response, names.tolist())
        return i * len(self.keys) + np.arange(len(self.keys))

    def row_of(self, key: Any) -> int:
        """Return the number of the case that the user selects with ``many[key]``."""
        if not self.by:
            return int(self.rows_of(key)[0])
        if not isinstance(key, tuple) or len(key) != 1 + len(self.by):
            raise SmoothRankError(
                f"With by={listing(self.by)}, give the response and the level, as in "
                f"many[{', '.join(map(show, self.index[0]))}]."
            )
        if key[1:] not in self.keys:
            raise SmoothRankError(f"There is no level {listing(key[1:])} of {listing(self.by)}.")
        return int(self.rows_of(key[0])[self.keys.index(key[1:])])


@dataclass(frozen=True, eq=False)
class TestedCases(Cases):
    """The cases, the table of their tests, and the options that were used for the tests."""

    settings: Settings
    adjust: str
    alpha: float
    table: pd.DataFrame
    notes: tuple[Note, ...]

    @property
    def tested(self) -> Array:
        """The positions of the rows of the table that have a p-value."""
        return np.flatnonzero(self.table["pvalue"].notna())

    @property
    def origin(self) -> Origin:
        numbers = self.table["statistic"].to_numpy(np.float32)
        return Origin.of(self.responses.text, "many responses", numbers)
