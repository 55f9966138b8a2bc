"""Find labelled codes, such as 99 for "Don't know", that mean that no answer was given.

These codes are not part of the rating scale, so they should not be ranked with the answers.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from .._arrays import Array
from .._input.spelling import label_text
from .._messages import in_words, show
from .._notes import Note

# The largest number of such codes that is looked for at each end of a scale.
_MOST = 6


def non_answer_notes(name: str, codes: Mapping[str, Any], seen: Array | None) -> list[Note]:
    """Return a note if any of the numbers in ``seen`` looks like a code for no answer.

    ``name`` is the name of the column, and ``codes`` maps each value label to its code.
    """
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
        "If they mean no answer, this result is wrong: read the file with "
        f"na_values=[{', '.join(written)}] ({' '.join(f'--na-values={x}' for x in written)}). That "
        "option accepts codes or labels, and it applies to every column."
    )
    return [Note("non-answers", text)]


def _off_the_scale(values: Array, labelled: Array) -> Array:
    """Return the labelled values at the two ends that are separated from the rest by a large gap.

    ``values`` is sorted, and ``labelled`` says which values have a label. As many values as
    possible are returned. The remaining values are assumed to be the rating scale.
    """
    n, gaps = len(values), np.diff(values)
    for low, high in sorted(product(range(_MOST + 1), repeat=2), key=sum)[:0:-1]:
        first, last = low, n - 1 - high
        if last <= first or not (labelled[:first].all() and labelled[last + 1 :].all()):
            continue
        # If there are two runs of values, the scale is the lowest run that is not negative.
        if (first and values[first - 1] > 0) or (high and values[last] < 0 <= values[last + 1]):
            continue
        inside = gaps[first:last]
        outside = min([*gaps[:first][-1:], *gaps[last:][:1]])
        # The gap must be this many times the largest step in the scale. After a long, evenly spaced
        # scale, one skipped step is enough. A scale of only two values is weak evidence, so it
        # needs a much larger gap.
        least_ratio = 6 if len(inside) == 1 else 2.5 if np.ptp(inside) or len(inside) == 2 else 2
        # If only one end of the remaining values has a label, the next labelled value is probably
        # the other end of the scale.
        if outside >= least_ratio * inside.max() and labelled[first] == labelled[last]:
            return np.append(values[:first], values[last + 1 :])
    return values[:0]
