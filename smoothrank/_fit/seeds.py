"""Random generators, and the seeds that repeat them."""

from __future__ import annotations

import secrets
from typing import Any

import numpy as np

from .._errors import SmoothRankError
from .._messages import show


def generator(rng: Any) -> tuple[np.random.Generator, int | None]:
    """Make a random generator from ``rng``, which can be anything that SciPy's ``rng`` accepts.

    The second result is the seed that repeats the generator, or None if no seed is known.
    """
    if rng is None:
        rng = secrets.randbits(32)
    if isinstance(rng, np.random.RandomState):
        rng = rng.randint(2**31, size=4)
    try:
        return np.random.default_rng(rng), int(rng) if isinstance(rng, int | np.integer) else None
    except (TypeError, ValueError):
        raise SmoothRankError(
            "rng must be None, a whole number that is 0 or more, or a numpy Generator; got "
            f"{show(rng)}."
        ) from None


def fixed_seed(rng: Any) -> int:
    """A seed from which work can be repeated later: ``rng`` itself, or one drawn from it."""
    random, seed = generator(rng)
    return int(random.integers(2**32)) if seed is None else seed
