"""The permutation distribution of a count of pairs that agree with an order of the treatments.

The Jonckheere test and the Mack-Wolfe test use such counts. The *place* of a treatment is its
position in the order, and a tied pair counts as one half. The count is not a function of the
treatment sums, so the methods for those sums cannot be used.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

import functools
import math
from collections import Counter as Tally
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from ... import _limits
from ..._arrays import Array, ranges
from ..._errors import LimitError
from ..ranks import placements
from .exact import convolution
from .exact.block_law import BlockLaw
from .exact.convolution import Discrete, Term
from .exact.linear import block_term
from .exact.plan import MEMORY, REACH
from .features import Features
from .montecarlo.chooser import Resampling, resamples
from .patterns import Patterns
from .tails import Counter, Progress, Tick, ignore, silent

_BATCH = 1 << 16


@dataclass(frozen=True)
class Block:
    """Everything that the distribution of one block's count depends on.

    ``places`` has the places that occur in the block, and ``counts`` has the number of observations
    at each. ``sizes`` has the sizes of the runs. The order rises up to the place ``top``, and falls
    after it. In a monotone order, ``top`` is the last place.
    """

    top: int
    places: tuple[int, ...]
    counts: tuple[int, ...]
    sizes: tuple[int, ...]

    @functools.cached_property
    def rises(self) -> Array:
        """Entry (i, j) is 1 if a pair counts when place j has a higher response than place i."""
        low, high = np.meshgrid(self.places, self.places, indexing="ij")
        return ((low < high) & (high <= self.top) | (low > high) & (high >= self.top)).astype(int)

    @functools.cached_property
    def pairs(self) -> float:
        """The number of pairs of observations that are compared."""
        counts = np.array(self.counts, dtype=np.float64)
        return float(counts @ self.rises @ counts)


def find_blocks(groups: Sequence[Patterns], place: Array, top: int) -> Tally[Block]:
    """Find the distinct blocks that have a pair to compare, and count how often each occurs."""
    blocks: Tally[Block] = Tally()
    for pattern in (pattern for group in groups for pattern in group):
        counts = np.bincount(place[pattern.treatments], pattern.counts).astype(np.int64)
        present = np.flatnonzero(counts)
        block = Block(top, *(tuple(x.tolist()) for x in (present, counts[present], pattern.sizes)))
        if block.pairs:
            blocks[block] += pattern.frequency
    return blocks


def exact_tails(
    blocks: Tally[Block], observed: float, budget: float, progress: Progress
) -> Array | None:
    """Return the three exact tail probabilities of the count, or None if they exceed the budget.

    ``observed`` is the observed count minus its null mean. ``budget`` is in nanoseconds.
    """
    terms, spent = [], 0.0
    for block, times in blocks.items():
        term = _term(block)
        if term is None or (spent := spent + term.cost) > budget:
            return None
        terms.append(convolution.repeated(term, times))
    terms = convolution.two_terms([terms])
    if (cost := convolution.cost(terms)) > budget:
        return None
    with progress("exact", cost) as tick:
        return convolution.tails([term.compute(tick) for term in terms], np.array([observed]))[:, 0]


def sampled_tails(blocks: Tally[Block], observed: float, job: Resampling) -> Array:
    """Estimate the three tail probabilities of the count by resampling.

    If it is faster, the total of many identical blocks is drawn in one step from the exact
    distribution of one such block.
    """
    laws = {}
    for block, times in blocks.items():
        cells, term = len(block.places) * len(block.sizes), _term(block)
        if cells > _limits.TABLE_CELLS // 5:
            raise LimitError(
                f"Each resample would permute a table of {cells:,} cells, which is too large. "
                "Round the response, or fit with method='asymptotic'."
            )
        if term and term.cost + 30 * job.n * term.length < min(30 * job.n * times * cells, REACH):
            laws[block] = term.compute(ignore)
    counter = Counter(np.array([observed]))
    with job.progress("resampling", job.n * len(blocks)) as tick:
        for start in range(0, job.n, _BATCH):
            total = np.zeros(min(_BATCH, job.n - start))
            for block, times in blocks.items():
                if block in laws:
                    total += _from_law(laws[block], times, len(total), job.rng)
                else:
                    total += _from_tables(block, times, replace(job, n=len(total), progress=silent))
                tick(len(total))
            counter.add(total[None])
    return counter.sampled()[:, 0]


def _from_law(law: Discrete, times: int, n: int, rng: np.random.Generator) -> Array:
    """Draw n values of the sum of ``times`` independent copies of a distribution."""
    chance, step = law.probability / law.probability.sum(), max(1, 2**20 // len(law.values))
    parts = (rng.multinomial(times, chance, min(step, n - i)) for i in range(0, n, step))
    return np.concatenate([part @ law.values for part in parts])


def _from_tables(block: Block, times: int, job: Resampling) -> Array:
    """Draw the total count of ``times`` identical blocks, minus its mean, from random tables."""
    counts, sizes = np.array(block.counts), np.array(block.sizes)
    t, runs = len(counts), len(sizes)
    parts = np.arange(t), counts, np.arange(runs), sizes, np.array(1)
    one = Patterns(*(part[None] for part in parts))
    features = Features.of(sparse.eye_array(runs, format="csr"), None, t)
    expected, total, n_drawn = np.outer(counts, sizes / sizes.sum()), np.zeros(job.n), 0
    for deviations in resamples([one], features, replace(job, n=job.n * times)):
        tables = np.rint(deviations + expected)
        below = placements(tables)
        counted = np.einsum("bjr,bjr->b", block.rises.T @ below, tables) - block.pairs / 2
        total += np.bincount((n_drawn + np.arange(len(tables))) // times, counted, job.n)
        n_drawn += len(tables)
    return total


def _term(block: Block) -> Term | None:
    """Plan the distribution of one block's count minus its mean. Return None if it is too large."""
    if block.pairs > 1e6:
        return None
    return _tied(block) if max(block.sizes) > 1 else _untied(block)


