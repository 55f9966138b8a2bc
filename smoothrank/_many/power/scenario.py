"""What is supposed to be true, and how studies of any size are drawn from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, get_args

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
from ..._fit.scorings import SCORINGS, Scoring
from ..._messages import check_choice, check_flag, listing, show
from ..._notes import Note

# Draws n units for each of some simulations: slots x n x simulations.
Draw = Callable[[np.random.Generator, int, int], Array]
PlannedScores = Literal["ranks", "normal", "signed-ranks", "quade"]


@dataclass(frozen=True, eq=False)
class Scenario:
    """A unit is one block, or as many observations of each group as its allocation says.

    Attributes
    ----------
    unit
        The test, on the design of one unit.
    rate
        About what each unit adds to the noncentrality; 0 if no number of them gives power.
    magnified
        Draws with the differences multiplied by a factor; or gives None if they cannot be.
    """

    unit: batch.Design
    blocked: bool
    draw: Draw
    rate: float
    test: NamedTest
    shown_test: NamedTest
    alternative: str
    description: str
    notes: tuple[Note, ...] = ()
    origin: Origin | None = None
    magnified: Callable[[float], Draw | None] | None = None

    @property
    def is_sign_test(self) -> bool:
        return self.blocked and len(self.unit.treatment) == 2 and self.unit.scoring.on_ranks

    def design(self, n: int) -> batch.Design:
        slots = self.unit.treatment
        block = np.tile(np.arange(n) * self.blocked, len(slots))
        return replace(self.unit, treatment=np.repeat(slots, n), block=block)


def supposed(
    shifts: Any,
    probabilities: Any,
    blocks: Any,
    ordered: Any,
    alternative: Any,
    scores: Any,
    allocation: Sequence[int] | None,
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
    scoring, slots = _scoring(scores, t, blocked), allocated(allocation, t, blocked)
    sizes, notes = np.bincount(slots), []
    if probabilities is None:
        magnified: Any = partial(_shifted, given[slots])
        wins, untied = ndtr((given[:, None] - given) / np.sqrt(2)), 1.0
        description = f"shifts of {', '.join(f'{x:g}' for x in given)} standard deviations"
        notes.append(Note("normal-errors", "The errors are taken to be normal, with one spread."))
    else:
        magnified = partial(_rated, given[slots])
        wins = (given @ (1 - given.cumsum(axis=1) + given / 2).T).T
        untied = 1 - (given[slots].mean(axis=0) ** 3).sum()
        description = f"the given probabilities of {given.shape[1]} ratings, for {t} treatments"
        text = (
            "A block's ratings are drawn independently. Tasters who differ in how they use the "
            "scale are not allowed for: a pilot's res.power() has them."
        )
        notes += [Note("independent-ratings", text)] if blocked else []
    if blocked and t == 2 and scores is None:
        text = (
            "With two treatments in blocks, this is the sign test. For Wilcoxon's signed-rank "
            "test, which Pair(after, before) runs, give scores='signed-ranks'."
        )
        spread = " A difference has a standard deviation of sqrt(2), in the units of the shifts."
        notes.insert(0, Note("sign-test", text + (spread if probabilities is None else "")))
    degree = 1 + umbrella if ordered else 0
    unit = batch.Design(slots, 0 * slots, scoring, np.arange(1.0, t + 1), degree, TAILS[side])
    # The mean score, with ranks scaled to run from -1/2 to 1/2, over its null spread.
    lost = t / (t + 1) if blocked and scoring.on_ranks else 1.0
    means = (wins[:, slots].mean(axis=1) - 0.5) * np.sqrt(12 / max(untied, 1e-12) * lost)
    family = COMPLETE if blocked else ONE_WAY
    kind = Kind(family, scoring.name, t == 2, binary=False, matched_pairs=blocked and t == 2)
    return Scenario(
        unit=unit,
        blocked=blocked,
        draw=magnified(1.0),
        rate=_rate(unit, means, sizes),
        test=kind.test(degree),
        shown_test=kind.shown(degree),
        alternative=side,
        description=description,
        notes=tuple(notes),
        magnified=magnified,
    )


def _scoring(scores: Any, t: int, blocked: bool) -> Scoring:
    name = "ranks" if scores is None else check_choice("scores", scores, get_args(PlannedScores))
    if not blocked and "groups" not in SCORINGS[name].suits.kinds:
        raise SmoothRankError(f"scores={name!r} is for matched data. Give blocks=True.")
    if name == "signed-ranks" and t > 2:
        raise SmoothRankError(
            f"scores='signed-ranks' is for two treatments, and there are {t}. Use scores='quade'."
        )
    return SCORINGS[name]


def allocated(allocation: Sequence[int] | None, t: int, blocked: bool) -> Array:
    """The treatment of each observation in a unit."""
    if allocation is not None and (blocked or len(allocation) != t):
        raise SmoothRankError(
            "allocation is for independent groups. In blocks, leave it out."
            if blocked
            else f"allocation has {len(allocation)} numbers for {t} groups. Give one for each."
        )
    return np.repeat(np.arange(t), allocation or 1)


def _rate(unit: batch.Design, means: Array, sizes: Array) -> float:
    if not unit.degree:
        return float(sizes @ means**2)
    assert unit.x is not None
    contrast = orthonormal(unit.x, sizes, unit.degree)[-1]
    z = sizes * contrast @ means / np.sqrt(sizes @ contrast**2)
    return max(float(outward(z, unit.tail)), 0.0) ** 2


def check_observations(n: int) -> None:
    if n > _limits.SIMULATED_OBSERVATIONS:
        raise LimitError(
            f"A simulated study would have {n:,} observations; the limit is "
            f"{_limits.SIMULATED_OBSERVATIONS:,}. Give a smaller n, or a larger effect."
        )


def _shifted(shifts: Array, factor: float) -> Draw:
    return partial(_normal, shifts * factor)


def _rated(shares: Array, factor: float) -> Draw | None:
    mean = shares.mean(axis=0)
    away = (shares - mean) * factor
    if factor > 1 and (np.abs(away) > mean / 2).any():
        return None
    ratings = np.arange(shares.shape[1], dtype=np.float32)
    return partial(draw_ratings, (mean + away).cumsum(axis=1), ratings)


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
