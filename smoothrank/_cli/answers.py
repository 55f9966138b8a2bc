"""What the flags ask of a result: its follow-ups, its plot and its output."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from .._api.factorial_results import FactorialResults
from .._api.many import TOP, ManyResults
from .._api.pairwise_results import PairwiseResults
from .._api.reportable import Reportable
from .._api.results import SmoothRankResults
from .._errors import SmoothRankError
from .._messages import check_choice
from .._report.json import as_json, factorial_json, many_json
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
    report: Callable[[str], Any]


def check_needs(flags: Flags) -> None:
    """Raise for a flag that means nothing without another."""
    if "pairwise" not in flags:
        refuse(flags, _PAIRWISE, "needs --pairwise")
        if "estimates" not in flags:
            unused = set(_CHOSEN) - ({"alpha"} if "power" in flags else set())
            refuse(flags, sorted(unused), "needs --pairwise or --estimates")
    if "estimates" not in flags:
        refuse(flags, ["simultaneous"], "needs --estimates")


def check_many(flags: Flags) -> None:
    single = ["pairwise", "component", "pair_alternative", "term", "within", "control", "pairs"]
    single += [
        "estimates",
        "simultaneous",
        "relative_effects",
        "hypothesis",
        "agreement",
        "power",
        "plot_kind",
    ]
    refuse(flags, single, "is for one response. For the letters of many, use --profile")
    if "profile" not in flags:
        refuse(flags, ["profile_value", "test", "best"], "needs --profile")


def many(result: ManyResults, flags: Flags) -> Answer:
    profile = None
    if "profile" in flags:
        profile = result.profile(
            flags.get("profile_value", "median"), **pick(flags, ["test", "best"])
        )

    def drawing(kind: str | None) -> Callable[[Any], Any]:
        from .._report.plots import heat_map

        return partial(heat_map, result._fit, TOP)

    return Answer(
        partial(many_json, result._fit, None if profile is None else profile._profile),
        lambda: [part.summary() for part in (result, profile) if part is not None],
        drawing,
        _reporter(result, profile),
    )


def one_factor(result: SmoothRankResults, flags: Flags) -> Answer:
    refuse(flags, ["term", "within"], "is for a formula with several factors")
    pairs, estimates = _pairs(result, flags, "n_resamples", "rng"), None
    if "estimates" in flags:
        estimates = result.estimates(flags["estimates"], **pick(flags, [*_CHOSEN, "simultaneous"]))
    found = pairs._pairs if pairs else None
    blocks = result.blocks if "agreement" in flags else None
    if blocks is None:
        refuse(flags, ["agreement"], "needs an ordered response in blocks")
    planned = (
        result.power(target=flags["power"], **pick(flags, ["alpha", "rng"]))
        if "power" in flags
        else None
    )

    def summaries() -> list[Document]:
        from .._report.pairwise_summary import estimates_summary
        from .._report.summary import blocks_summary

        parts = [part.summary() for part in (result, pairs) if part]
        parts += [] if estimates is None else [estimates_summary(estimates)]
        parts += [] if blocks is None else [blocks_summary(blocks)]
        return [*parts, planned.summary()] if planned else parts

    def drawing(kind: str | None) -> Callable[[Any], Any]:
        from .._report.plots import KINDS, draw

        if check_choice("--plot-kind", kind or "means", (*KINDS, "pairwise")) == "pairwise":
            return _diagram(pairs)
        return partial(
            draw, result._analysis, kind or "means", estimates if kind == "estimates" else found
        )

    extras = found, estimates, blocks, planned._plan if planned else None
    return Answer(
        partial(as_json, result._analysis, *extras),
        summaries,
        drawing,
        _reporter(result, pairs, estimates, blocks, planned),
    )


def factorial(result: FactorialResults, flags: Flags) -> Answer:
    refuse(
        flags,
        ["component", "test", "estimates", "agreement", "power"],
        "does not go with relative effects",
    )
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
        _reporter(result, pairs),
    )


def _reporter(result: Reportable, *others: Any) -> Callable[[str], Any]:
    return partial(result.report, include=[other for other in others if other is not None])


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