def _untied(block: Block) -> Term:
    """Plan the distribution for a block without ties.

    Each place is compared with all the places that it should exceed. These Mann-Whitney counts are
    independent, so their distributions are convolved.
    """
    terms = []
    for count, others in zip(block.counts, np.array(block.counts) @ block.rises, strict=True):
        if others:
            law = BlockLaw.of_two_groups(count, int(others))
            terms.append(block_term(law, 1.0, BlockLaw.probabilities))
    return functools.reduce(convolution.add, terms)


def _tied(block: Block) -> Term | None:
    """Plan the distribution for a block with ties. Return None if it is too large.

    The runs are assigned to the places in turn, starting with the lowest. A state records how many
    observations each place has received so far.
    """
    counts, width = np.array(block.counts), int(2 * block.pairs) + 1
    if np.log1p(counts).sum() > 13:
        return None
    used = np.indices(tuple(counts + 1)).reshape(len(counts), -1).T
    depth = used.sum(axis=1)
    layer = np.bincount(depth)
    sizes, dealt = np.array(block.sizes), np.cumsum(block.sizes)
    if 40 * layer.max() * width > MEMORY:
        return None
    cost = float(layer[sizes] @ (3e4 + 4.0 * layer[dealt - sizes] * width))

    def compute(tick: Tick) -> Discrete:
        place = np.empty(len(used), dtype=np.int64)
        place[np.argsort(depth, kind="stable")] = ranges(0 * layer, layer)
        states, law = used[:1], np.ones((1, 1))
        for size, total in zip(sizes, dealt, strict=True):
            grown = np.zeros((layer[total], width + law.shape[1]))
            for way in used[depth == size]:
                fits = np.flatnonzero((states + way <= counts).all(axis=1))
                before = states[fits]
                target = place[np.ravel_multi_index((before + way).T, counts + 1)]
                doubled = (2 * before + way) @ block.rises @ way
                log_ways = _log_choose(counts - before, way).sum(axis=1)
                chance = np.exp(log_ways - _log_choose(dealt[-1] - total + size, size))
                columns = doubled[:, None] + np.arange(law.shape[1])
                grown[target[:, None], columns] += law[fits] * chance[:, None]
            states, law = (
                used[depth == total],
                grown[:, : np.flatnonzero(grown.any(axis=0))[-1] + 1],
            )
        tick(cost)
        return Discrete.on_lattice(-block.pairs / 2, 0.5, law[0])

    # The variance is used only to limit the length of a sum of terms, so an upper bound is enough.
    return Term(0.5, width, block.pairs * math.fsum(block.counts) / 6, cost, compute)


def _log_choose(n: Array, r: Array) -> Array:
    return gammaln(n + 1) - gammaln(r + 1) - gammaln(n - r + 1)
