"""The least size that has enough power."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import chdtri, chndtr, chndtrinc, ndtr, ndtri

from ... import _limits
from ..._engine.null.tails import BOTH, Progress
from ..._errors import LimitError, SmoothRankError
from .simulation import Simulation

_LEAST = 2
# From this n, one more unit adds less power than a simulation can see, and a curve is fitted. The
# sign test's power rises in a saw-tooth until ten times that.
_SMOOTH = 200
# The shares of the simulations that the curve's points take, each at the best n so far.
_SHARES = 0.2, 1.0, 1.0


def least_size(run: Simulation, target: float, progress: Progress) -> tuple[int, float, int]:
    """That n, its power, and the number of simulations that the power rests on."""
    scenario = run.scenario
    most = _limits.SIMULATED_OBSERVATIONS // len(scenario.unit.treatment)
    if scenario.rate < 1e-12:
        raise SmoothRankError(
            f"No n gives a power of {target:g}: there is no effect that this test "
            f"({scenario.test.name}, {scenario.alternative}) can find. Check the differences, "
            "their order and the alternative."
        )
    guess = _noncentrality(run, target) / scenario.rate
    found = None
    if guess <= most:
        smooth = guess >= _SMOOTH * (10 if scenario.is_sign_test else 1)
        found = _on_the_curve(run, target, guess, most, progress) if smooth else None
        found = found or _bracketed(run, target, guess, most, progress)
    if found is None:
        raise LimitError(
            f"The effect is too small to plan by simulation: a power of {target:g} needs more "
            f"than n = {most:,}. A formula suggests about {guess:,.0f}."
        )
    return found


def _on_the_curve(
    run: Simulation, target: float, guess: float, most: int, progress: Progress
) -> tuple[int, float, int] | None:
    """Noncentrality grows in step with n, and each simulation estimates how fast.

    It is None if one lands so far from the target that the curve cannot be trusted.
    """
    needed, rates, sizes = _noncentrality(run, target), [], []
    for i, share in enumerate(_SHARES):
        # Each has a stream of its own, in case two are at one n.
        own = replace(run, size=max(1, round(share * run.size)), seed=run.seed + i, found={})
        n = round(guess)
        power = own.power(n, progress)
        error = np.sqrt(target * (1 - target) / own.size)
        if not run.alpha < power < 1 or (i and abs(power - target) > 0.03 + 4 * error):
            return None
        rates.append(_noncentrality(run, power) / n)
        sizes.append(own.size)
        guess = needed / np.average(rates, weights=sizes)
        if not _LEAST <= guess <= most:
            return None
    n = int(np.ceil(guess))
    return n, max(_power(run, needed * n / guess), target), sum(sizes)


def _bracketed(
    run: Simulation, target: float, guess: float, most: int, progress: Progress
) -> tuple[int, float, int] | None:
    """Steps out from a guess until the target is bracketed, and then halves the gap."""
    low, high, n = _LEAST - 1, most + 1, max(_LEAST, round(guess))
    step = max(1, n // 12)
    while high - low > 1:
        low, high = (low, n) if run.power(n, progress) >= target else (n, high)
        if high > most or low < _LEAST:
            n, step = min(max(n + (step if high > most else -step), _LEAST), most), 2 * step
        else:
            n = (low + high) // 2
    return None if high > most else (high, run.power(high), run.size)


def _df(run: Simulation) -> int:
    unit = run.scenario.unit
    return 1 if unit.degree else unit.shape[1] - 1


def _noncentrality(run: Simulation, power: float) -> float:
    """At which a large sample's test has this power."""
    if power <= run.alpha:
        return 0.0
    if run.scenario.unit.tail != BOTH:
        return float((ndtri(power) - ndtri(run.alpha)) ** 2)
    return float(chndtrinc(chdtri(_df(run), run.alpha), _df(run), 1 - power))


def _power(run: Simulation, noncentrality: float) -> float:
    if run.scenario.unit.tail != BOTH:
        return float(ndtr(np.sqrt(noncentrality) + ndtri(run.alpha)))
    return float(1 - chndtr(chdtri(_df(run), run.alpha), _df(run), noncentrality))
