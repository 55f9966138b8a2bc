"""Computes the follow-up analyses and prepares the plot that the flags ask for."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._api.factorial_results import FactorialResults
from .._api.many import ManyResults
from .._api.pairs import PairwiseResults
from .._api.results import SmoothRankResults
from .._design.factorial.slices import at_flags
from .._errors import SmoothRankError
from .._fit.options import Resamples
from .._followup.estimates.table import Estimating
from .._followup.pairs.named_tests import Request
from .._many.options import TOP
from .._messages import check_choice
from .._report.words.style import SUMMARY
from .arguments import Flags, flags_of, options_in, pick, refuse

_OF_PAIRS = [*(x for x in flags_of(Request) if x not in flags_of(Resamples)), "term", "within"]
# Each key is the flag that asks for a follow-up analysis. Its value lists the other flags that this
# analysis uses.
_READ_BY = {
    "pairwise": _OF_PAIRS,
    "estimates": list(flags_of(Estimating)),
    "equivalence": ["control", "pairs", "alpha", "equivalence_kind"],
    "power": ["alpha"],
}


@dataclass(frozen=True)
class Answer:
    """The results that the command prints, and the way to plot them.

    ``results`` has the main result and then the follow-up analyses. An analysis that was not
    requested is None. ``drawing`` takes the plots module and a kind of plot, and returns the
    function that draws that plot.
    """

    results: list[Any]
    drawing: Callable[[Any, str | None], Callable[[Any], Any]]


def check_needs(flags: Flags) -> None:
    """Raise SmoothRankError if a flag is given without the flag of an analysis that uses it."""
    for name in flags:
        readers = [reader for reader, read in _READ_BY.items() if name in read]
        if not pick(flags, readers) and readers:
            refuse(flags, [name], "needs " + " or ".join(f"--{x}" for x in readers))


def check_many(flags: Flags) -> None:
    """Raise SmoothRankError for a flag that cannot be used in this analysis of many responses."""
    refuse(
        flags,
        ["at"],
        "is for one response. With many responses, write one factor in the formula, and choose "
        "the rows with --subset",
    )
    single = {*_READ_BY, "relative_effects", "agreement", "plot_kind", "brackets", "stars"}
    single = single.union(*_READ_BY.values()) - {"test", "best", "adjust", "alpha"}
    refuse(
        flags,
        sorted(single),
        "is for one response. To get letters for many responses, use --profile",
    )
    if "profile" not in flags:
        refuse(flags, ["profile_value", "test", "best"], "needs --profile")


def many(result: ManyResults, flags: Flags) -> Answer:
    """Return the `Answer` for an analysis of many responses."""
    profile = None
    if "profile" in flags:
        value = flags.get("profile_value", "median")
        profile = result.profile(value, **pick(flags, ["test", "best"]))

    def drawing(plots: Any, _: str | None) -> Callable[[Any], Any]:
        return partial(plots.heat_map, result._one_factor("--plot", "plot()"), TOP, SUMMARY)

    return Answer([result, profile], drawing)


def one_factor(result: SmoothRankResults, flags: Flags) -> Answer:
    """Return the `Answer` for an analysis of one response and one factor."""
    refuse(flags, ["term", "within"], "is for a formula with several factors, without --at")
    pairs = result.pairwise(**options_in(flags, Request)) if "pairwise" in flags else None
    estimates = margins = planned = None
    if "estimates" in flags:
        estimates = result.estimates(flags["estimates"], **options_in(flags, Estimating))
    if "equivalence" in flags:
        chosen, kind = pick(flags, ["control", "pairs", "alpha"]), flags.get("equivalence_kind")
        # The command prints the note, so a warning would only repeat it.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            margins = result.equivalence(flags["equivalence"], kind, **chosen)
    blocks = result.blocks if "agreement" in flags else None
    if blocks is None:
        refuse(flags, ["agreement"], "needs an ordered response in blocks")
    if "power" in flags:
        planned = result.power(target=flags["power"], **pick(flags, ["alpha", "rng"]))

    def drawing(plots: Any, kind: str | None) -> Callable[[Any], Any]:
        kind = check_choice("--plot-kind", kind or "means", (*plots.KINDS, "pairwise"))
        if kind == "pairwise":
            return _diagram(plots, pairs)
        intervals = estimates if margins is None else margins
        using = intervals if kind == "estimates" else pairs and pairs._pairs
        return partial(plots.draw, result._analysis, kind, using, _marks(flags))

    return Answer([result, pairs, estimates, margins, blocks, planned], drawing)


def factorial(result: FactorialResults, flags: Flags) -> Answer:
    """Return the `Answer` for an analysis of several factors, or of relative effects."""
    unsupported = "component", "test", "estimates", "equivalence", "agreement", "power"
    study, reason = result._fit.study, "cannot be used with relative effects"
    if len(study.factors) > 1:
        reason = (
            f"is for one factor. Fix the levels of all the other factors, as in {at_flags(study)}"
        )
    refuse(flags, unsupported, reason)
    pair_options = options_in(pick(flags, _OF_PAIRS), Request) | pick(flags, ["term", "within"])
    pairs = result.pairwise(**pair_options) if "pairwise" in flags else None

    def drawing(plots: Any, kind: str | None) -> Callable[[Any], Any]:
        kind = check_choice("--plot-kind", kind or "effects", (*plots.FACTORIAL_KINDS, "pairwise"))
        if kind == "pairwise":
            return _diagram(plots, pairs)
        using = pairs._pairs if pairs is not None and kind == "data" else None
        return partial(plots.draw_factorial, result._fit, None, kind, using, _marks(flags))

    return Answer([result, pairs], drawing)


def _marks(flags: Flags) -> bool | str:
    """Return how a plot marks pairs: "stars", True for brackets, or False for letters."""
    return "stars" if "stars" in flags else "brackets" in flags


def _diagram(plots: Any, pairs: PairwiseResults | None) -> Callable[[Any], Any]:
    """Return the function that draws the plot of ``--plot-kind pairwise``."""
    if pairs is None:
        raise SmoothRankError("--plot-kind pairwise needs --pairwise.")
    return partial(plots.difference_diagram, pairs._pairs.verdicts)
