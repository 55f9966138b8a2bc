"""Estimates the power at one sample size by simulation."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..._engine import batch, threads
from ..._engine.null.tails import Progress, silent
from .scenario import Draw, Scenario, check_observations

# A smaller study that is simulated instead of a large one has about _OBSERVATIONS observations,
# but at least _UNITS units.
_OBSERVATIONS, _UNITS = 4000, 500


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulates a scenario at any sample size.

    ``size`` is the number of studies to simulate at each sample size. ``power_by_n`` stores the
    power at each sample size that has already been simulated.
    """

    scenario: Scenario
    alpha: float
    size: int
    seed: int
    workers: int
    power_by_n: dict[int, float] = field(default_factory=dict)

    def simulated(self, n: int) -> tuple[int, Draw]:
        """Return the sample size to simulate for a study of size ``n``, and the `Draw` to use.

        In a large study, the power depends only on the differences multiplied by the square root of
        n. So a smaller study with larger differences can be simulated instead.
        """
        scenario = self.scenario
        m = max(_UNITS, _OBSERVATIONS // len(scenario.unit.treatment))
        if n > 2 * m and scenario.magnified and (draw := scenario.magnified(math.sqrt(n / m))):
            return m, draw
        return n, scenario.draw

    def power(self, n: int, progress: Progress = silent) -> float:
        """Return the proportion of simulated studies of size ``n`` that are significant."""
        if n in self.power_by_n:
            return self.power_by_n[n]
        check_observations(n * len(self.scenario.unit.treatment))
        simulated_n, draw = self.simulated(n)
        design, stream = (
            self.scenario.design(simulated_n),
            threads.streams(np.random.default_rng(self.seed)),
        )

        def rejections(start: int) -> tuple[int, int]:
            size = min(design.width, self.size - start)
            y = draw(stream(n, start), simulated_n, size).reshape(-1, size)
            return size, int((batch.run(design, y).pvalue <= self.alpha).sum())

        total, starts = 0, range(0, self.size, design.width)
        with progress(f"simulating n = {n:,}", self.size) as tick:
            for size, count in threads.in_order(rejections, starts, self.workers):
                total += count
                tick(size)
        return self.power_by_n.setdefault(n, total / self.size)
