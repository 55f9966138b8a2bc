"""The sampler for any block: shuffle its observations.

Small blocks are shuffled by sorting random keys that carry the observation in their low bits,
which vector instructions do several times faster than swapping.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...._arrays import Array, offsets
from ..features import Features
from ..patterns import Patterns

# Observations shuffled at a time: they stay in the processor's cache.
_CHUNK = 1 << 18
# A key has 16 random bits above a 16-bit tag. Longer rows sort slowly and clash often.
_TAG_BITS = 16
_SORTED = 256


def cost(patterns: Patterns, features: Features) -> Array:
    """Nanoseconds a resample, for each pattern."""
    k = patterns.sizes.sum(axis=1)
    each = np.where(k <= _SORTED, 3, 10) + min(features.p, 40) / 2
    return patterns.frequency * (40 + each * k)


class Shuffles:
    """Draws the sums of some blocks of one size. Each position belongs to one treatment."""

    def __init__(self, groups: list[Patterns], features: Features) -> None:
        blocks = [group.blocks() for group in groups]
        k = int(blocks[0].sizes[0].sum())
        rows = np.concatenate([np.repeat(features.rows(b.runs), b.sizes.ravel()) for b in blocks])
        treatments = np.concatenate([np.repeat(b.treatments, b.counts.ravel()) for b in blocks])
        self._features = features
        self._total = np.bincount(rows, minlength=features.matrix.shape[0]) @ features.matrix

        rows = rows.reshape(-1, k).astype(np.int32)
        base = rows.min(axis=1, keepdims=True) * (rows.max() >= 1 << _TAG_BITS)
        tags = rows - base
        self._sorting = k <= _SORTED and tags.max() < 1 << _TAG_BITS
        self._borders = np.flatnonzero(np.diff(treatments.reshape(-1, k)).any(axis=0))

        # The last treatment's sums are what the others leave, so its positions are not gathered.
        counts = np.bincount(treatments, minlength=features.t)
        self._last = int(treatments.max())
        counts[self._last] = 0
        n = int(counts.sum())
        self._taken = np.argsort(treatments, kind="stable")[:n] if len(rows) > 1 else slice(n)
        self._base = np.repeat(base, k)[self._taken] if base.any() else None
        self._step = max(1, min(_CHUNK // rows.size, 8 * _CHUNK // self._total.size // features.t))
        # A row for each resample and treatment. A product with it gathers and adds in one pass.
        edges = offsets(np.tile(counts, self._step)).astype(np.int32)
        self._picks = sparse.csr_array(
            (np.ones(edges[-1]), np.zeros(edges[-1], dtype=np.int32), edges),
            shape=(len(edges) - 1, features.matrix.shape[0]),
        )
        self._tags = np.tile(tags, (self._step, 1))

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        t, p = self._features.t, self._features.p
        sums, picks = np.empty((size, t, p), order="F"), self._picks.indices.reshape(self._step, -1)
        for i in range(0, size, self._step):
            n = min(self._step, size - i)
            tags = self._tags[: n * len(self._tags) // self._step]
            if self._sorting:
                keys = self._sorted_keys(tags, rng).reshape(n, -1)
                np.bitwise_and(keys[:, self._taken], (1 << _TAG_BITS) - 1, out=picks[:n])
            else:
                # numpy swaps eight-byte items fastest.
                shuffled = tags.astype(np.int64)
                rng.permuted(shuffled, axis=1, out=shuffled)
                picks[:n] = shuffled.reshape(n, -1)[:, self._taken]
            if self._base is not None:
                picks[:n] += self._base
            sums[i : i + n] = self._features.add_up(self._picks).reshape(-1, t, p)[:n]
        sums[:, self._last] = self._total - sums.sum(axis=1)
        return sums

    def _sorted_keys(self, tags: Array, rng: np.random.Generator) -> Array:
        """Each row's tags in random order, under random high bits."""
        random = random_words(-(-tags.size // 4), rng).view(np.int32)
        halves = np.empty((2, len(random)), dtype=np.int32)
        np.left_shift(random, _TAG_BITS, out=halves[0])
        np.bitwise_and(random, -1 << _TAG_BITS, out=halves[1])
        flat = halves.ravel()[: tags.size]
        keys, k = flat.reshape(tags.shape), tags.shape[1]
        keys |= tags
        keys.sort(axis=1)
        # Equal random parts sort by their tags, which matters where they straddle two treatments.
        # Those rows are shuffled anew, so every deal is exactly as likely as any other.
        if 16 * len(self._borders) < k:
            gaps = keys[:, self._borders] ^ keys[:, self._borders + 1]
            again = np.flatnonzero(gaps >> _TAG_BITS == 0) // len(self._borders)
        else:
            clashes = np.flatnonzero((flat[1:] ^ flat[:-1]).view(np.uint32) < 1 << _TAG_BITS)
            again = clashes[clashes % k < k - 1] // k
        keys[again] = rng.permuted(keys[again], axis=1)
        return keys


def random_words(n: int, rng: np.random.Generator) -> Array:
    """64 random bits each. The raw output is quicker, but only PCG64's is known to be that wide."""
    if isinstance(rng.bit_generator, np.random.PCG64):
        return rng.bit_generator.random_raw(n)
    return rng.integers(0, 2**64, n, dtype=np.uint64)
