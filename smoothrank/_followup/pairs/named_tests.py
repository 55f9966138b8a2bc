"""Every test of pairs that ``pairwise`` offers, and the options of ``pairwise``.

A function named ``_..._procedure`` returns a test's sentence for the methods section of a paper. A
function named ``_..._refusal`` returns the error message if its option cannot apply, and None if it
can.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from ..._errors import SmoothRankError
from ..._fit.analysis import ALPHA, TAILS, Analysis
from ..._fit.options import SIDES, Resamples, ties_clause
from ..._messages import check_choice, check_share, in_words
from ..._options import option
from ..._papers import cite, joined
from . import multiplicity, ranked_alone, ranked_together
from .brunner_munzel import brunner_munzel
from .verdicts import Adjusted, Job, Tested

PairTestName = Literal[
    "z", "conover", "nemenyi", "maxt", "wilcoxon", "sign", "dscf", "brunner-munzel"
]
Best = Literal["high", "low"]


@dataclass(frozen=True, kw_only=True)
class PairTest:
    """One choice of ``test``.

    Attributes
    ----------
    name, described
        What the test is called in the results of a paper, and in its methods.
    procedure
        Gives the sentence of the methods that says what was ranked, and how ties were treated.
    run, adjust
        ``run`` gives the pairs' statistics, and ``adjust`` then gives their adjusted p-values.
    alone
        Whether each pair is ranked without the other treatments.
    permutes
        Whether its p-values come from permutations if those of the fit do.
    test_for_adjust
        It is set if this test controls the family-wise error itself, and so does not accept
        ``adjust``. It names the test that the error message suggests instead.
    test_for_some_pairs
        It is set if this test is only for all pairs, and so does not accept ``control`` or
        ``pairs``. It names the test that the error message suggests instead.
    allows_unequal_spread
        Whether its rate of false positives stays correct if the groups differ in spread.
    """

    name: str
    described: str
    procedure: Callable[[Analysis], str]
    run: Callable[[Job], Tested]
    adjust: Callable[[Job, Tested], Adjusted] = multiplicity.by_named_method
    alone: bool = False
    permutes: bool = False
    test_for_adjust: str | None = None
    test_for_some_pairs: str | None = None
    allows_unequal_spread: bool = False


def _with_ties(start: str, analysis: Analysis, ties: str = "pirie") -> str:
    """Finish the sentence ``start``. If the response has ties, add how they were treated."""
    study = analysis.study
    if study.spec.has_ties and not study.covariates:
        return joined(f"{start}, and ", ties_clause(ties), ".")
    return f"{start}."


def _on_the_fits_scores(analysis: Analysis) -> str:
    if analysis.options.scoring.plain_ranks:
        return "All the treatments were ranked together"
    return "The pairs were compared on the scores of the overall test"


def _z_procedure(analysis: Analysis) -> str:
    return _with_ties(_on_the_fits_scores(analysis), analysis, analysis.options.ties)


def _conover_procedure(analysis: Analysis) -> str:
    return _with_ties(_on_the_fits_scores(analysis), analysis)


def _rank_sum_procedure(analysis: Analysis) -> str:
    inside = " within each block" if analysis.study.blocked else ""
    return _with_ties(f"Each pair was ranked alone{inside}", analysis)


def _wilcoxon_procedure(analysis: Analysis) -> str:
    if not ranked_alone.in_matched_blocks(analysis.study):
        return _rank_sum_procedure(analysis)
    zeros = "dropped before ranking"
    if analysis.options.zeros == "pratt":
        zeros = cite("ranked, and given no sign", "Pratt 1959")
    return joined(
        "For each pair, the sizes of the differences were ranked alone, and the variance allowed "
        "for any ties among them. Any differences of zero were ",
        zeros,
        ".",
    )


def _sign_procedure(analysis: Analysis) -> str:
    return (
        "For each pair, only the sign of the difference in each block was used, and any "
        "differences of zero were left out."
    )


def _brunner_munzel_procedure(analysis: Analysis) -> str:
    return (
        "Each pair was ranked alone, any ties shared their mean rank, and the variance was "
        "estimated in each of the two groups."
    )


PAIR_TESTS = {
    "z": PairTest(
        name="z tests",
        described=cite("z tests", "Dunn 1964"),
        procedure=_z_procedure,
        run=ranked_together.z,
    ),
    "conover": PairTest(
        name="Conover's t tests",
        described=cite("t tests with a pooled variance", "Conover 1999"),
        procedure=_conover_procedure,
        run=ranked_together.conover,
    ),
    "nemenyi": PairTest(
        name="Nemenyi's test",
        described=cite("Nemenyi's test", "Nemenyi 1963"),
        procedure=_z_procedure,
        run=ranked_together.z,
        adjust=multiplicity.by_range,
        test_for_adjust="z",
        test_for_some_pairs="maxt",
    ),
    "maxt": PairTest(
        name="z tests",
        described=cite(
            "z tests, compared with the permutation distribution of the largest z",
            "Westfall and Young 1993",
        ),
        procedure=_z_procedure,
        run=ranked_together.z,
        adjust=multiplicity.by_maximum,
        permutes=True,
        test_for_adjust="z",
    ),
    "wilcoxon": PairTest(
        name="Wilcoxon's test",
        described=cite("Wilcoxon's test", "Wilcoxon 1945"),
        procedure=_wilcoxon_procedure,
        run=ranked_alone.wilcoxon,
        alone=True,
        permutes=True,
    ),
    "sign": PairTest(
        name="sign tests",
        described="the sign test",
        procedure=_sign_procedure,
        run=ranked_alone.sign,
        alone=True,
        permutes=True,
    ),
    "dscf": PairTest(
        name="Dwass-Steel-Critchlow-Fligner test",
        described=cite("the Dwass-Steel-Critchlow-Fligner test", "Critchlow and Fligner 1991"),
        procedure=_rank_sum_procedure,
        run=ranked_alone.dscf,
        adjust=multiplicity.by_range,
        alone=True,
        test_for_adjust="wilcoxon",
        test_for_some_pairs="wilcoxon",
    ),
    "brunner-munzel": PairTest(
        name="Brunner-Munzel tests",
        described=cite("the Brunner-Munzel test", "Brunner and Munzel 2000"),
        procedure=_brunner_munzel_procedure,
        run=brunner_munzel,
        alone=True,
        permutes=True,
        allows_unequal_spread=True,
    ),
}
# Other programs' names for a test, and what to write here.
_TRANSLATIONS = {
    **dict.fromkeys(("wilcox", "mannwhitney", "ranksum", "signedrank"), "test='wilcoxon'"),
    **dict.fromkeys(("steeldwass", "dwass"), "test='dscf'"),
    **dict.fromkeys(("dunnett", "steel"), "control= with test='maxt' or 'wilcoxon'"),
    "tukey": "test='nemenyi', or test='dscf'",
    "lsd": "test='z' with adjust='none'",
}


def _check_test(name: str, test: Any) -> str:
    word = "".join(filter(str.isalpha, test.lower())) if isinstance(test, str) else ""
    if word in _TRANSLATIONS:
        raise SmoothRankError(f"There is no test={test!r}. Use {_TRANSLATIONS[word]} instead.")
    return "z" if word == "dunn" else check_choice(name, test, list(PAIR_TESTS))


def _check_side(name: str, side: Any) -> str:
    side = check_choice(name, side, (*SIDES, *dict.fromkeys(SIDES.values())))
    return SIDES.get(side, side)


def _chosen_refusal(_: Any, request: Request) -> str | None:
    other = PAIR_TESTS[request.test].test_for_some_pairs
    return (
        other
        and f"test={request.test!r} is for all pairs. With a control or pairs use test={other!r}."
    )


def _adjust_refusal(_: Any, request: Request) -> str | None:
    other = PAIR_TESTS[request.test].test_for_adjust
    if other is None or request.adjust == "none":
        return None
    return (
        f"test={request.test!r} controls the family-wise error itself, so "
        f"adjust={request.adjust!r} cannot apply. Leave adjust out, or use test={other!r}."
    )


def _side_refusal(_: Any, request: Request) -> str | None:
    if request.control is not None or request.pairs is not None:
        return None
    return (
        f"alternative={request.given['alternative']!r} needs a direction for each pair. Name a "
        "control, or list the pairs."
    )


def _component_refusal(_: Any, request: Request) -> str | None:
    if not PAIR_TESTS[request.test].alone:
        return None
    return (
        f"test={request.test!r} compares only location. For other components use test='z' or "
        "'maxt'."
    )


@dataclass(frozen=True, eq=False)
class Request(Resamples):
    """The options of one call of `SmoothRankResults.pairwise`, which describes each of them."""

    test: PairTestName = option("z", _check_test, in_words(list(PAIR_TESTS), 20, "or"))
    control: Any = option(
        None, None, "compare each level with this one", metavar="LEVEL", refusal=_chosen_refusal
    )
    pairs: Any = option(
        None,
        None,
        "compare only A with B; give it again for more pairs",
        reads="pairs",
        refusal=_chosen_refusal,
    )
    alternative: str = option(
        "two-sided",
        _check_side,
        "a one-sided test, with --control or --pairs: greater or less",
        flag="pair_alternative",
        refusal=_side_refusal,
    )
    component: str = option(
        "location", None, "what to compare: location, dispersion, ...", refusal=_component_refusal
    )
    adjust: str = option(
        "holm",
        multiplicity.check_adjust,
        "how to adjust the p-values: none, bonferroni, fdr_bh, ...; for many responses also maxt",
        refusal=_adjust_refusal,
    )
    best: Best | None = option(None, Best, "which end of the means gets the letter a")
    alpha: float = option(ALPHA, check_share, "the significance level", reads="float")

    def __post_init__(self) -> None:
        self.refuse(None, self.changed())

    @property
    def tail(self) -> int:
        return TAILS[self.alternative]
