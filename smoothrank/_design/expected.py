"""``expected=``: the categories of one sample, in other proportions than equal ones.

The block that stands for an observation then holds each category in proportion to its share.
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

# The most categories that a note lists.
_MOST_SHOWN = 12


def check_expected(name: str, given: Any) -> dict[Any, float] | list[float]:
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
    """A note if the alphabet decided which category got which share."""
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
    levels = study.spec.levels[:: -1 if study.scale.reverse else 1]
    given, shares = f"{len(expected)} numbers", list(expected)
    if isinstance(expected, Mapping):
        # A number that is only partly labelled may be named by its label.
        codes = study.scale.codes if study.scale.kind == "values" else {}
        known = {label_text(codes.get(key, key)): share for key, share in expected.items()}
        shares = [
            known[x] if (x := label_text(level)) in known else expected.get(level)
            for level in levels
        ]
        given = listing(expected)
    if len(expected) != len(levels) or None in shares:
        raise DataError(
            f"expected has {given}, but the categories of {study.spec.response} are "
            f"{listing(levels, 20)}. Give a proportion for each. If one was never seen, name them "
            "all, as in C(y, ordered, levels=[...])."
        )
    return np.array(shares[:: -1 if study.scale.reverse else 1])


def _whole_parts(shares: Array, most: int) -> Array:
    """The smallest whole numbers in these proportions; or ones that add up to about ``most``."""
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
