"""A fit with several factors, for a reader who has never seen a formula."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..._design.factorial.study import FactorialStudy
from ..._factorial import tables
from ..._factorial.fit import FactorialFit
from ..._factorial.notes import SMALL
from ..._factorial.pairs import compare_levels
from ..._factorial.tests import Test, term_tests
from ..._fit.analysis import ALPHA
from ..._followup.pairs.comparisons import Comparisons
from ..._followup.pairs.named_tests import Request
from ..._messages import in_words
from .. import apa, methods
from ..numbers import bounded, fixed, headed, probability
from ..tables import Table
from .described import description_table, level_names, medians_sentence
from .factorial_findings import factorial_findings
from .fit_results import PAIRED_UNASKED

# The most cells whose pairs a report compares unasked.
_CELLS = 30


def relabelled(study: FactorialStudy) -> FactorialStudy:
    spec, named = study.spec, study.handling.named
    spec = replace(spec, response=named(spec.response), block=spec.block and named(spec.block))
    return replace(
        study, spec=spec, factors=tuple(replace(x, name=named(x.name)) for x in study.factors)
    )


def heading(study: FactorialStudy) -> str:
    return f"{study.spec.response.removeprefix('-')} by {in_words([x.name for x in study.factors])}"


def default_pairs(fit: FactorialFit) -> list[Comparisons]:
    """Where two factors interact, the shorter within the other. Otherwise each that matters."""
    study, found = fit.study, [test.term for test in term_tests(fit) if test.pvalue <= ALPHA]
    if (0, 1) in found and len(study.shape) == 2 and len(fit.effects) <= _CELLS:
        first, second = sorted((0, 1), key=lambda i: (study.shape[i], i in study.within))
        return [compare_levels(fit, study.name((first,)), study.name((second,)), Request())]
    alone = [
        term for term in found if len(term) == 1 and 2 < study.shape[term[0]] <= PAIRED_UNASKED
    ]
    return [compare_levels(fit, study.name(term), None, Request()) for term in alone]


def results(fit: FactorialFit) -> Iterator[str]:
    study, effects = fit.study, tables.effects(fit)
    cells = itertools.product(*(level_names(x.name, x.labels) for x in study.factors))
    names = [in_words(cell, last="with") for cell in cells]
    yield medians_sentence(tables.describe(fit), study.spec.response.removeprefix("-"), names)
    for test in term_tests(fit):
        verdict = "was significant" if test.pvalue <= ALPHA else "was not significant"
        yield f"{headed(_term(fit, test))} {verdict} ({apa.of_term(test)})."
    ends = [
        "{} (95% CI {} to {}) for ".format(
            *map(bounded, effects[["effect", "lower", "upper"]].iloc[i])
        )
        + names[i]
        for i in (effects["effect"].argmin(), effects["effect"].argmax())
    ]
    yield (
        f"The relative effect, which is the chance of a higher value of {study.spec.response} than "
        f"one from the study at large, ranged from {ends[0]} to {ends[1]}."
    )
    yield from (x for x in factorial_findings(fit) if x.code in ("trend", "curve", "trend-differs"))
    if not fit.pools and fit.counts.min() < SMALL:
        yield "With so few observations in a cell, the p-values may be somewhat too small."


def _term(fit: FactorialFit, test: Test) -> str:
    names = in_words([fit.study.factors[i].name for i in test.term])
    return (
        f"the effect of {names}"
        if len(test.term) == 1
        else f"the interaction of {names}, on ranks,"
    )


def exhibits(fit: FactorialFit, pairs: Sequence[Comparisons]) -> list[Table]:
    """The cells with their effects and letters, and the tests of the terms."""
    study, subject, effects = fit.study, headed(heading(fit.study)), tables.effects(fit)
    intervals = effects[["effect", "lower", "upper"]].map(bounded).to_numpy()
    more = {"Relative effect (95% CI)": ["{} ({} to {})".format(*row) for row in intervals]}
    caption = f"{subject}: medians, quartiles and means. The average relative effect is .50."
    for found in pairs:
        letters, verdicts = found.verdicts.letters(), found.verdicts
        names = [
            study.handling.named(str(x)) for x in ([] if letters is None else letters.index.names)
        ]
        if letters is None or not set(names) <= set(effects.index.names):
            continue
        keys = effects.index.to_frame()[names].itertuples(index=False, name=None)
        more[f"Letters for {names[-1]}"] = [
            letters[key if len(key) > 1 else key[0]] for key in keys
        ]
        where = (
            f"Within each level of {names[0]}, those"
            if len(names) > 1
            else "On average over any other factors, levels"
        )
        how = f"{methods.adjusted_by(verdicts.adjusted.method)}, at {verdicts.alpha:g}"
        caption += f" {where} of {names[-1]} that share a letter were not shown to differ ({how})."
    rows = [
        [
            " × ".join(study.factors[i].name for i in test.term),
            ", ".join(map(apa.degrees, (test.df_num, test.df_denom))),
            fixed(test.statistic, 2),
            probability(test.pvalue),
        ]
        for test in term_tests(fit)
    ]
    anova = Table(
        rows, ["Term", "df", "F", "p"], caption=f"{subject}: the test of each term, on ranks."
    )
    return [description_table(tables.describe(fit), caption, more), anova]
