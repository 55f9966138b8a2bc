"""The options that decide which rows of long data are used, and how many times each counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

from .._errors import SmoothRankError
from .._formula.terms import Formula
from .._input.source import Source
from .._input.subset import Subset, check_subset
from .._messages import check_choice, counted
from .._options import Declared, option

Missing = Literal["drop", "drop-blocks", "raise"]
RankedBlanks = Literal["lowest", "highest"]
Replicates = Literal["keep", "mean", "median", "mean-rank"]


def _check_missing(name: str, missing: Any) -> str:
    if isinstance(missing, str) and missing in get_args(RankedBlanks):
        raise SmoothRankError(
            f"missing={missing!r} ranks the blanks of wide data. Give the data a row for each "
            "block, and use SmoothRank.from_wide (--wide)."
        )
    return check_choice(name, missing, get_args(Missing))


def _missing_refusal(formula: Formula, handling: Handling) -> str | None:
    """Return the error message if ``missing`` does not apply to the formula, and otherwise None."""
    if formula.block or formula.response.against is not None or handling.missing == "raise":
        return None
    return "missing='drop-blocks' needs blocks, and the formula has none. Use missing='drop'."


def _replicates_refusal(formula: Formula, handling: Handling) -> str | None:
    """Return the error message if the formula has no blocks for ``replicates``, or else None."""
    if formula.block:
        return None
    return (
        f"replicates={handling.replicates!r} needs the column that identifies the subject or unit "
        "that was measured repeatedly. Put it after a bar, as in 'y ~ product | taster' or 'y ~ "
        "diet | animal'."
    )


def _replicates_sentence(_: Any, handling: Handling) -> str | None:
    """Return the sentence for a paper's methods, if replicates were combined."""
    if not handling.collapsed:
        return None
    how = handling.replicates.replace("-", " ")
    return f"Repeats of a treatment in a block counted as one observation, their {how}."


def _missing_sentence(_: Any, handling: Handling) -> str | None:
    """Return the sentence for a paper's methods, if blank cells were ranked."""
    if handling.ranked_blanks is None:
        return None
    side = "below" if handling.ranked_blanks == "lowest" else "above"
    return f"Blank cells were ranked: they tied {side} every value in their row."


@dataclass(frozen=True)
class Slice:
    """The levels at which the other factors of a study are fixed.

    ``at`` contains pairs of a factor's name and its level. ``complete_only`` is true if incomplete
    blocks had already been dropped from the whole study.
    """

    at: tuple[tuple[str, Any], ...]
    complete_only: bool = False


@dataclass(frozen=True, eq=False)
class Handling(Declared):
    """The options for the rows of the data, and a record of what was done with the rows.

    `SmoothRank.from_formula` documents the options. The other fields are described here.

    Attributes
    ----------
    weighed
        Words that say where the frequency weights came from.
    titles
        The variable labels from the data file.
    collapsed
        Whether ``replicates`` found repeats and combined them into one observation.
    ranked_blanks
        "lowest" or "highest" if the blank cells of wide data were ranked, and otherwise None.
    steps
        Sentences for a paper's methods that say how ballots were converted to ranks.
    """

    freq_weights: Any = option(
        None,
        None,
        "the column that gives the count of each row",
        metavar="COLUMN",
        says=lambda _, handling: handling.weighed and f"As frequency weights, {handling.weighed}.",
    )
    missing: Missing = option(
        "drop",
        _check_missing,
        "drop-blocks or raise; with --wide, lowest or highest",
        refusal=_missing_refusal,
        says=_missing_sentence,
    )
    replicates: Replicates = option(
        "keep",
        Replicates,
        "how to treat repeats in a block",
        refusal=_replicates_refusal,
        says=_replicates_sentence,
    )

    subset: Subset | None = option(
        None,
        check_subset,
        "analyse only the rows with these values; repeatable",
        reads="conditions",
        says=lambda _, handling: handling.subset and f"The analysis was of {handling.subset.text}.",
    )

    weighed: str | None = None
    titles: Mapping[str, str] = field(default_factory=dict)
    collapsed: bool = False
    ranked_blanks: str | None = None
    steps: tuple[str, ...] = ()
    slice: Slice | None = None

    @property
    def at(self) -> tuple[tuple[str, Any], ...]:
        """The fixed levels, if these rows are one slice of a study with several factors."""
        return self.slice.at if self.slice else ()

    def for_formula(self, formula: Formula, source: Source) -> Handling:
        """Return the options in the form that a study stores, which contains no data.

        Raise SmoothRankError if an option does not apply to the formula.
        """
        self.refuse(formula, self.changed())
        subset = self.subset and Subset(self.subset.text)
        # A variable label is not used if several columns have it, because it would be ambiguous.
        uses = Counter(source.titles.values())
        weighed, titles = (
            self.weighed,
            {name: title for name, title in source.titles.items() if uses[title] == 1},
        )
        if source.weights is not None and source.weighed_by is not None:
            n = len(source) if source.multiplicity is None else int(source.multiplicity.sum())
            weighed = (
                f"{source.weighed_by} gave the number of observations in each of "
                f"{counted(n, 'row')}"
            )
        return replace(
            self, freq_weights=None, subset=subset, weighed=weighed, titles=titles, given={}
        )

    def content(self) -> dict[str, Any]:
        """Return the entries that these options add to the JSON output."""
        subset = self.subset and self.subset.text
        at = dict(self.at) or None
        return {"replicates": self.replicates, "subset": subset, "weights": self.weighed, "at": at}
