"""The trend of location in words, so that nobody has to know what a sign means."""

from __future__ import annotations

import numpy as np

from .._engine.null.tails import BOTH
from .._fit.analysis import Analysis
from .._followup.adjusted_means import treatment_effects
from .._input.spelling import label_text
from .numbers import probability


def shape_in_words(analysis: Analysis) -> str:
    """The linear and quadratic trends that are significant at 5%."""
    study, partition = analysis.study, analysis.partition
    x, levels = study.treatment_scores, study.spec.levels
    assert x is not None
    first, last = label_text(levels[int(np.argmin(x))]), label_text(levels[int(np.argmax(x))])
    findings, tested = [], []
    for degree, name in ((1, "linear"), (2, "quadratic")):
        row = partition.find(1, degree)
        if row is None:
            continue
        tested.append(name)
        tail = analysis.tail if row == analysis.headline else BOTH
        z, p = partition.observed[row], analysis.tails[tail, row]
        if p > 0.05:
            tail, p = BOTH, analysis.tails[BOTH, row]
        if p > 0.05:
            continue
        if degree == 1:
            words = f"{'rises' if z > 0 else 'falls'} from {first} to {last}"
        else:
            words = _bend(analysis, z > 0)
        shown = probability(p)
        sign = "p " + (f"< {shown[1:]}" if shown.startswith("<") else f"= {shown}")
        findings.append(f"{words} ({name}, {'two' if tail == BOTH else 'one'}-sided {sign})")
    if not findings:
        return f"no {' or '.join(tested)} trend in {study.spec.response} at the 5% level"
    return f"{study.spec.response} {', and '.join(findings)}"


def _bend(analysis: Analysis, upward: bool) -> str:
    """A significant curve is a valley or a peak only if its extreme is inside the range."""
    x = analysis.study.treatment_scores
    assert x is not None
    means = treatment_effects(analysis, "location").means * (-1 if upward else 1)
    inside = (x > x.min()) & (x < x.max())
    extreme = int(np.argmax(np.where(inside, means, -np.inf)))
    if means[extreme] <= means[~inside].max() + 1e-9 * np.ptp(means):
        return f"curves {'upward' if upward else 'downward'}, with no turn inside the range"
    level = label_text(analysis.study.spec.levels[extreme])
    if upward:
        return f"dips in the middle: a valley, lowest at {level}"
    return f"is highest in the middle: a peak at {level}"
