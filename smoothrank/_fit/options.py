"""The options of a fit: what each takes, where it applies, and what a paper says of it."""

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

# Other words for the alternatives: R's and SciPy's.
SIDES = {"greater": "increasing", "less": "decreasing", "two.sided": "two-sided"}
# What each treatment of ties does.
_VARIANCES = {
    "pirie": "the variance allowed for the ties",
    "cmh": "the variance allowed for the ties",
    "daniel": "the variance was that of untied ranks, with no correction (the Daniel variant)",
    "statxact": (
        "the variance was that of untied ranks, without the wholly tied blocks (as in StatXact)"
    ),
    "conover": cite("the correction for ties was pooled over the blocks", "Conover 1999"),
}
# All that a design with several factors takes.
_FOR_FACTORS = ("hypothesis", "workers", "progress")


def check_alternative(name: str, alternative: Any) -> str:
    """Our word for it, given that or another program's."""
    side = check_choice(name, alternative, (*get_args(Alternative), *SIDES))
    return SIDES.get(side, side)


def _check_scores(name: str, scores: Any) -> Any:
    return check_choice(name, scores, score_names()) if isinstance(scores, str) else scores


def _if_nominal(study: Study, name: str) -> str | None:
    if study.scale.kind != "nominal":
        return None
    return (
        f"A nominal response has only the test of general association, so {name} cannot apply. "
        "Leave it out, or write C(y, ordered) if the categories have an order."
    )


def _if_unordered(study: Study, options: Options, name: str) -> str | None:
    if study.spec.ordered or study.scale.kind == "nominal":
        return _if_nominal(study, name)
    value = options.given[name]
    return f"{name}={show(value)} needs ordered treatments. {_ordering(study, name, value)}"


def _ordering(study: Study, option: str, value: Any) -> str:
    """The whole call that gives the treatments an order."""
    spec, terms = study.spec, study.terms
    if spec.treatment is None:
        return (
            "Leave it out of a one-sample test, which has sides only with two categories; order "
            "sets the number of components."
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
            f"Order the factor {show(spec.treatment)}: make a column of between an ordered "
            "categorical, or order the sheet's own columns with ordered=True (--ordered)."
        )
    if terms is None:
        return (
            f"Make the model with ordered=True (--ordered). The order is then {listing(levels)}: "
            f"{meaning}."
        )
    if len(terms.treatment) > 1:
        return "Combinations have no order: make one column of them, and write C(column, ordered)."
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
        return "This test has the location row only. Leave order out."
    return _if_nominal(study, "order")


def _alternative_refusal(study: Study, options: Options) -> str | None:
    reason, t = _if_unordered(study, options, "alternative"), len(study.spec.levels)
    if study.spec.family == ONE_SAMPLE and study.scale.kind != "nominal" and t == 2:
        reason = reason if options.umbrella else None
    if reason or not options.umbrella or (t > 2 and options.degree > 1):
        return reason
    return (
        f"alternative={options.alternative!r} needs three or more treatments and degree=2 or more; "
        f"found {t} and degree={options.degree}. Use 'increasing' or 'decreasing'."
    )


def _ties_refusal(study: Study, options: Options) -> str | None:
    if options.ties in OWN_VARIANCE or options.on_ranks:
        return None
    return (
        f"ties={options.ties!r} takes the variance of untied ranks, so it needs treatments "
        f"compared on one of the scores {listing(score_names(lambda x: x.on_ranks))}. Leave ties "
        "out."
    )


def _zeros_refusal(study: Study, options: Options) -> str | None:
    if options.scores == "signed-ranks":
        return None
    return (
        "zeros says how signed ranks treat a pair with no difference, and this test has none. "
        "Leave it out, or use scores='signed-ranks'."
    )


def ties_clause(ties: str, page: bool = False) -> str:
    """What a treatment of ties did to the variance. Pirie wrote about Page's test only."""
    return (
        cite(_VARIANCES[ties], "Pirie 1985") if page and ties in OWN_VARIANCE else _VARIANCES[ties]
    )


def _scores_said(study: Study, options: Options) -> str | None:
    scoring = options.scoring
    if study.spread:
        how = "themselves, not ranks" if options.scores == "values" else f"by {scoring.used}"
        return f"The test compared those distances {how}{scoring.detail}."
    if options.scores == "given" and options.numbers is not None:
        return f"The test used {_listed_scores(study, options.numbers)}."
    # With two categories, all scores that rise give the same test.
    if options.numbers is not None and len(options.numbers) == 2:
        return None
    if study.spec.family == PAIRED and options.scores == "ranks":
        return "The test used only the sign of each difference."
    inside = " within blocks" if study.blocked and scoring.on_ranks else ""
    return f"The test used {scoring.used}{inside}{scoring.detail}."


