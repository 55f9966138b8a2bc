"""The options of a fit: their values, where they apply, and their sentences for a paper.

A function named ``_..._refusal`` returns the error message if its option cannot apply to a study,
and None if it can. A function named ``_..._sentence`` returns the option's sentence for the methods
section of a paper, or None if there is nothing to say.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from .. import _limits
from .._arrays import Array
from .._design.expected import check_expected
from .._design.order import known_order
from .._design.spec import COMPLETE, INCOMPLETE, ONE_SAMPLE, PAIRED, Study
from .._engine.partition.ties import OWN_VARIANCE, Ties
from .._errors import SmoothRankError
from .._formula.terms import quote
from .._input.spelling import label_text
from .._messages import check_choice, check_flag, check_workers, count_to, in_words, listing, show
from .._options import Declared, option
from .._papers import cite, joined
from .score_choice import choose_scores
from .scorings import SCORINGS, Scoring, score_names

Alternative = Literal["two-sided", "increasing", "decreasing", "peak", "valley"]
Method = Literal["asymptotic", "exact", "montecarlo", "auto"]
Zeros = Literal["drop", "pratt"]
Hypothesis = Literal["effects", "distributions"]

# The names that R and SciPy use for the alternatives, and our name for each.
SIDES = {"greater": "increasing", "less": "decreasing", "two.sided": "two-sided"}
# For each value of `ties`, the clause that describes the variance in a paper's methods.
_VARIANCES = {
    "pirie": "the variance allowed for the ties",
    "cmh": "the variance allowed for the ties",
    "daniel": "the variance was that of untied ranks, with no correction (the Daniel variant)",
    "statxact": (
        "the variance was that of untied ranks, without the completely tied blocks (as in StatXact)"
    ),
    "conover": cite("the correction for ties was pooled over the blocks", "Conover 1999"),
}
# The only options that a design with several factors accepts.
_FOR_FACTORS = ("hypothesis", "workers", "progress")


def check_alternative(name: str, alternative: Any) -> str:
    """Check the alternative, and translate a name from R or SciPy to ours."""
    side = check_choice(name, alternative, (*get_args(Alternative), *SIDES))
    return SIDES.get(side, side)


def _check_scores(name: str, scores: Any) -> Any:
    return check_choice(name, scores, score_names()) if isinstance(scores, str) else scores


def _if_nominal(study: Study, name: str) -> str | None:
    """The error message for the option ``name`` if the response is nominal; otherwise None."""
    if study.scale.kind != "nominal":
        return None
    return (
        f"A nominal response has only the test of general association, so {name} cannot apply. "
        "Leave it out, or write C(y, ordered) if the categories have an order."
    )


def _if_unordered(study: Study, options: Options, name: str) -> str | None:
    """The error message for the option ``name`` if the treatments or the response have no order."""
    if study.spec.ordered or study.scale.kind == "nominal":
        return _if_nominal(study, name)
    value = options.given[name]
    return f"{name}={show(value)} needs ordered treatments. {_ordering(study, name, value)}"


def _ordering(study: Study, option: str, value: Any) -> str:
    """Advice on how to give the treatments an order, with the whole call where that is possible."""
    spec, terms = study.spec, study.terms
    if spec.treatment is None:
        return (
            "Leave it out of a one-sample test. Such a test can be one-sided only if there are "
            "two categories. To set the number of components, use the option order."
        )
    levels = [x if isinstance(x, str | int | float) else label_text(x) for x in spec.levels]
    meaning = "the levels from lowest to highest"
    directed = len(levels) == 2 and value in ("greater", "increasing", "less", "decreasing")
    if directed:
        way = "higher" if value in ("greater", "increasing") else "lower"
        meaning = (
            f"which tests that {show(levels[1])} is {way} than {show(levels[0])}; swap them for "
            "the reverse"
        )
    if terms is None and study.handling.slice:
        return (
            f"Give the factor {show(spec.treatment)} an order. If it is a column named in "
            "between, make that column an ordered categorical. If its levels are the sheet's own "
            "columns, use ordered=True (--ordered)."
        )
    if terms is None:
        return (
            f"Make the model with ordered=True (--ordered). The order is then {listing(levels)}: "
            f"{meaning}."
        )
    if len(terms.treatment) > 1:
        return (
            "The combinations of several columns have no order. Join them into one column, and "
            "write C(column, ordered)."
        )
    meaning = meaning if directed else f"with {meaning}"
    evident = len(levels) > 2 and known_order(spec.levels) is not None
    listed = "" if evident or len(levels) > 12 else f", levels={levels}"
    if study.handling.slice:
        return (
            f"Call at() on a fit whose formula has C({quote(spec.treatment)}, ordered{listed}), "
            f"{meaning}."
        )
    blocks = ":".join(quote(factor.column) for factor in terms.block)
    formula = f"{terms.response.text} ~ C({quote(spec.treatment)}, ordered{listed})"
    formula += f" | {blocks}" if blocks else ""
    return f"Write sr.fit({formula!r}, data, {option}={value!r}), {meaning}."


def _order_refusal(study: Study, options: Options) -> str | None:
    if options.location_only and options.order > 1:
        return (
            "This test has only the location row, so the option order cannot add other "
            "components. Leave order out."
        )
    return _if_nominal(study, "order")


def _alternative_refusal(study: Study, options: Options) -> str | None:
    reason, t = _if_unordered(study, options, "alternative"), len(study.spec.levels)
    if study.spec.family == ONE_SAMPLE and study.scale.kind != "nominal" and t == 2:
        reason = reason if options.umbrella else None
    if reason or not options.umbrella or (t > 2 and options.degree > 1):
        return reason
    return (
        f"alternative={options.alternative!r} needs three or more treatments and degree=2 or "
        f"more, but there are {t} treatments and degree={options.degree}. Use 'increasing' or "
        "'decreasing'."
    )


def _ties_refusal(study: Study, options: Options) -> str | None:
    if options.ties in OWN_VARIANCE or options.on_ranks:
        return None
    return (
        f"ties={options.ties!r} uses the variance of untied ranks, so it applies only if "
        "treatments are compared with one of the scores "
        f"{listing(score_names(lambda x: x.on_ranks))}. Leave ties out."
    )


def _zeros_refusal(study: Study, options: Options) -> str | None:
    if options.scores == "signed-ranks":
        return None
    return (
        "zeros says how signed ranks treat a pair with no difference, but this test does not use "
        "signed ranks. Leave it out, or use scores='signed-ranks'."
    )


def ties_clause(ties: str, page: bool = False) -> str:
    """The clause of a paper's methods that says how the variance allowed for ties.

    Pirie is cited only if ``page`` is true, because his paper is only about Page's test.
    """
    return (
        cite(_VARIANCES[ties], "Pirie 1985") if page and ties in OWN_VARIANCE else _VARIANCES[ties]
    )


def _scores_sentence(study: Study, options: Options) -> str | None:
    scoring = options.scoring
    if study.spread:
        how = "themselves, not ranks" if options.scores == "values" else f"by {scoring.used}"
        return f"The test compared those distances {how}{scoring.detail}."
    if options.scores == "given" and options.numbers is not None:
        return f"The test used {_listed_scores(study, options.numbers)}."
    # With two categories, any two increasing scores give the same test.
    if options.numbers is not None and len(options.numbers) == 2:
        return None
    if study.spec.family == PAIRED and options.scores == "ranks":
        return "The test used only the sign of each difference."
    inside = " within blocks" if study.blocked and scoring.on_ranks else ""
    return f"The test used {scoring.used}{inside}{scoring.detail}."


def _listed_scores(study: Study, numbers: Array) -> str:
    """List the scores as the user gave them, from the lowest category to the highest."""
    scale = study.scale
    labels, scores = (
        (scale.index()[::-1], -numbers[::-1]) if scale.reverse else (scale.index(), numbers)
    )
    listed = (in_words(list(map(label_text, x)), 20) for x in (scores.tolist(), labels))
    return "the scores {} for the categories {}".format(*listed)


def _zeros_sentence(study: Study, options: Options) -> str | None:
    # In a pair, a tie is a difference of zero.
    if options.scores != "signed-ranks" or not study.spec.has_ties:
        return None
    if options.zeros == "pratt":
        return joined(cite("Zero differences were ranked, and given no sign", "Pratt 1959"), ".")
    return "Zero differences were dropped before ranking."


def _ties_sentence(study: Study, options: Options) -> str | None:
    spec = study.spec
    if options.across_blocks:
        return "Any ties shared their mean rank, and the variance allowed for them."
    if not options.on_ranks:
        return None
    if not spec.has_ties:
        return "There were no ties."
    page = spec.ordered and spec.family in (COMPLETE, INCOMPLETE) and len(spec.levels) > 2
    return joined("Ties shared their mean rank, and ", ties_clause(options.ties, page), ".")


@dataclass(frozen=True, eq=False)
class Options(Declared):
    """The options of a fit. `SmoothRank.fit` describes each of them.

    `for_study` replaces ``scores`` by a key of `SCORINGS`, and fills in the three fields below.

    Attributes
    ----------
    numbers
        The score of each category, unless the scores come from ranks.
    location_only
        Whether the fit has only the location row, with no later components and no total.
    auto
        Whether the user asked for method="auto". It stays true after the fit has replaced
        ``method`` by the method that it chose.
    """

    scores: Any = option(
        None,
        _check_scores,
        f"{', '.join(score_names())}, or a number for each category, as in 1,3,4",
        reads="scores",
        refusal=lambda study, _: _if_nominal(study, "scores"),
        says=_scores_sentence,
    )
    order: int = option(
        3,
        count_to(_limits.ORDER),
        "how many components to test: 1 is location, 2 adds dispersion, ...",
        reads="int",
        refusal=_order_refusal,
    )
    degree: int = option(
        2,
        count_to(_limits.DEGREE),
        "how many trends to test: 1 is linear, 2 adds quadratic, ...",
        reads="int",
        refusal=lambda study, options: _if_unordered(study, options, "degree"),
    )
    zeros: Zeros = option(
        "drop",
        Zeros,
        "what signed ranks do with a difference of zero",
        refusal=_zeros_refusal,
        says=_zeros_sentence,
    )
    ties: Ties = option(
        "pirie", Ties, "how the variance treats ties", refusal=_ties_refusal, says=_ties_sentence
    )
    alternative: Alternative = option(
        "two-sided",
        check_alternative,
        "the alternative hypothesis: increasing (greater), decreasing (less), peak or valley",
        refusal=_alternative_refusal,
    )
    expected: Any = option(
        None,
        check_expected,
        "for 'y ~ 1': the expected proportions, as in 2,1 or wrong=2,right=1",
        reads="shares",
        refusal=lambda study, _: (
            None
            if study.spec.family == ONE_SAMPLE
            else "expected gives the proportions of one sample's categories. Write 'y ~ 1'."
        ),
    )
    method: Method = option("asymptotic", Method, "how to compute the p-values")
    hypothesis: Hypothesis | None = option(
        None,
        Hypothesis,
        "the null hypothesis for several factors",
        refusal=lambda *_: (
            "hypothesis is for several factors, as in 'y ~ a * b'. With one factor, fit without "
            "it, and then call res.relative_effects(hypothesis=...)."
        ),
    )
    n_resamples: int = option(
        9999, count_to(_limits.RESAMPLES), "how many resamples to draw", reads="int"
    )
    rng: Any = option(
        None, None, "a seed that makes resampling repeatable", metavar="SEED", reads="int"
    )
    workers: int = option(
        1, check_workers, "how many threads draw resamples; -1 for all cores", reads="int"
    )
    progress: bool | None = option(
        None,
        check_flag,
        "show a progress bar (default: on a terminal, when the work is slow)",
        reads="either",
    )

    numbers: Array | None = None
    location_only: bool = False
    auto: bool = False

    @property
    def scoring(self) -> Scoring:
        return SCORINGS[self.scores]

    @property
    def on_ranks(self) -> bool:
        return self.scoring.on_ranks

    @property
    def across_blocks(self) -> bool:
        """Whether the scores come from `Scoring.of_runs`, which may compare the blocks."""
        return self.scoring.of_runs is not None

    @property
    def umbrella(self) -> bool:
        return self.alternative in ("peak", "valley")

    def for_study(self, study: Study) -> Options:
        """Copy these options, with the scores chosen for a study.

        It raises SmoothRankError if an option cannot apply to that study.
        """
        name, numbers = choose_scores(study, self.scores)
        location_only = study.spread or study.spec.family == PAIRED or bool(SCORINGS[name].of_runs)
        auto = self.method == "auto"
        settled = replace(
            self, scores=name, numbers=numbers, location_only=location_only, auto=auto
        )
        settled.refuse(study, self.changed())
        return settled

    def check_for_factors(self, design: str, advice: Callable[[str], str]) -> None:
        """Raise SmoothRankError if an option was given that applies only to one factor.

        ``design`` names the design in the message. ``advice`` takes the option as it is written in
        a call, and returns a sentence that says where it can be used.
        """
        for name in self.changed():
            if name not in _FOR_FACTORS:
                value = self.given[name]
                written = f"{name}={value!r}" if isinstance(value, str | int) else f"{name}=..."
                ordered = " that is ordered, as C(g, ordered) is"
                needs = ordered if name in ("alternative", "degree") else ""
                elsewhere = f" It is an option for one factor{needs}. {advice(written)}"
                raise SmoothRankError(
                    f"{name} does not apply to {design}, which has one test of each term. That "
                    f"test is two-sided, uses midranks, and has an F approximation. Leave {name} "
                    "out." + ("" if name == "expected" else elsewhere)
                )


@dataclass(frozen=True, eq=False)
class Resamples(Declared):
    """The resampling options of a follow-up test.

    `Analysis.resampling` takes those that are not given from the fit.
    """

    n_resamples: int = option(Options.n_resamples, count_to(_limits.RESAMPLES))
    rng: Any = option(None)
    workers: int | None = option(None, check_workers)
