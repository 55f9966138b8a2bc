"""The headline test of many responses at once, on one design.

It is the engine's location test, with the response as one more axis. Arrays are observations x
responses, and NaN is a missing value, so each response has its own blocks' sizes and counts.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import chdtrc, ndtr

from .._arrays import Array, offsets
from .null.tails import BOTH, outward
from .partition.metric import NEGLIGIBLE
from .scores.polynomials import orthonormal
from .scores.rule import ScoreRule

# Up to this size, comparing every two observations of a block is quicker than sorting it.
_COMPARED = 100
_CHUNK = 1 << 18


@dataclass(frozen=True, eq=False)
class Design:
    """Each observation's treatment and block, from 0, and the test.

    Scores that compare the blocks with one another need blocks of one size. ``degree`` is 0 for
    the test of location, or that of the trend along ``x``; ``tail`` is then the alternative's.
    """

    treatment: Array
    block: Array
    scoring: ScoreRule
    x: Array | None = None
    degree: int = 0
    tail: int = BOTH

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The numbers of blocks and of treatments."""
        return int(self.block.max()) + 1, int(self.treatment.max()) + 1

    @cached_property
    def by_size(self) -> list[Array]:
        """For each size of block, positions x blocks: the observations."""
        order, sizes = np.argsort(self.block, kind="stable"), np.bincount(self.block)
        starts = offsets(sizes)[:-1]
        return [order[starts[sizes == k] + np.arange(k)[:, None]] for k in np.unique(sizes)]

    @cached_property
    def by_cell(self) -> Any:
        """Sums the observations of each block and treatment."""
        return _summing(
            self.block.astype(np.int64) * self.shape[1] + self.treatment, int(np.prod(self.shape))
        )

    @cached_property
    def by_treatment(self) -> Any:
        return _summing(self.treatment, self.shape[1])

    @cached_property
    def by_block(self) -> Any:
        return _summing(self.block, self.shape[0])

    @cached_property
    def incidence(self) -> Array:
        return (self.by_cell @ np.ones(len(self.block))).reshape(self.shape)

    @cached_property
    def shared(self) -> bool:
        return bool((self.incidence == self.incidence[0]).all())

    @property
    def width(self) -> int:
        """How many responses to take at a time, so that they stay in the processor's cache."""
        b, t = self.shape
        return max(1, _CHUNK // max(len(self.block), b * t, 1 if b == 1 else t * t))


@dataclass(frozen=True, eq=False)
class Forms:
    """For each response, what takes its treatments' sums to its statistic.

    ``weights`` is treatments x responses: a z's contrast, or the weights of the squared sums. Or
    it is responses x treatments x treatments, and whitens the sums. With no test, ``df`` is 0.
    """

    weights: Array
    df: Array
    signed: bool

    def statistic(self, sums: Array) -> Array:
        """From batch x treatments x responses to batch x responses."""
        if self.weights.ndim == 3:
            return np.square(sums.transpose(2, 0, 1) @ self.weights).sum(axis=2).T
        return np.einsum("btr,tr->br", sums if self.signed else sums * sums, self.weights)


@dataclass(frozen=True, eq=False)
class Tested:
    """Each response's test; NaN with no df. ``counts`` and ``sums`` are treatments x responses."""

    statistic: Array
    df: Array
    pvalue: Array
    counts: Array
    scores: Array
    sums: Array

    @property
    def size(self) -> Array:
        """How many observations really bear on the test: fewer than all if a few stand out."""
        squares = self.scores * self.scores
        return squares.sum(axis=0) ** 2 / np.maximum(
            np.einsum("ij,ij->j", squares, squares), 1e-300
        )


def run(design: Design, y: Array) -> Tested:
    missing = np.isnan(y) if y.dtype.kind == "f" else None
    seen = ~missing if missing is not None and missing.any() else None
    scores = centred_scores(design, y, seen)
    found = forms(design, scores, seen)
    sums = design.by_treatment @ scores
    statistic = found.statistic(sums[None])[0]
    pvalue = pvalues(statistic, found.df, design)
    return Tested(
        statistic,
        found.df,
        np.where(found.df > 0, pvalue, np.nan),
        _counts(design, seen, y.shape[1]),
        scores,
        sums,
    )


def pvalues(statistic: Array, df: Array, design: Design) -> Array:
    if design.degree:
        return (1 + (design.tail == BOTH)) * ndtr(-outward(statistic, design.tail))
    return np.exp(-statistic / 2) if (df == 2).all() else chdtrc(np.maximum(df, 1), statistic)


def centred_scores(design: Design, y: Array, seen: Array | None) -> Array:
    """Each observation's location score, centred in its block; zero if it is missing."""
    if design.shape[0] == 1:
        return _in_blocks(design.scoring, y[:, None], None if seen is None else seen[:, None])[:, 0]
    scores = np.empty(y.shape)
    for rows in design.by_size:
        scores[rows] = _in_blocks(design.scoring, y[rows], None if seen is None else seen[rows])
    return scores


def _in_blocks(rule: ScoreRule, y: Array, present: Array | None) -> Array:
    """The centred scores of an array of positions x blocks x responses."""
    k = len(y) if present is None else np.maximum(present.sum(axis=0), 1)
    if rule.plain_ranks:
        return leads(y) * (1 / (k + 1))
    if rule.of_batch:
        scores = rule.of_batch(y, k)
    else:
        # From the score of the middle rank, so that a tied block is exactly zero.
        middle = np.broadcast_to((k + 1.0) / 2, y.shape[1:])
        scores = rule.score_ranks(leads(y) / 2 + middle, k) - rule.score_ranks(middle, k)
    scores = scores if present is None else np.where(present, scores, 0.0)
    scores -= scores.sum(axis=0) / k
    return scores if present is None else scores * present


def plain_values(y: Array, k: Array | int) -> Array:
    """The values themselves, from the least of each block, so that a tied block is exactly zero."""
    return y.astype(np.float64) - np.fmin.reduce(y, axis=0)


def signed_ranks(y: Array, k: Array | int) -> Array:
    """Wilcoxon's scores, with the differences of zero left out."""
    return leads(y) * _range_ranks(y, k, zeros=False)


def quade(y: Array, k: Array | int) -> Array:
    """Quade's scores, in which a wholly tied block takes a rank too."""
    return leads(y) * _range_ranks(y, k, zeros=True)


def _range_ranks(values: Array, k: Array | int, zeros: bool) -> Array:
    """Twice the midrank of each block's range. With ``zeros``, wholly tied blocks take a rank."""
    ranges = np.fmax.reduce(values, axis=0) - np.fmin.reduce(values, axis=0)
    ranked = (k > 1) & ((ranges > 0) | zeros)
    return leads(np.where(ranked, ranges, np.nan)) + (ranked.sum(axis=0) + 1.0)


def leads(values: Array) -> Array:
    """Along the first axis, how many each value is above less how many it is below.

    That is twice its centred midrank. NaN is above and below nothing.
    """
    k = len(values)
    if k <= _COMPARED and values[0].size >= 20:
        return _by_comparing(values)
    rows = np.ascontiguousarray(values.reshape(k, -1).T)
    order = (np.argsort(rows, axis=1) + np.arange(0, rows.size, k)[:, None]).ravel()
    ordered = rows.ravel()[order]
    new = np.append(True, ordered[1:] != ordered[:-1])
    new[::k] = True
    starts = np.flatnonzero(new)
    ties, present = np.diff(starts, append=rows.size), (rows == rows).sum(axis=1)
    lead = (2 * (starts % k) + ties - present[starts // k]) * (ordered[starts] == ordered[starts])
    result = np.empty(rows.size, dtype=np.int64)
    result[order] = np.repeat(lead, ties)
    return result.reshape(rows.shape).T.reshape(values.shape)


def _by_comparing(values: Array) -> Array:
    def compared(values: Array) -> Array:
        lead = np.zeros(values.shape, dtype=np.int8)
        for gap in range(1, len(values)):
            signs = (values[gap:] > values[:-gap]).view(np.int8)
            signs -= (values[gap:] < values[:-gap]).view(np.int8)
            lead[gap:] += signs
            lead[:-gap] -= signs
        return lead

    if len(values) < 16 or values.dtype != np.float64:
        return compared(values)
    # Single precision is twice as quick. It keeps the order, and can err only by making a tie.
    with np.errstate(over="ignore", under="ignore"):
        narrow = values.astype(np.float32)
    lead, k = compared(narrow), (narrow == narrow).sum(axis=0, dtype=np.int32)
    tied = 3 * np.square(lead, dtype=np.int16).sum(axis=0, dtype=np.int32) < k * (k * k - 1)
    if tied.any():
        tied &= ((narrow > values) | (narrow < values)).any(axis=0)
    if tied.any():
        lead[:, tied] = compared(np.ascontiguousarray(values[:, tied]))
    return lead


def forms(design: Design, scores: Array, seen: Array | None) -> Forms:
    """The `Forms` of the permutation covariance: over the blocks, their variance times M_b."""
    (b, t), r = design.shape, scores.shape[1]
    counts = _counts(design, seen, r)
    if b == 1 or (seen is None and design.shared):
        n = counts.sum(axis=0)
        variance = np.einsum("ij,ij->j", scores, scores) / np.maximum(n - b, 1)
        diagonal = counts * variance
        if design.degree:
            return _trend(
                design,
                lambda c: diagonal * (c - (counts * c).sum(axis=0) / np.maximum(n, 1)),
                diagonal,
            )
        weights = np.divide(1, diagonal, out=np.zeros(diagonal.shape), where=diagonal > 0)
        return Forms(weights, np.maximum((diagonal > 0).sum(axis=0) - 1, 0), False)
    held = (
        design.incidence[None]
        if seen is None
        else (design.by_cell @ seen.astype(np.float64)).T.reshape(r, b, t)
    )
    k = held.sum(axis=2)
    share = (design.by_block @ (scores * scores)).T / np.maximum(k * (k - 1), 1)
    covariance = -(held.transpose(0, 2, 1) * share[:, None, :]) @ held
    own = np.arange(t)
    covariance[:, own, own] = 0.0
    diagonal = -covariance.sum(axis=2).T
    covariance[:, own, own] = diagonal.T
    if design.degree:
        return _trend(design, lambda c: np.einsum("rij,jr->ir", covariance, c), diagonal)
    values, vectors = np.linalg.eigh(covariance)
    keep = values > NEGLIGIBLE * values[:, -1:]
    return Forms(
        vectors * (keep / np.sqrt(np.where(keep, values, 1.0)))[:, None, :], keep.sum(axis=1), False
    )


def _trend(design: Design, times: Any, diagonal: Array) -> Forms:
    """The polynomials in turn, each cleared of the one before under each response's covariance."""
    assert design.x is not None
    contrast = image = np.zeros(diagonal.shape)
    for polynomial in orthonormal(design.x, np.ones(len(design.x)), design.degree):
        contrast = polynomial[:, None] - (polynomial @ image) * contrast
        image = times(contrast)
        variance = (contrast * image).sum(axis=0)
        varies = variance > NEGLIGIBLE * (polynomial**2 @ diagonal)
        scale = varies / np.sqrt(np.where(varies, variance, 1.0))
        contrast, image = contrast * scale, image * scale
    return Forms(
        contrast, varies.astype(np.int64) * (len(np.unique(design.x)) > design.degree), True
    )


def _counts(design: Design, seen: Array | None, r: int) -> Array:
    if seen is None:
        return np.broadcast_to(design.incidence.sum(axis=0)[:, None], (design.shape[1], r))
    return design.by_treatment @ seen.astype(np.float64)


def _summing(codes: Array, size: int) -> Any:
    """The matrix that sums the observations with each code: dense if that is small."""
    n = len(codes)
    if size <= 32 and size * n <= _CHUNK:
        return (codes == np.arange(size)[:, None]).astype(np.float64)
    return sparse.csc_array((np.ones(n), codes, np.arange(n + 1)), shape=(size, n))
