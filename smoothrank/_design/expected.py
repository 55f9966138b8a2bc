"""The option ``expected=``, which tests one sample against unequal proportions.

`one_sample` represents each observation as a block. With ``expected=``, that block contains each
category a number of times that is proportional to its expected proportion.
"""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._engine.layout import pooled_layout
from .._errors import DataError, SmoothRankError
from .._input.spelling import label_text
from .._messages import in_words, listing, show
from .._notes import Note
from .spec import Study

# The largest number of categories that a note lists.
_MOST_SHOWN = 12


def check_expected(name: str, given: Any) -> dict[Any, float] | list[float]:
    """Check the value of ``expected=``, and return it as a list or a dict of floats."""
    named = dict(given) if isinstance(given, Mapping | pd.Series) else None
    try:
        shares = np.array(given if named is None else list(named.values()), dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        shares = np.array(0.0)
    if shares.ndim != 1 or not (np.isfinite(shares) & (shares > 0)).all():
        raise SmoothRankError(
            f"{name} must be a list or a dict with a positive number for each category, as in "
            f"[2, 1]; got {show(given)}."
        )
    return shares.tolist() if named is None else dict(zip(named, shares.tolist(), strict=True))


def expecting(study: Study, expected: Mapping[Any, float] | list[float]) -> Study:
    """Return a copy of a one-sample study that is tested against the ``expected`` proportions."""
    assert study.frequencies is not None
    n, counts = study.spec.nobs, study.frequencies.counts
    parts = _whole_parts(_in_order(study, expected), min(10**12, 2**53 // n))
    table = np.column_stack([n * parts - counts, counts])
    return replace(
        study,
        layout=pooled_layout(table, np.array([parts.sum() - 1, 1])),
        frequencies=replace(study.frequencies, expected_shares=parts / parts.sum()),
        notes=(*study.notes, *_order_notes(study, expected)),
    )


def _order_notes(study: Study, expected: Mapping[Any, float] | list[float]) -> Iterator[Note]:
    """Yield a note if unequal proportions were assigned to the categories in alphabetical order."""
    assert study.frequencies is not None
    if isinstance(expected, Mapping) or not study.frequencies.alphabetical or not np.ptp(expected):
        return
    pairs = list(zip(map(label_text, study.spec.levels), expected, strict=True))
    given = in_words([f"{x / sum(expected):.1%} to {show(word)}" for word, x in pairs], _MOST_SHOWN)
    written = [f"{word!r}: {x:g}" for word, x in pairs[:_MOST_SHOWN]]
    written += ["..."] if len(pairs) > _MOST_SHOWN else []
    flag = ",".join(f"{word}={x:g}" for word, x in pairs[:2]) + (",..." if len(pairs) > 2 else "")
    yield Note(
        "expected-order",
        f"The categories of {show(study.spec.response)} have no declared order, so the list "
        f"expected gave its shares in alphabetical order: {given}. Name the categories, and "
        f"exchange the numbers if they are misplaced: expected={{{', '.join(written)}}} "
        f"(--expected {shlex.quote(flag)}).",
    )


def _in_order(study: Study, expected: Mapping[Any, float] | list[float]) -> Array:
    """Return the expected proportions in the order of the study's levels."""
    levels = study.spec.levels[:: -1 if study.scale.reverse else 1]
    given, shares = f"{len(expected)} numbers", list(expected)
    if isinstance(expected, Mapping):
        # If only some of the numbers have value labels, the user may name such a number by its
        # label.
        codes = study.scale.codes if study.scale.kind == "values" else {}
        share_by_label = {label_text(codes.get(key, key)): share for key, share in expected.items()}
        shares = [
            share_by_label[x] if (x := label_text(level)) in share_by_label else expected.get(level)
            for level in levels
        ]
        given = listing(expected)
    if len(expected) != len(levels) or None in shares:
        raise DataError(
            f"expected has {given}, but the categories of {study.spec.response} are "
            f"{listing(levels, 20)}. Give a proportion for each. If a category does not occur in "
            "the data, name them all, as in C(y, ordered, levels=[...])."
        )
    return np.array(shares[:: -1 if study.scale.reverse else 1])


def _whole_parts(shares: Array, most: int) -> Array:
    """Return the smallest whole numbers that have the same proportions as ``shares``.

    If there are no such numbers with a sum of at most ``most``, return rounded numbers whose sum is
    about ``most``.
    """
    shares = shares / shares.max()
    shares /= shares.sum()
    size = math.lcm(*(Fraction(x).limit_denominator(10**6).denominator for x in shares))
    if size > most or not np.allclose(np.rint(shares * size), shares * size, 1e-13, 0):
        size = most
    parts = np.rint(shares * size)
    if not np.allclose(parts, shares * size, 1e-6, 0):
        raise DataError(
            "A proportion in expected is too small to test. Merge its category with another."
        )
    return parts.astype(np.int64)
