"""What is supposed to be true, and how studies of any size are drawn from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from ... import _limits
from ..._arrays import Array
from ..._design.factors import check_treatments
from ..._design.spec import COMPLETE, ONE_WAY, Origin
from ..._engine import batch
from ..._engine.null.tails import outward
from ..._engine.scores.polynomials import orthonormal
from ..._errors import LimitError, SmoothRankError
from ..._fit.analysis import TAILS
from ..._fit.named_tests import Kind, NamedTest
from ..._fit.options import check_alternative
from ..._messages import check_flag, listing, show
from ..._notes import Note

# Draws n units for each of some simulations: slots x n x simulations.
Draw = Callable[[np.random.Generator, int, int], Array]


@dataclass(frozen=True, eq=False)
class Scenario:
    """A unit is one block, or one observation of each group.

    Attributes
    ----------
    unit
        The test, on the design of one unit.
    rate
        About what each unit adds to the noncentrality; 0 if no number of them gives power.
    """

    unit: batch.Design
    blocked: bool
    draw: Draw
    rate: float
    test: NamedTest
    alternative: str
    description: str
    notes: tuple[Note, ...] = ()
    origin: Origin | None = None

    def design(self, n: int) -> batch.Design:
        slots = self.unit.treatment
        block = np.tile(np.arange(n) * self.blocked, len(slots))
        return replace(self.unit, treatment=np.repeat(slots, n), block=block)


def supposed(
    shifts: Any, probabilities: Any, blocks: Any, ordered: Any, alternative: Any
) -> Scenario:
    """Normal errors about some shifts, or ratings with some probabilities."""
    if (shifts is None) == (probabilities is None):
        raise SmoothRankError(
            "Give either shifts, such as [0, 0.5, 1] in standard deviations, or probabilities, "
            "with a row for each treatment and a column for each rating."
        )
    blocked, ordered = check_flag("blocks", blocks), check_flag("ordered", ordered)
    side = check_alternative("alternative", alternative)
    given = _array("shifts", shifts, 1) if probabilities is None else _shares(probabilities)
    t, umbrella = len(given), side in ("peak", "valley")
    check_treatments(t, "the plan", True)
    if side != "two-sided" and (not ordered or t < 2 + umbrella):
        raise SmoothRankError(
            f"alternative={alternative!r} needs ordered=True, and {2 + umbrella} or more "
            "treatments."
        )
    draw: Draw
    if probabilities is None:
        draw, notes = (
            partial(_normal, given),
            [Note("normal-errors", "The errors are taken to be normal, with one spread.")],
        )
        wins, untied = ndtr((given[:, None] - given) / np.sqrt(2)), 1.0
        description = f"shifts of {', '.join(f'{x:g}' for x in given)} standard deviations"
    else:
        draw = partial(
            draw_ratings, given.cumsum(axis=1), np.arange(given.shape[1], dtype=np.float32)
        )
        wins = given @ (1 - given.cumsum(axis=1) + given / 2).T
        wins, untied = wins.T, 1 - (given.mean(axis=0) ** 3).sum()
        description = f"the given probabilities of {given.shape[1]} ratings, for {t} treatments"
        notes = (
            [
                Note(
                    "independent-ratings",
                    "A block's ratings are drawn independently. Tasters who differ in how they use "
                    "the scale are not allowed for: a pilot's res.power() has them.",
                )
            ]
            if blocked
            else []
        )
    degree = 1 + umbrella if ordered else 0
    unit = batch.Design(
        np.arange(t), np.zeros(t, np.int64), "ranks", np.arange(1.0, t + 1), degree, TAILS[side]
    )
    # The mean score, with ranks scaled to run from -1/2 to 1/2, over its null spread.
    means = (wins.mean(axis=1) - 0.5) * np.sqrt(12 / max(untied, 1e-12) * (t / (t + 1)) ** blocked)
    test = Kind(COMPLETE if blocked else ONE_WAY, "ranks", t == 2, False).test(degree)
    return Scenario(unit, blocked, draw, _rate(unit, means), test, side, description, tuple(notes))


def _rate(unit: batch.Design, means: Array) -> float:
    if not unit.degree:
        return float(means @ means)
    assert unit.x is not None
    contrast = orthonormal(unit.x, np.ones(len(means)), unit.degree)[-1]
    return max(float(outward(contrast @ means / np.linalg.norm(contrast), unit.tail)), 0.0) ** 2


def check_observations(n: int) -> None:
    if n > _limits.SIMULATED_OBSERVATIONS:
        raise LimitError(
            f"A simulated study would have {n:,} observations; the limit is "
            f"{_limits.SIMULATED_OBSERVATIONS:,}. Give a smaller n, or a larger effect."
        )


def _normal(shifts: Array, rng: np.random.Generator, n: int, size: int) -> Array:
    y = rng.standard_normal((len(shifts), n, size))
    y += shifts[:, None, None]
    return y


def draw_ratings(
    cumulative: Array, values: Array, rng: np.random.Generator, n: int, size: int
) -> Array:
    return np.array(
        [values[np.searchsorted(row[:-1], rng.random((n, size)), "right")] for row in cumulative]
    )


def _array(name: str, given: Any, ndim: int) -> Array:
    try:
        array = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.ndim != ndim or min(array.shape) < 2 or not np.isfinite(array).all():
        each = "a number" if ndim == 1 else "a row of two or more numbers"
        raise SmoothRankError(
            f"{name} must have {each} for each of two or more treatments; got {show(given)}."
        )
    return array


def _shares(given: Any) -> Array:
    shares = _array("probabilities", given, 2)
    sums = shares.sum(axis=1)
    if shares.min() < 0 or np.abs(sums - 1).max() > 0.0151:
        raise SmoothRankError(
            "Each row of probabilities is one treatment's, so it must be 0 or more and add up to "
            f"1. The rows add up to {listing(np.round(sums, 3))}. Divide counts by their row's "
            "total."
        )
    return shares / sums[:, None]