def _listed_scores(study: Study, numbers: Array) -> str:
    """The scores as the user gave them, from the lowest category up."""
    scale = study.scale
    labels, scores = (
        (scale.index()[::-1], -numbers[::-1]) if scale.reverse else (scale.index(), numbers)
    )
    listed = (in_words(list(map(label_text, x)), 20) for x in (scores.tolist(), labels))
    return "the scores {} for the categories {}".format(*listed)


def _zeros_said(study: Study, options: Options) -> str | None:
    # In a pair, a tie is a difference of zero.
    if options.scores != "signed-ranks" or not study.spec.has_ties:
        return None
    if options.zeros == "pratt":
        return joined(cite("Zero differences were ranked, and given no sign", "Pratt 1959"), ".")
    return "Zero differences were dropped before ranking."


def _ties_said(study: Study, options: Options) -> str | None:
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
    """See `SmoothRank.fit`. `for_study` settles ``scores``, and fills in the last three fields.

    ``numbers`` are the categories' scores. With ``location_only`` there are no later rows and no
    total. ``auto`` stays set once a fit has replaced the method "auto" by the one that it chose.
    """

    scores: Any = option(
        None,
        _check_scores,
        f"{', '.join(score_names())}, or as 1,3,4",
        reads="scores",
        refusal=lambda study, _: _if_nominal(study, "scores"),
        says=_scores_said,
    )
    order: int = option(
        3,
        count_to(_limits.ORDER),
        "components: location, dispersion, ...",
        reads="int",
        refusal=_order_refusal,
    )
    degree: int = option(
        2,
        count_to(_limits.DEGREE),
        "trends: linear, quadratic, ...",
        reads="int",
        refusal=lambda study, options: _if_unordered(study, options, "degree"),
    )
    zeros: Zeros = option(
        "drop", Zeros, "for signed ranks", refusal=_zeros_refusal, says=_zeros_said
    )
    ties: Ties = option("pirie", Ties, "the variance", refusal=_ties_refusal, says=_ties_said)
    alternative: Alternative = option(
        "two-sided",
        check_alternative,
        "increasing (greater), decreasing (less), peak or valley",
        refusal=_alternative_refusal,
    )
    expected: Any = option(
        None,
        check_expected,
        "for 'y ~ 1': the categories' proportions, as 2,1 or wrong=2,right=1",
        reads="shares",
        refusal=lambda study, _: (
            None
            if study.spec.family == ONE_SAMPLE
            else "expected gives the proportions of one sample's categories. Write 'y ~ 1'."
        ),
    )
    method: Method = option("asymptotic", Method, "the p-values")
    hypothesis: Hypothesis | None = option(
        None,
        Hypothesis,
        "with several factors",
        refusal=lambda *_: (
            "hypothesis is for several factors, as in 'y ~ a * b'. For one, fit without it, and "
            "call res.relative_effects(hypothesis=...)."
        ),
    )
    n_resamples: int = option(9999, count_to(_limits.RESAMPLES), "how many to draw", reads="int")
    rng: Any = option(None, None, "makes resampling repeatable", metavar="SEED", reads="int")
    workers: int = option(1, check_workers, "threads that resample; -1 for all cores", reads="int")
    progress: bool | None = option(
        None, check_flag, "show a bar (default: on a terminal, when slow)", reads="either"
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
        return self.scoring.of_runs is not None

    @property
    def umbrella(self) -> bool:
        return self.alternative in ("peak", "valley")

    def for_study(self, study: Study) -> Options:
        """These options with a study's scores settled. One that cannot apply raises."""
        name, numbers = choose_scores(study, self.scores)
        alone = study.spread or study.spec.family == PAIRED or bool(SCORINGS[name].of_runs)
        auto = self.method == "auto"
        settled = replace(self, scores=name, numbers=numbers, location_only=alone, auto=auto)
        settled.refuse(study, self.changed())
        return settled

    def check_for_factors(self, design: str, advice: Callable[[str], str]) -> None:
        """Raise for an option that only a design with one factor has.

        ``advice`` takes the option as a call would write it, and says where it can be used.
        """
        for name in self.changed():
            if name not in _FOR_FACTORS:
                value = self.given[name]
                asked = f"{name}={value!r}" if isinstance(value, str | int) else f"{name}=..."
                ordered = " that is ordered, as C(g, ordered) is"
                needs = ordered if name in ("alternative", "degree") else ""
                elsewhere = f" It is an option for one factor{needs}. {advice(asked)}"
                raise SmoothRankError(
                    f"{name} does not apply to {design}, which has one test of each term: "
                    "two-sided, on midranks, and with an F approximation. Leave it out."
                    + ("" if name == "expected" else elsewhere)
                )


@dataclass(frozen=True, eq=False)
class Resamples(Declared):
    """How a follow-up resamples. What is not given is the fit's: see `Analysis.resampling`."""

    n_resamples: int = option(Options.n_resamples, count_to(_limits.RESAMPLES))
    rng: Any = option(None)
    workers: int | None = option(None, check_workers)
