"""The claims of pairwise comparisons. The pairs that differ are grouped into a few patterns."""

from __future__ import annotations

import numpy as np

from ..._arrays import Array
from ..._followup.pairs.comparisons import Comparisons
from .one_factor import PLANNED_SIGNS
from .records import Centres, CodedClaim, Contrast, Factor, Levels, PairVerdicts, Pattern, Topic


def pairs_topic(comparisons: Comparisons) -> Topic:
    index = comparisons.verdicts.index
    name = None if comparisons.halves_of_a_pair else str(index.name)
    return Topic(
        quantity=comparisons.quantity,
        factor=Factor(name, tuple(index[: comparisons.verdicts.n_levels])),
        adjusted_for=comparisons.adjusted_for,
        averaged_over=comparisons.averaged_over,
        at=comparisons.handling.at,
    )


def within_factor(comparisons: Comparisons) -> Factor | None:
    """Return the factor within whose levels the pairs were compared, or None if there is none."""
    within = comparisons.verdicts.within
    if within is None:
        return None
    return Factor(str(within.name), tuple(within[:: comparisons.verdicts.n_levels]))


def pair_verdicts(comparisons: Comparisons, centres: Centres | None = None) -> PairVerdicts:
    """Return the claim that says which pairs differ. Its sentences can quote the ``centres``."""
    verdicts, t = comparisons.verdicts, comparisons.verdicts.n_levels
    n_places, reject = len(verdicts.index) // t, verdicts.reject
    place, a = np.divmod(verdicts.pairs.a[reject], t)
    b = verdicts.pairs.b[reject] % t
    a_is_higher = comparisons.quantity.sign * verdicts.tested.difference[reject] > 0
    higher, lower = np.where(a_is_higher, a, b), np.where(a_is_higher, b, a)
    control = None if comparisons.request.control is None else int(verdicts.pairs.b[0])
    places: dict[tuple[Contrast, ...], list[int]] = {}
    for at in range(n_places):
        contrasts = _contrasts(higher[place == at], lower[place == at], control)
        places.setdefault(contrasts, []).append(at)
    patterns = (Pattern(x, _steps(x, t), tuple(at)) for x, at in places.items() if x)
    return PairVerdicts(
        topic=pairs_topic(comparisons),
        patterns=tuple(patterns),
        within=within_factor(comparisons),
        first_pair=(int(verdicts.pairs.a[0]) % t, int(verdicts.pairs.b[0]) % t),
        n_pairs=len(reject),
        n_differ=int(reject.sum()),
        all_pairs=len(reject) == n_places * t * (t - 1) // 2,
        test=comparisons.test_name,
        adjustment=verdicts.adjusted.method,
        alpha=verdicts.alpha,
        planned_sign=comparisons.quantity.sign * PLANNED_SIGNS[comparisons.request.tail],
        table=comparisons,
        centres=centres,
        confounded=any(note.code == "confounded" for note in comparisons.notes),
    )


def pairs_finding(comparisons: Comparisons) -> CodedClaim:
    claim = pair_verdicts(comparisons)
    return CodedClaim("pairs" if claim.n_differ else "not-significant", claim)


def _contrasts(higher: Array, lower: Array, control: int | None) -> tuple[Contrast, ...]:
    """Group the pairs that differ into contrasts, with the largest contrast first.

    ``higher`` and ``lower`` give the two levels of each pair. The pairs are grouped by their higher
    level or by their lower level, whichever gives fewer contrasts.
    """
    from_above = list(_sharing(higher, lower))
    from_below = [(high, low) for low, high in _sharing(lower, higher)]
    shorter = from_below if len(from_below) < len(from_above) else from_above
    groups = sorted(shorter, key=lambda x: -len(x[0]) * len(x[1]))

    def place_in_sentence(side: Levels) -> tuple[bool, int, int]:
        """Return a key that decides which side of a contrast is named first.

        The side with the control is second. Otherwise the side with fewer levels is first, and if
        the sizes are equal, the side with the later level is first.
        """
        return control in side, len(side), -max(side)

    return tuple(
        Contrast(high, low, 1)
        if place_in_sentence(high) < place_in_sentence(low)
        else Contrast(low, high, -1)
        for high, low in groups
    )


def _sharing(levels: Array, partners: Array) -> list[tuple[Levels, Levels]]:
    """Group the levels that have the same partners, and return each group with those partners.

    ``levels[i]`` and ``partners[i]`` are the two levels of one pair.
    """
    partners_of: dict[int, list[int]] = {}
    for level, partner in sorted(zip(levels.tolist(), partners.tolist(), strict=True)):
        partners_of.setdefault(level, []).append(partner)
    sharing: dict[Levels, list[int]] = {}
    for level, its_partners in partners_of.items():
        sharing.setdefault(tuple(its_partners), []).append(level)
    return [(tuple(group), its_partners) for its_partners, group in sharing.items()]


def _steps(contrasts: tuple[Contrast, ...], t: int) -> tuple[Levels, ...]:
    """Arrange the ``t`` levels in steps, from the highest step to the lowest.

    A step is a group of levels that are significantly higher than all the levels in later steps,
    and than no others. The result is empty unless the levels form three or more such steps.
    """
    below: dict[int, set[int]] = {level: set() for level in range(t)}
    for contrast in contrasts:
        high, low = (contrast.levels, contrast.others)[:: contrast.sign]
        for level in high:
            below[level].update(low)
    sizes = sorted({len(x) for x in below.values()}, reverse=True)
    steps = [tuple(level for level in below if len(below[level]) == size) for size in sizes]
    for i, step in enumerate(steps):
        later = {level for each in steps[i + 1 :] for level in each}
        if any(below[level] != later for level in step):
            return ()
    return tuple(steps) if len(steps) > 2 else ()
