"""The main test of a fit, computed for many responses at once on the same design.

This is the engine's test of location, or of a trend in location, with the response as an additional
axis. The arrays are observations x responses. NaN marks a missing value, so the block sizes and the
treatment counts can differ between the responses.

In this module, ``seen`` is the mask of the values that are not missing. It is None if no value is
missing.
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
    """The treatment and the block of each observation, numbered from 0, and the test to compute.

    Scores that compare the blocks with one another need blocks of equal size. ``degree`` is 0 for
    the test of location. Otherwise it is the degree of the trend in the treatment scores ``x``, and
    ``tail`` is the tail of the alternative hypothesis.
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
        """For each block size, the indices of the observations, as positions x blocks."""
        order, sizes = np.argsort(self.block, kind="stable"), np.bincount(self.block)
        starts = offsets(sizes)[:-1]
        return [order[starts[sizes == k] + np.arange(k)[:, None]] for k in np.unique(sizes)]

    @cached_property
    def by_cell(self) -> Any:
        """The matrix that sums the observations of each combination of block and treatment."""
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
        """The number of observations of each treatment in each block, as blocks x treatments."""
        return (self.by_cell @ np.ones(len(self.block))).reshape(self.shape)

    @cached_property
    def shared(self) -> bool:
        """Whether all blocks have the same treatment counts."""
        return bool((self.incidence == self.incidence[0]).all())

    @property
    def width(self) -> int:
        """The number of responses to process at a time, so that they fit in the cache."""
        b, t = self.shape
        return max(1, _CHUNK // max(len(self.block), b * t, 1 if b == 1 else t * t))


@dataclass(frozen=True, eq=False)
class Forms:
    """The linear or quadratic form that gives each response's statistic from its treatment sums.

    ``weights`` usually is treatments x responses. If ``signed`` is true, it has the contrast that
    gives a z statistic. Otherwise it has the weights of the squared sums. It can also be responses
    x treatments x treatments. Then each matrix transforms the sums to uncorrelated variables with
    variance 1, whose squares are added.

    ``df`` is 0 for a response that cannot be tested.
    """

    weights: Array
    df: Array
    signed: bool

    def statistic(self, sums: Array) -> Array:
        """Compute the statistics (batch x responses) from batch x treatments x responses."""
        if self.weights.ndim == 3:
            return np.square(sums.transpose(2, 0, 1) @ self.weights).sum(axis=2).T
        return np.einsum("btr,tr->br", sums if self.signed else sums * sums, self.weights)


@dataclass(frozen=True, eq=False)
class Tested:
    """The test of each response. The p-value is NaN if the test has no degrees of freedom.

    ``counts`` and ``sums`` are treatments x responses, and ``scores`` is observations x responses.
    """

    statistic: Array
    df: Array
    pvalue: Array
    counts: Array
    scores: Array
    sums: Array

    @property
    def size(self) -> Array:
        """The effective number of observations. It is small if a few scores are very large."""
        squares = self.scores * self.scores
        return squares.sum(axis=0) ** 2 / np.maximum(
            np.einsum("ij,ij->j", squares, squares), 1e-300
        )


def run(design: Design, y: Array) -> Tested:
    """Test every column of ``y``, which is observations x responses."""
    missing = np.isnan(y) if y.dtype.kind == "f" else None
    seen = ~missing if missing is not None and missing.any() else None
    scores = centred_scores(design, y, seen)
    test_forms = forms(design, scores, seen)
    sums = design.by_treatment @ scores
    statistic = test_forms.statistic(sums[None])[0]
    pvalue = pvalues(statistic, test_forms.df, design)
    return Tested(
        statistic=statistic,
        df=test_forms.df,
        pvalue=np.where(test_forms.df > 0, pvalue, np.nan),
        counts=_counts(design, seen, y.shape[1]),
        scores=scores,
        sums=sums,
    )


def pvalues(statistic: Array, df: Array, design: Design) -> Array:
    """Return the asymptotic p-values: normal for a trend, and otherwise chi-squared."""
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
    """Compute the centred scores of ``y``, which is positions x blocks x responses."""
    k = len(y) if present is None else np.maximum(present.sum(axis=0), 1)
    if rule.plain_ranks:
        return leads(y) * (1 / (k + 1))
    if rule.of_batch:
        scores = rule.of_batch(y, k)
    else:
        # Subtract the score of the middle rank, so that a fully tied block is exactly zero.
        middle = np.broadcast_to((k + 1.0) / 2, y.shape[1:])
        scores = rule.score_ranks(leads(y) / 2 + middle, k) - rule.score_ranks(middle, k)
    scores = scores if present is None else np.where(present, scores, 0.0)
    scores -= scores.sum(axis=0) / k
    return scores if present is None else scores * present


def plain_values(y: Array, k: Array | int) -> Array:
    """Return each value minus the minimum of its block, so that a fully tied block is exactly 0."""
    return y.astype(np.float64) - np.fmin.reduce(y, axis=0)


def signed_ranks(y: Array, k: Array | int) -> Array:
    """Return Wilcoxon's signed-rank scores. Differences of zero are left out of the ranking."""
    return leads(y) * _range_ranks(y, k, zeros=False)


def quade(y: Array, k: Array | int) -> Array:
    """Return Quade's scores. A fully tied block is included when the ranges are ranked."""
    return leads(y) * _range_ranks(y, k, zeros=True)


def _range_ranks(values: Array, k: Array | int, zeros: bool) -> Array:
    """Rank the blocks by their ranges, and return twice each midrank.

    Fully tied blocks are included in the ranking only if ``zeros`` is true.
    """
    ranges = np.fmax.reduce(values, axis=0) - np.fmin.reduce(values, axis=0)
    ranked = (k > 1) & ((ranges > 0) | zeros)
    return leads(np.where(ranked, ranges, np.nan)) + (ranked.sum(axis=0) + 1.0)


def leads(values: Array) -> Array:
    """For each value, count the lower values minus the higher values, along the first axis.

    This *lead* equals twice the centred midrank. NaN is neither lower nor higher than any value.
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
    """Compute `leads` by comparing every two values, without sorting."""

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
    # Single precision is twice as fast. Rounding to it keeps the order, but can create a tie. So
    # any block that has a tie and was changed by the rounding is compared again in double
    # precision.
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
    """Build the `Forms` from the permutation covariance of each response's treatment sums.

    The covariance is the sum over blocks of the variance of the block's scores times the matrix
    M_b, which ``partition/covariance.py`` defines.
    """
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
    incidence = (
        design.incidence[None]
        if seen is None
        else (design.by_cell @ seen.astype(np.float64)).T.reshape(r, b, t)
    )
    k = incidence.sum(axis=2)
    block_weight = (design.by_block @ (scores * scores)).T / np.maximum(k * (k - 1), 1)
    covariance = -(incidence.transpose(0, 2, 1) * block_weight[:, None, :]) @ incidence
    index = np.arange(t)
    covariance[:, index, index] = 0.0
    diagonal = -covariance.sum(axis=2).T
    covariance[:, index, index] = diagonal.T
    if design.degree:
        return _trend(design, lambda c: np.einsum("rij,jr->ir", covariance, c), diagonal)
    values, vectors = np.linalg.eigh(covariance)
    keep = values > NEGLIGIBLE * values[:, -1:]
    return Forms(
        vectors * (keep / np.sqrt(np.where(keep, values, 1.0)))[:, None, :], keep.sum(axis=1), False
    )


def _trend(design: Design, times: Any, diagonal: Array) -> Forms:
    """Build the `Forms` of a trend test.

    Each polynomial in turn is made orthogonal to the one before it, under each response's
    covariance. ``times`` multiplies a contrast by that covariance, and ``diagonal`` is its
    diagonal.
    """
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
    """Count the observations that are not missing, as treatments x responses."""
    if seen is None:
        return np.broadcast_to(design.incidence.sum(axis=0)[:, None], (design.shape[1], r))
    return design.by_treatment @ seen.astype(np.float64)


def _summing(codes: Array, size: int) -> Any:
    """Build the matrix that sums the observations with each code. It is dense if it is small."""
    n = len(codes)
    if size <= 32 and size * n <= _CHUNK:
        return (codes == np.arange(size)[:, None]).astype(np.float64)
    return sparse.csc_array((np.ones(n), codes, np.arange(n + 1)), shape=(size, n))
