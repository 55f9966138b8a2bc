"""Which pairs differ, as a few patterns in place of a list."""

from __future__ import annotations

import numpy as np

from ..._arrays import Array
from ..._followup.pairs.comparisons import Comparisons
from .one_factor import PLANNED_SIGNS
from .records import Centres, Contrast, Factor, Found, Levels, PairVerdicts, Pattern, Topic


def pairs_topic(found: Comparisons) -> Topic:
    index = found.verdicts.index
    name = None if found.halves_of_a_pair else str(index.name)
    return Topic(
        quantity=found.quantity,
        factor=Factor(name, tuple(index[: found.verdicts.n_levels])),
        adjusted_for=found.adjusted_for,
        averaged_over=found.averaged_over,
        at=found.handling.at,
    )


def within_factor(found: Comparisons) -> Factor | None:
    """The factor at each of whose levels the pairs were compared."""
    within = found.verdicts.within
    if within is None:
        return None
    return Factor(str(within.name), tuple(within[:: found.verdicts.n_levels]))


def pair_verdicts(found: Comparisons, centres: Centres | None = None) -> PairVerdicts:
    verdicts, t = found.verdicts, found.verdicts.n_levels
    n_places, reject = len(verdicts.index) // t, verdicts.reject
    place, a = np.divmod(verdicts.pairs.a[reject], t)
    b = verdicts.pairs.b[reject] % t
    a_is_higher = found.quantity.sign * verdicts.tested.difference[reject] > 0
    higher, lower = np.where(a_is_higher, a, b), np.where(a_is_higher, b, a)
    control = None if found.asked.control is None else int(verdicts.pairs.b[0])
    places: dict[tuple[Contrast, ...], list[int]] = {}
    for at in range(n_places):
        contrasts = _contrasts(higher[place == at], lower[place == at], control)
        places.setdefault(contrasts, []).append(at)
    patterns = (Pattern(x, _steps(x, t), tuple(at)) for x, at in places.items() if x)
    return PairVerdicts(
        topic=pairs_topic(found),
        patterns=tuple(patterns),
        within=within_factor(found),
        first_pair=(int(verdicts.pairs.a[0]) % t, int(verdicts.pairs.b[0]) % t),
        n_pairs=len(reject),
        n_differ=int(reject.sum()),
        all_pairs=len(reject) == n_places * t * (t - 1) // 2,
        test=found.test_name,
        adjustment=verdicts.adjusted.method,
        alpha=verdicts.alpha,
        planned_sign=found.quantity.sign * PLANNED_SIGNS[found.asked.tail],
        table=found,
        centres=centres,
        confounded=any(note.code == "confounded" for note in found.notes),
    )


def pairs_finding(found: Comparisons) -> Found:
    claim = pair_verdicts(found)
    return Found("pairs" if claim.n_differ else "not-significant", claim)


def _contrasts(higher: Array, lower: Array, control: int | None) -> tuple[Contrast, ...]:
    """The pairs that differ, grouped by their higher or their lower level, whichever is shorter."""
    from_above = list(_sharing(higher, lower))
    from_below = [(high, low) for low, high in _sharing(lower, higher)]
    shorter = from_below if len(from_below) < len(from_above) else from_above
    groups = sorted(shorter, key=lambda x: -len(x[0]) * len(x[1]))

    def place_in_sentence(side: Levels) -> tuple[bool, int, int]:
        """A control comes second. Otherwise the smaller side is first, or else the later level."""
        return control in side, len(side), -max(side)

    return tuple(
        Contrast(high, low, 1)
        if place_in_sentence(high) < place_in_sentence(low)
        else Contrast(low, high, -1)
        for high, low in groups
    )


def _sharing(levels: Array, partners: Array) -> list[tuple[Levels, Levels]]:
    """The levels that have the same partners, and those partners."""
    partners_of: dict[int, list[int]] = {}
    for level, partner in sorted(zip(levels.tolist(), partners.tolist(), strict=True)):
        partners_of.setdefault(level, []).append(partner)
    sharing: dict[Levels, list[int]] = {}
    for level, own in partners_of.items():
        sharing.setdefault(tuple(own), []).append(level)
    return [(tuple(group), own) for own, group in sharing.items()]


def _steps(contrasts: tuple[Contrast, ...], t: int) -> tuple[Levels, ...]:
    """The levels from the highest step to the lowest, if each step is above all the later ones."""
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
