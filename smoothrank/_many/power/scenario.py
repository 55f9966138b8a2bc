"""The assumptions of a power calculation, and how studies are simulated under them."""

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

# A function of a generator, n and a number of simulations. It draws n units for each simulation,
# as an array of slots x n x simulations. A slot is the position of one observation in a unit.
Draw = Callable[[np.random.Generator, int, int], Array]
PlannedScores = Literal["ranks", "normal", "signed-ranks", "quade"]


@dataclass(frozen=True, eq=False)
class Scenario:
    """The assumed differences between the treatments, and the test to apply.

    A study of size n consists of n *units*. With blocks, a unit is one block. Otherwise, it has as
    many observations of each group as the allocation says, which is one by default.

    Attributes
    ----------
    unit
        The test, and the design of one unit.
    draw
        The function that simulates the data.
    rate
        The approximate amount that each unit adds to the noncentrality of the test. It is 0 if the
        test cannot detect the differences with any number of units.
    magnified
        A function that takes a factor, and returns a `Draw` in which the differences are multiplied
        by that factor. It returns None if they cannot be made so large.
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
        """Return the kernel's design for a study of ``n`` units."""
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
    """Check the arguments of `smoothrank.power`, and return the scenario that they describe.

    The responses are either ``shifts`` plus normal errors, or ratings with ``probabilities``.
    """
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
        notes.append(
            Note(
                "normal-errors",
                "The errors are assumed to be normal, with the same spread for every treatment.",
            )
        )
    else:
        magnified = partial(_rated, given[slots])
        wins = (given @ (1 - given.cumsum(axis=1) + given / 2).T).T
        untied = 1 - (given[slots].mean(axis=0) ** 3).sum()
        description = f"the given probabilities of {given.shape[1]} ratings, for {t} treatments"
        text = (
            "The ratings in a block are drawn independently. This ignores differences in how "
            "tasters use the scale. To include them, fit a pilot study and use res.power()."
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
    unit = batch.Design(
        treatment=slots,
        block=0 * slots,
        scoring=scoring,
        x=np.arange(1.0, t + 1),
        degree=degree,
        tail=TAILS[side],
    )
    # Each treatment's expected score, divided by the standard deviation of a score under the null
    # hypothesis. The ranks are scaled to run from -1/2 to 1/2.
    block_factor = t / (t + 1) if blocked and scoring.on_ranks else 1.0
    means = (wins[:, slots].mean(axis=1) - 0.5) * np.sqrt(12 / max(untied, 1e-12) * block_factor)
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
    """Return the `Scoring` named ``scores``, after checking that it suits the planned design."""
    planned = get_args(PlannedScores)
    if isinstance(scores, str) and scores in SCORINGS and scores not in planned:
        raise SmoothRankError(
            f"A study cannot be planned from effects with scores={scores!r}. Use one of "
            f"{listing(planned)}."
        )
    name = "ranks" if scores is None else check_choice("scores", scores, planned)
    if not blocked and "groups" not in SCORINGS[name].suits.kinds:
        raise SmoothRankError(f"scores={name!r} is for matched data. Give blocks=True.")
    if name == "signed-ranks" and t > 2:
        raise SmoothRankError(
            f"scores='signed-ranks' is for two treatments, and there are {t}. Use scores='quade'."
        )
    return SCORINGS[name]


def allocated(allocation: Sequence[int] | None, t: int, blocked: bool) -> Array:
    """Return the treatment of each observation in one unit, for ``t`` treatments."""
    if allocation is not None and (blocked or len(allocation) != t):
        raise SmoothRankError(
            "allocation is for independent groups. In blocks, leave it out."
            if blocked
            else f"allocation has {len(allocation)} numbers for {t} groups. Give one for each."
        )
    return np.repeat(np.arange(t), allocation or 1)


def _rate(unit: batch.Design, means: Array, sizes: Array) -> float:
    """Return `Scenario.rate`, from each treatment's standardised mean and its size in a unit."""
    if not unit.degree:
        return float(sizes @ means**2)
    assert unit.x is not None
    contrast = orthonormal(unit.x, sizes, unit.degree)[-1]
    z = sizes * contrast @ means / np.sqrt(sizes @ contrast**2)
    return max(float(outward(z, unit.tail)), 0.0) ** 2


def check_observations(n: int) -> None:
    """Raise LimitError if a study of ``n`` observations is too large to simulate."""
    if n > _limits.SIMULATED_OBSERVATIONS:
        raise LimitError(
            f"A simulated study would have {n:,} observations; the limit is "
            f"{_limits.SIMULATED_OBSERVATIONS:,}. Give a smaller n, or a larger effect."
        )


def _shifted(shifts: Array, factor: float) -> Draw:
    """Return a `Draw` of normal responses whose means are ``shifts`` times ``factor``."""
    return partial(_normal, shifts * factor)


def _rated(shares: Array, factor: float) -> Draw | None:
    """Return a `Draw` of ratings, with the differences in ``shares`` multiplied by ``factor``.

    Return None if a factor above 1 would put a probability further from the mean probability of its
    rating than half of that mean.
    """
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
    """Draw ``values`` at random. ``cumulative`` has the cumulative probabilities of each slot."""
    return np.array(
        [values[np.searchsorted(row[:-1], rng.random((n, size)), "right")] for row in cumulative]
    )


def _array(name: str, given: Any, ndim: int) -> Array:
    """Convert the argument ``name`` to a finite array of ``ndim`` dimensions, or give an error."""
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
    """Check the argument ``probabilities``, and rescale each row so that it adds up to 1."""
    shares = _array("probabilities", given, 2)
    sums = shares.sum(axis=1)
    if shares.min() < 0 or np.abs(sums - 1).max() > 0.0151:
        raise SmoothRankError(
            "Each row of probabilities describes one treatment, so its values must be 0 or more "
            f"and add up to 1. The rows add up to {listing(np.round(sums, 3))}. If they are "
            "counts, divide each by the total of its row."
        )
    return shares / sums[:, None]
