"""The summaries of pairwise comparisons and of estimates."""

from __future__ import annotations

import pandas as pd

from .._followup.pairs.comparisons import Comparisons
from .._input.spelling import label_text
from .document import Document, Table
from .numbers import confidence, fixed, probability, significant
from .summary import two_columns

_SIDES = {"increasing": "a higher than b", "decreasing": "a lower than b"}


def pairwise_summary(found: Comparisons) -> Document:
    verdicts, asked = found.verdicts, found.asked
    left = [
        ("Design:", found.family),
        ("Term:" if asked.test == "t" else "Component:", asked.component),
        ("No. Comparisons:", str(len(verdicts.reject))),
    ]
    right = [
        ("Test:", asked.test),
        ("Adjustment:", verdicts.adjusted.method),
        ("Alpha:", f"{asked.alpha:g}"),
    ]
    if verdicts.critical_difference is not None:
        left.append(("Critical Diff.:", significant(verdicts.critical_difference)))
    if asked.alternative in _SIDES:
        right.append(("One-sided:", _SIDES[asked.alternative]))
    sentences = [
        ["Formula:", found.formula],
        ["Difference:", f"a minus b, in {verdicts.tested.label}"],
    ]
    rows = [
        [
            *([] if verdicts.within is None else [label_text(line.within)]),
            label_text(line.a),
            label_text(line.b),
            significant(line.difference),
            significant(line.se),
            fixed(line.statistic),
            probability(line.pvalue),
            probability(line.pvalue_adjusted),
            "yes" if line.reject else "no",
        ]
        for line in verdicts.table().itertuples()
    ]
    statistic = "t" if asked.test in ("conover", "brunner-munzel", "t") else "z"
    tail = "p-value" if asked.alternative in _SIDES else f"P>|{statistic}|"
    at = [] if verdicts.within is None else [str(verdicts.within.name)]
    tables = [
        two_columns("Pairwise Comparisons", left, right),
        Table(sentences, aligns="ll"),
        Table(
            rows,
            [*at, "a", "b", "diff", "std err", statistic, tail, "adjusted", "reject"],
            "l" * len(at) + "llr",
        ),
    ]
    notes, letters = list(found.notes), verdicts.letters()
    if letters is not None:
        lines = zip(verdicts.names, verdicts.means, letters, strict=True)
        rows = [[level, significant(mean), group] for level, mean, group in lines]
        tables.append(
            Table(rows, [" at ".join([str(verdicts.index.name), *at]), verdicts.label, "letters"])
        )
        first = f" The letter a marks the {asked.best} end, which is best." if asked.best else ""
        notes.append(f"Levels that share a letter do not differ significantly.{first}")
    return Document(tables, notes)


def estimates_summary(frame: pd.DataFrame) -> Document:
    about = frame.attrs
    sentences = [["Estimate:", about["meaning"]], ["Interval:", confidence(about)]]
    rows = [
        [
            label_text(line.a),
            label_text(line.b),
            *map(significant, (line.estimate, line.lower, line.upper)),
        ]
        for line in frame.itertuples()
    ]
    tables = [
        Table(sentences, aligns="ll", title="Estimates"),
        Table(rows, list(frame.columns), "llr"),
    ]
    return Document(tables, about["notes"])
