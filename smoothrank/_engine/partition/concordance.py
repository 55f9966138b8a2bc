"""Counts of the pairs of observations that agree with an order of the treatments.

These are the Mann-Whitney counts that the Jonckheere test and the Mack-Wolfe test use. A tied pair
counts as one half. The *place* of a treatment is its position in the order.
"""

from __future__ import annotations

import numpy as np

from ..._arrays import Array, firsts
from ..layout import Layout
from ..ranks import placements


def rising_pairs(layout: Layout, place: Array) -> float:
    """Count the pairs within blocks in which the later treatment has the higher response.

    ``place`` has the place of each treatment. A treatment with a negative place is left out.

    Each binary digit of the places splits every range of places into two halves. One pass through
    the data in order of the response counts the pairs across all the splits of one digit. So the
    time is O(n log t).
    """
    places = place[layout.cell_treatment]
    taken = places >= 0
    places = places[taken].astype(np.int16)
    run, block = layout.cell_run[taken], layout.cell_blocks()[taken]
    count = layout.cell_count[taken].astype(np.float64)
    size, total = layout.cell_size[taken].astype(np.float64), 0.0
    for digit in range(int(place.max()).bit_length()):
        order = np.argsort(places >> (digit + 1), kind="stable")
        new_range = firsts(places[order] >> (digit + 1))
        ties = np.flatnonzero(new_range | firsts(run[order]))
        later = count[order] * ((places[order] >> digit) & 1)
        earlier = np.add.reduceat(size[order] * (later == 0), ties)
        passed = np.cumsum(earlier) - earlier
        restart = (new_range | firsts(block[order]))[ties]
        passed -= np.maximum.accumulate(passed * restart)
        total += np.add.reduceat(later, ties) @ (passed + earlier / 2)
    return float(total)


def pair_variance(layout: Layout, pairs: Array, imbalance: Array) -> Array:
    """Return the permutation variance of a count of pairs in each block (Daniels, 1944).

    The variance allows for ties. ``pairs`` is the number of pairs that are compared. To find
    ``imbalance``, take for each observation the number of observations that the order puts below
    it, minus the number that the order puts above it. ``imbalance`` is the sum of the squares of
    these differences.
    """
    k, size = layout.block_size.astype(np.float64), layout.run_size
    unequal = layout.by_block(size * (layout.spread(k) - size))
    lead = layout.by_block(size * (2 * layout.centred_ranks()) ** 2)
    triples = (imbalance - 2 * pairs) * (lead - unequal) / np.maximum(k - 2, 1) * (k > 2)
    return (triples + pairs * unequal) / np.maximum(4 * k * (k - 1), 1)


def chain_sums(counts: Array) -> tuple[Array, Array]:
    """Return ``pairs`` and ``imbalance`` (see `pair_variance`) for an increasing order.

    ``counts`` has a row for each block, with the number of observations at each place.
    """
    after = counts.sum(axis=-1, keepdims=True) - np.cumsum(counts, axis=-1)
    before = np.cumsum(counts, axis=-1) - counts
    return (counts * before).sum(axis=-1), (counts * (before - after) ** 2).sum(axis=-1)


def umbrella_sums(counts: Array, peak: int) -> tuple[float, float]:
    """Return ``pairs`` and ``imbalance`` for one block and an order that rises, then falls."""
    up, down = chain_sums(counts[: peak + 1]), chain_sums(counts[peak:])
    # The peak is in both the rising part and the falling part. Its two differences must be added
    # before they are squared, which gives this cross term.
    both = 2 * counts[peak] * counts[:peak].sum() * counts[peak + 1 :].sum()
    return float(up[0] + down[0]), float(up[1] + down[1] + both)


def umbrella_counts(tables: Array) -> tuple[Array, Array]:
    """Return the umbrella count for each possible peak, and the rank sum of each place.

    ``tables`` is batch x places x runs. The null mean is subtracted from each rank sum.
    """
    below = placements(tables)
    passed = np.cumsum(below, axis=1)
    over_earlier = np.einsum("bij,bij->bi", tables, passed - below)
    over_later = np.einsum("bij,bij->bi", tables, passed[:, -1:] - passed)
    counts = tables[0].sum(axis=1)
    lead = over_earlier + over_later - counts * (counts.sum() - counts) / 2
    return np.cumsum(over_earlier, axis=1) + np.cumsum(over_later[:, ::-1], axis=1)[:, ::-1], lead
