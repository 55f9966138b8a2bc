"""The route for a z statistic, which is linear in the treatment sums.

The distribution of each block is computed on its own lattice, and these distributions are then
convolved.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Callable, Sequence

from ...._arrays import Array
from ..patterns import Pattern
from ..tails import Tick
from .block_law import BlockLaw, side
from .convolution import Discrete, Term, cost, repeated, two_terms
from .plan import lattice

# Planning is too slow if the blocks have more different sizes than this.
_MOST_SIZES = 40


def plan(
    patterns: Sequence[Pattern], scores: Array, contrast: Array, budget: float
) -> tuple[float, Callable[[Tick], list[Discrete]]] | None:
    """Plan the distribution of ``contrast @ T``. ``scores`` has a score for each run.

    The result has the cost, and a function that computes one or two independent distributions. The
    statistic is distributed as their sum. The result is None if this route cannot be used.
    """
    blocks: Counter[tuple[BlockLaw, float]] = Counter()
    laws: dict[BlockLaw, BlockLaw] = {}
    spent = 0.0
    for pattern in patterns:
        if len(pattern.runs) > 100_000:
            return None
        a, s = lattice(contrast[pattern.treatments]), lattice(scores[pattern.runs])
        if a is None or s is None:
            return None
        if a[1] and s[1]:
            law = BlockLaw.of(side(a[0], pattern.counts), side(s[0], pattern.sizes))
            spent += 0.0 if law in laws else law.cost
            if spent > budget:
                return None
            blocks[laws.setdefault(law, law), float(f"{a[1] * s[1]:.14e}")] += pattern.frequency
    if not 0 < len({law.size for law in laws}) <= _MOST_SIZES:
        return None
    probabilities = functools.cache(BlockLaw.probabilities)
    by_size: dict[int, list[Term]] = {}
    for (law, step), times in blocks.items():
        by_size.setdefault(law.size, []).append(
            repeated(block_term(law, step, probabilities), times)
        )
    terms = two_terms(by_size.values())
    return cost(terms), lambda tick: [term.compute(tick) for term in terms]


def block_term(law: BlockLaw, step: float, probabilities: Callable[[BlockLaw], Array]) -> Term:
    """Make a `Term` from the distribution of one block, with its mean subtracted."""

    def compute(tick: Tick) -> Discrete:
        result = Discrete.on_lattice(-law.mean * step, step, probabilities(law))
        tick(law.cost)
        return result

    length = min(law.span, 80 * math.sqrt(law.variance) + 50)
    return Term(step, length, law.variance * step**2, law.cost, compute)
