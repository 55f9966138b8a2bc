"""The sampler for any block: sort random keys that carry the observation in their low bits."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..._arrays import Array, offsets
from ..features import Features
from ..patterns import Patterns

# Keys sorted at a time: they stay in the processor's cache.
_CHUNK = 1 << 16


def cost(patterns: Patterns, features: Features) -> Array:
    """Nanoseconds a resample, for each pattern."""
    each = 7 + min(features.p, 40) / 2
    return patterns.frequency * (40 + each * patterns.sizes.sum(axis=1))


class Shuffles:
    """Draws the sums of some blocks of one size."""

    def __init__(self, groups: list[Patterns], features: Features) -> None:
        blocks = [group.blocks() for group in groups]
        k = int(blocks[0].sizes[0].sum())
        rows = np.concatenate([np.repeat(features.rows(b.runs), b.sizes.ravel()) for b in blocks])
        rows = rows.reshape(-1, k).astype(np.int32)
        treatments = np.concatenate([np.repeat(b.treatments, b.counts.ravel()) for b in blocks])
        self._features, self._n = features, rows.size
        self._base = rows.min(axis=1, keepdims=True) * (features.kinds is None)
        self._tags = rows - self._base
        self._bits = int(self._tags.max()).bit_length()
        self._order = np.argsort(treatments, kind="stable") if len(rows) > 1 else None
        self._step = max(1, _CHUNK // self._n)
        counts = np.bincount(treatments, minlength=features.t)
        self._edges = offsets(np.tile(counts, self._step)).astype(np.int32)
        self._ones = np.ones(self._step * self._n)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        t, matrix = self._features.t, self._features.matrix
        total = np.empty((size, t * self._features.p))
        for i in range(0, size, self._step):
            n = min(self._step, size - i)
            rows = self._shuffle(n, rng)
            if self._base.any():
                rows += self._base
            if self._order is not None:
                rows = rows.reshape(n, -1).take(self._order, axis=1)
            # A sparse product gathers each treatment's rows and adds them in one pass.
            parts = self._ones[: rows.size], rows.ravel(), self._edges[: n * t + 1]
            counts = sparse.csr_array(parts, shape=(n * t, matrix.shape[0]))
            total[i : i + n] = self._features.add_up(counts).reshape(n, -1)
        return total

    def _shuffle(self, n: int, rng: np.random.Generator) -> Array:
        """Resamples x blocks x k: each block's tags in random order."""
        tags = np.broadcast_to(self._tags, (n, *self._tags.shape))
        pairs = tags.shape[2] ** 2 / 2
        for width, kind in ((32, np.uint32), (64, np.uint64)):
            if pairs < 0.05 * 2.0 ** (width - self._bits):
                keys = self._sorted_keys(self._tags.astype(kind), tags.shape, rng)
                keys &= kind((1 << self._bits) - 1)
                return keys.view(np.int32) if width == 32 else keys.astype(np.int32)
        return rng.permuted(tags, axis=2)

    def _sorted_keys(self, tags: Array, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        size, k, kind = int(np.prod(shape)), shape[-1], tags.dtype.type
        words = rng.integers(0, 2**64, -(-size * tags.itemsize // 8), dtype=np.uint64)
        keys = words.view(kind)[:size].reshape(shape)
        keys &= ~kind((1 << self._bits) - 1)
        keys |= tags
        keys.sort(axis=-1)
        # Keys whose random parts are equal would sort by their tags. Those blocks are drawn
        # again, which leaves every order exactly as likely as any other.
        flat = keys.ravel()
        clash = (flat[1:] ^ flat[:-1]) < kind(1 << self._bits)
        clash[k - 1 :: k] = False
        if clash.any():
            again = np.unique(np.flatnonzero(clash) // k)
            redrawn = self._sorted_keys(tags[again % len(tags)], (len(again), k), rng)
            keys.reshape(-1, k)[again] = redrawn
        return keys
