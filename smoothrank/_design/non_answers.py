"""Labelled codes such as 99 "Don't know", which lie off the scale and must not be ranked on it."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from .._arrays import Array
from .._input.spelling import label_text
from .._messages import in_words, show
from .._notes import Note

# The most such codes at each end of a scale.
_MOST = 6


def non_answer_notes(name: str, codes: Mapping[str, Any], seen: Array | None) -> list[Note]:
    """A note if some are among the numbers ``seen``. ``codes`` has each label's code."""
    labels = {
        code: label
        for label, code in codes.items()
        if isinstance(code, int | float) and label != label_text(code)
    }
    if not labels or seen is None:
        return []
    values = np.union1d(seen, list(labels))
    far = [x for x in _off_the_scale(values, np.isin(values, list(labels))).tolist() if x in seen]
    if not far:
        return []
    named = in_words([f"{label_text(code)} {show(labels[code])}" for code in far], 12)
    written = [label_text(code) for code in far]
    text = (
        f"In {show(name)}, the codes {named} lie far from the others, and are ranked as answers. "
        f"If they mean no answer, this result is wrong: read the file with "
        f"na_values=[{', '.join(written)}] ({' '.join(f'--na-values={x}' for x in written)}). "
        "That takes codes or labels, in every column."
    )
    return [Note("non-answers", text)]


def _off_the_scale(values: Array, labelled: Array) -> Array:
    """The most labelled values at the ends that stand clear of the rest, which are the scale."""
    n, gaps = len(values), np.diff(values)
    for low, high in sorted(product(range(_MOST + 1), repeat=2), key=sum)[:0:-1]:
        first, last = low, n - 1 - high
        if last <= first or not (labelled[:first].all() and labelled[last + 1 :].all()):
            continue
        # Of two runs, the scale is the one that starts lowest without being negative.
        if (first and values[first - 1] > 0) or (high and values[last] < 0 <= values[last + 1]):
            continue
        inside = gaps[first:last]
        outside = min([*gaps[:first][-1:], *gaps[last:][:1]])
        # One skipped step shows after a long, even scale. Two values make no run.
        bar = 6 if len(inside) == 1 else 2.5 if np.ptp(inside) or len(inside) == 2 else 2
        # If only one end of the rest has a label, the next label is that of its other end.
        if outside >= bar * inside.max() and labelled[first] == labelled[last]:
            return np.append(values[:first], values[last + 1 :])
    return values[:0]
