"""The summary of pairwise comparisons."""

from __future__ import annotations

from .._fit.names import component_name
from .._followup.pairs.comparisons import Comparisons
from .._input.spelling import label_text
from .document import Document, Table
from .numbers import fixed, probability, significant
from .summary import two_columns


def pairwise_summary(pairs: Comparisons) -> Document:
    study = pairs.analysis.study
    left = [
        ("Design:", study.spec.family),
        ("Component:", component_name(pairs.effects.component.order)),
        ("No. Comparisons:", str(len(pairs.a))),
    ]
    right = [
        ("Test:", pairs.test),
        ("Adjustment:", pairs.adjusted.method),
        ("Alpha:", f"{pairs.alpha:g}"),
    ]
    if pairs.critical_difference is not None:
        left.append(("Critical Diff.:", significant(pairs.critical_difference)))
    sentences = [
        ["Formula:", study.formula],
        ["Difference:", f"a minus b, in {pairs.effects.label}"],
    ]
    rows = [
        [
            label_text(line.a),
            label_text(line.b),
            significant(line.difference),
            significant(line.se),
            fixed(line.statistic),
            probability(line.pvalue),
            probability(line.pvalue_adjusted),
            "yes" if line.reject else "no",
        ]
        for line in pairs.table().itertuples()
    ]
    statistic = "t" if pairs.test == "conover" else "z"
    headers = ["a", "b", "diff", "std err", statistic, f"P>|{statistic}|", "adjusted", "reject"]
    tables = [
        two_columns("Pairwise Comparisons", left, right),
        Table(sentences, aligns="ll"),
        Table(rows, headers, "llr"),
    ]
    notes, letters = list(pairs.notes), pairs.letters()
    if letters is not None:
        lines = zip(study.spec.levels, pairs.effects.means, letters, strict=True)
        rows = [[label_text(level), significant(mean), group] for level, mean, group in lines]
        tables.append(Table(rows, [str(study.spec.treatment), pairs.effects.label, "letters"]))
        first = f" The letter a marks the {pairs.best} end, which is best." if pairs.best else ""
        notes.append(f"Levels that share a letter do not differ significantly.{first}")
    return Document(tables, notes)
