"""The search for the smallest sample size that has the target power."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import chdtri, chndtr, chndtrinc, ndtr, ndtri

from ... import _limits
from ..._engine.null.tails import BOTH, Progress
from ..._errors import LimitError, SmoothRankError
from .simulation import Simulation

_LEAST = 2
# From this n on, one more unit adds less power than a simulation can detect, so a curve is fitted.
# The power of the sign test goes up and down with n until n is ten times as large.
_SMOOTH = 200
# The fraction of n_simulations that is used for each point of the curve. Each point is simulated
# at the best estimate of n so far.
_SHARES = 0.2, 1.0, 1.0


def least_size(run: Simulation, target: float, progress: Progress) -> tuple[int, float, int]:
    """Find the smallest n at which the simulation ``run`` reaches the power ``target``.

    Return that n, its power, and the number of simulated studies that the power is based on.
    """
    scenario = run.scenario
    largest_n = _limits.SIMULATED_OBSERVATIONS // len(scenario.unit.treatment)
    if scenario.rate < 1e-12:
        raise SmoothRankError(
            f"No n gives a power of {target:g}: there is no effect that this test "
            f"({scenario.test.name}, {scenario.alternative}) can find. Check the differences, "
            "their order and the alternative."
        )
    guess = _noncentrality(run, target) / scenario.rate
    answer = None
    if guess <= largest_n:
        smooth = guess >= _SMOOTH * (10 if scenario.is_sign_test else 1)
        answer = _on_the_curve(run, target, guess, largest_n, progress) if smooth else None
        answer = answer or _bracketed(run, target, guess, largest_n, progress)
    if answer is None:
        raise LimitError(
            f"The effect is too small to plan by simulation: a power of {target:g} needs more "
            f"than n = {largest_n:,}. A formula suggests about {guess:,.0f}."
        )
    return answer


def _on_the_curve(
    run: Simulation, target: float, guess: float, largest_n: int, progress: Progress
) -> tuple[int, float, int] | None:
    """Find a large n by fitting a power curve to a few simulations, starting at ``guess``.

    The noncentrality is proportional to n, and each simulation estimates the constant of that
    proportion. Return the same values as `least_size`. Return None if a simulated power is so far
    from the target that the curve cannot be trusted, or if n leaves the allowed range.
    """
    needed, rates, sizes = _noncentrality(run, target), [], []
    for i, share in enumerate(_SHARES):
        # Each point has its own seed, so that two points at the same n are independent.
        trial = replace(run, size=max(1, round(share * run.size)), seed=run.seed + i, power_by_n={})
        n = round(guess)
        power = trial.power(n, progress)
        error = np.sqrt(target * (1 - target) / trial.size)
        if not run.alpha < power < 1 or (i and abs(power - target) > 0.03 + 4 * error):
            return None
        rates.append(_noncentrality(run, power) / n)
        sizes.append(trial.size)
        guess = needed / np.average(rates, weights=sizes)
        if not _LEAST <= guess <= largest_n:
            return None
    n = int(np.ceil(guess))
    return n, max(_power(run, needed * n / guess), target), sum(sizes)


def _bracketed(
    run: Simulation, target: float, guess: float, largest_n: int, progress: Progress
) -> tuple[int, float, int] | None:
    """Find n by bisection, after taking growing steps from ``guess`` to enclose the target.

    Return the same values as `least_size`, or None if even ``largest_n`` has too little power.
    """
    low, high, n = _LEAST - 1, largest_n + 1, max(_LEAST, round(guess))
    step = max(1, n // 12)
    while high - low > 1:
        low, high = (low, n) if run.power(n, progress) >= target else (n, high)
        if high > largest_n or low < _LEAST:
            n, step = (
                min(max(n + (step if high > largest_n else -step), _LEAST), largest_n),
                2 * step,
            )
        else:
            n = (low + high) // 2
    return None if high > largest_n else (high, run.power(high), run.size)


def _df(run: Simulation) -> int:
    unit = run.scenario.unit
    return 1 if unit.degree else unit.shape[1] - 1


def _noncentrality(run: Simulation, power: float) -> float:
    """Return the noncentrality at which the test has this ``power`` in a large sample."""
    if power <= run.alpha:
        return 0.0
    if run.scenario.unit.tail != BOTH:
        return float((ndtri(power) - ndtri(run.alpha)) ** 2)
    return float(chndtrinc(chdtri(_df(run), run.alpha), _df(run), 1 - power))


def _power(run: Simulation, noncentrality: float) -> float:
    """Return the power of the test at this ``noncentrality`` in a large sample."""
    if run.scenario.unit.tail != BOTH:
        return float(ndtr(np.sqrt(noncentrality) + ndtri(run.alpha)))
    return float(1 - chndtr(chdtri(_df(run), run.alpha), _df(run), noncentrality))
