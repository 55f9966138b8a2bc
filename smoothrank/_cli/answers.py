"""What the flags ask of a result: its follow-ups, its plot and its output."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from .._api.factorial_results import FactorialResults
from .._api.pairwise_results import PairwiseResults
from .._api.results import SmoothRankResults
from .._errors import SmoothRankError
from .._messages import check_choice
from .._report.json import as_json, factorial_json
from .flags import Flags, pick, refuse

if TYPE_CHECKING:
    from .._report.document import Document

_PAIRWISE = ("component", "test", "adjust", "best", "pair_alternative", "term", "within")
_CHOSEN = ("control", "pairs", "alpha")


@dataclass(frozen=True)
class Answer:
    """Each form of the output, not yet made. ``drawing`` gives what draws a kind of plot."""

    json: Callable[[], str]
    summaries: Callable[[], list[Document]]
    drawing: Callable[[str | None], Callable[[Any], Any]]


def check_needs(flags: Flags) -> None:
    """Raise for a flag that means nothing without another."""
    if "pairwise" not in flags:
        refuse(flags, _PAIRWISE, "needs --pairwise")
        if "estimates" not in flags:
            refuse(flags, _CHOSEN, "needs --pairwise or --estimates")
    if "estimates" not in flags:
        refuse(flags, ["simultaneous"], "needs --estimates")
    if "plot" not in flags:
        refuse(flags, ["plot_kind"], "needs --plot FILE")


def one_factor(result: SmoothRankResults, flags: Flags) -> Answer:
    refuse(flags, ["term", "within"], "is for a formula with several factors")
    pairs, estimates = _pairs(result, flags, "n_resamples", "rng"), None
    if "estimates" in flags:
        estimates = result.estimates(flags["estimates"], **pick(flags, [*_CHOSEN, "simultaneous"]))
    found = pairs._pairs if pairs else None

    def summaries() -> list[Document]:
        from .._report.pairwise_summary import estimates_summary

        parts = [part.summary() for part in (result, pairs) if part]
        return parts if estimates is None else [*parts, estimates_summary(estimates)]

    def drawing(kind: str | None) -> Callable[[Any], Any]:
        from .._report.plots import KINDS, draw

        if check_choice("--plot-kind", kind or "means", (*KINDS, "pairwise")) == "pairwise":
            return _diagram(pairs)
        return partial(
            draw, result._analysis, kind or "means", estimates if kind == "estimates" else found
        )

    return Answer(partial(as_json, result._analysis, found, estimates), summaries, drawing)


def factorial(result: FactorialResults, flags: Flags) -> Answer:
    refuse(flags, ["component", "test", "estimates"], "does not go with relative effects")
    pairs = _pairs(result, flags)

    def drawing(kind: str | None) -> Callable[[Any], Any]:
        from .._report.plots import interaction_plot

        if check_choice("--plot-kind", kind or "effects", ("effects", "pairwise")) == "pairwise":
            return _diagram(pairs)
        return partial(interaction_plot, result._fit, None)

    return Answer(
        partial(factorial_json, result._fit, pairs._pairs if pairs else None),
        lambda: [part.summary() for part in (result, pairs) if part],
        drawing,
    )


def _pairs(
    result: SmoothRankResults | FactorialResults, flags: Flags, *more: str
) -> PairwiseResults | None:
    if "pairwise" not in flags:
        return None
    asked = pick(flags, [*_PAIRWISE, *_CHOSEN, *more])
    return result.pairwise(alternative=asked.pop("pair_alternative", "two-sided"), **asked)


def _diagram(pairs: PairwiseResults | None) -> Callable[[Any], Any]:
    from .._report.plots import difference_diagram

    if pairs is None:
        raise SmoothRankError("--plot-kind pairwise needs --pairwise.")
    return partial(difference_diagram, pairs._pairs.verdicts)
