"""The options of a power calculation."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ... import _limits
from ..._errors import SmoothRankError
from ..._fit.analysis import ALPHA
from ..._messages import check_share, check_workers, count_to, show
from ..._options import Declared, option


def _check_allocation(name: str, given: Any) -> tuple[int, ...]:
    parts: list[Any] = list(given) if isinstance(given, list | tuple | np.ndarray) else [None]
    if not all(isinstance(x, Real) and 1 <= float(x) <= 1000 and x % 1 == 0 for x in parts):
        raise SmoothRankError(
            f"{name} must be a list with a whole number from 1 to 1,000 for each group, as in "
            f"[2, 1] or [3, 2]; got {show(given)}."
        )
    return tuple(map(int, parts))


@dataclass(frozen=True, eq=False)
class Planning(Declared):
    """See `smoothrank.power`."""

    n: int | None = option(None, count_to(_limits.SIMULATED_OBSERVATIONS))
    target: float | None = option(None, check_share)
    alpha: float = option(ALPHA, check_share)
    n_simulations: int = option(10_000, count_to(_limits.RESAMPLES))
    rng: Any = option(None)
    allocation: Any = option(None, _check_allocation)
    workers: int = option(1, check_workers)
