"""The findings and the summary of a fit with several factors."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from .._design.spec import FACTORIAL, REPEATED
from .._factorial import tables
from .._factorial.fit import FactorialFit
from .._factorial.notes import factorial_notes
from .._input.spelling import label_text
from .._messages import in_words
from .document import Document, Table
from .factorial_findings import factorial_findings
from .numbers import fixed, probability
from .summary import finding_rows, shortened, two_columns

_MEANINGS = {
    "effects": "equal relative effects; the cells' spreads may differ",
    "distributions": "equal distributions",
}


def factorial_summary(fit: FactorialFit) -> Document:
    study, spec = fit.study, fit.study.spec
    left = [
        ("Design:", spec.family),
        ("No. Observations:", str(spec.nobs)),
        ("Rows Dropped:", str(spec.n_dropped)),
    ]
    right = [
        ("Test:", test_name(fit)),
        ("No. Cells:" if len(study.factors) > 1 else "No. Treatments:", str(len(spec.levels))),
    ]
    right += [("No. Subjects:", str(spec.n_blocks))] * (spec.family == REPEATED)
    parts = [
        two_columns("Rank Analysis of Variance", left, right),
        Table(list(_sentences(fit)), aligns="ll"),
        _tests(tables.anova(fit)),
    ]
    if (trends := tables.trends(fit)) is not None:
        parts.append(_tests(trends))
    parts += [
        _effects(tables.effects(fit)),
        Table(finding_rows(factorial_findings(fit)), aligns="ll"),
    ]
    return Document(parts, factorial_notes(fit))


def test_name(fit: FactorialFit) -> str:
    return "ANOVA-type statistic" if fit.exact_f is None else "F on ranks"


def _sentences(fit: FactorialFit) -> Iterator[list[str]]:
    study, spec = fit.study, fit.study.spec
    yield ["Formula:", " ".join(study.formula.splitlines())]
    for i, factor in enumerate(study.factors):
        joint = ", " if factor.scores is None else " < "
        yield ["" if i else "Levels:", f"{factor.name}: {shortened(factor.labels, joint)}"]
    if spec.family == REPEATED:
        inside, between = (
            [x.name for i, x in enumerate(study.factors) if (i in study.within) == wanted]
            for wanted in (True, False)
        )
        others = f"; {in_words(between)} between them" if between else ""
        yield ["Subjects:", f"{in_words(inside)} taken to vary within each {spec.block}{others}"]
    if fit.hypothesis:
        yield ["Null:", _MEANINGS[fit.hypothesis]]
    everyone = "a cell drawn at random" if spec.family == FACTORIAL else "the whole study"
    yield [
        "Effect:",
        f"A relative effect is the chance that an observation is higher than one from {everyone}, "
        "a tie counting half. The average is 0.5.",
    ]
    if spec.block is not None:
        adjusted = "" if spec.family == REPEATED else f" The effects are adjusted for {spec.block}."
        yield [
            "Ranks:",
            "They are taken over all observations here, not inside each block as Friedman's "
            f"are.{adjusted}",
        ]


def _labels(index: pd.Index) -> list[list[str]]:
    return [list(map(label_text, key if index.nlevels > 1 else [key])) for key in index]


def _tests(frame: pd.DataFrame) -> Table:
    def df(value: float) -> str:
        return f"{value:.0f}" if abs(value - round(value)) < 1e-9 else fixed(value, 2)

    rows = [
        [
            *key,
            df(line.df_num),
            df(line.df_denom),
            fixed(line.statistic) or "none",
            probability(line.pvalue),
        ]
        for key, line in zip(_labels(frame.index), frame.itertuples(index=False), strict=True)
    ]
    names = frame.index.names
    return Table(rows, [*names, "df num", "df denom", "F", "PR(>F)"], "l" * len(names) + "r")


def _effects(frame: pd.DataFrame) -> Table:
    rows = [
        [*key, str(n), *map(fixed, numbers)]
        for key, (n, *numbers) in zip(
            _labels(frame.index), frame.itertuples(index=False), strict=True
        )
    ]
    names = frame.index.names
    return Table(
        rows, [*names, "n", "effect", "std err", "[0.025", "0.975]"], "l" * len(names) + "r"
    )
