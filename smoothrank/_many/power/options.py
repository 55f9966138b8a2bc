"""The options of a power calculation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ... import _limits
from ..._fit.analysis import ALPHA
from ..._messages import check_share, check_workers, count_to
from ..._options import Declared, option


@dataclass(frozen=True, eq=False)
class Planning(Declared):
    """See `smoothrank.power`."""

    n: int | None = option(None, count_to(_limits.SIMULATED_OBSERVATIONS))
    target: float | None = option(None, check_share)
    alpha: float = option(ALPHA, check_share)
    n_simulations: int = option(10_000, count_to(_limits.RESAMPLES))
    rng: Any = option(None)
    workers: int = option(1, check_workers)
