"""Analyse one slice of a study with several factors.

A slice consists of the rows in which every factor except one is at a fixed level.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._errors import DataError, SmoothRankError
from ..._formula.terms import Formula
from ..._input.spelling import label_text
from ..._input.subset import Subset, kept_rows, places_of
from ..._messages import listing, nearest, show
from ..._notes import Note
from ..handling import Slice
from ..observations import Observations
from ..spec import REPEATED, Study
from ..study import build_study
from .study import FactorialStudy

# The codes of the notes on a fixed factor's labels that can affect which rows are in the slice.
_ON_LABELS = ("similar-labels", "time-zone", "merged-numbers", "missing-label")


def slice_study(study: FactorialStudy, levels: Any) -> Study:
    """Return the one-factor study that `smoothrank.fit` would build from the rows at ``levels``."""
    fixed = _fixed_levels(study, levels)
    assert study.given is not None
    (free,) = set(range(len(study.factors))) - set(fixed)
    at = tuple((study.factors[i].name, study.factors[i].labels[x]) for i, x in fixed.items())
    source = study.given.source
    rows, _ = kept_rows(Subset("", {name: [label] for name, label in at}), source.columns)
    handling = replace(
        study.handling,
        missing="drop",
        replicates=study.handling.replicates if study.handling.collapsed else "keep",
        slice=Slice((*study.handling.at, *at), study.given.complete_only),
    )
    # The blocks are also needed to identify the repeats that are combined into one observation.
    blocked = handling.collapsed or _varies_in_blocks(study, fixed)
    formula = _formula(study.given.formula, free, {name for name, _ in at}, blocked)
    try:
        sliced = build_study(formula, source.take(np.flatnonzero(rows)), handling)
    except DataError as error:
        raise DataError(f"In the rows at {listing(label for _, label in at)}: {error}") from None
    notes = [note for i in fixed for note in study.factors[i].notes if note.code in _ON_LABELS]
    return replace(sliced, notes=(*sliced.notes, *notes, *_absent_subjects(study, fixed)))


def at_call(study: FactorialStudy, options: str = "") -> str:
    """Return an example call of ``res.at(...)`` for an error message."""
    return f"res.at({_example(study)}{options and ', '}{options})"


def at_flags(study: FactorialStudy) -> str:
    """Return the example of `at_call` as ``--at`` flags for the command line."""
    flags = []
    for name, level in _example(study).items():
        # A comma would separate two levels.
        text = '"{}"'.format(level.replace('"', '""')) if "," in str(level) else level
        flags.append(f"--at {shlex.quote(f'{name}={text}')}")
    return " ".join(flags)


def one_factor_advice(study: FactorialStudy, what: str = "", options: str = "") -> str:
    """Return advice on how to get a result with one factor.

    ``what`` is the call to make on that result, such as ".power()". ``options`` contains further
    arguments for ``at``.
    """
    if len(study.factors) > 1:
        return (
            "Fix every factor except one at the level that you need, as in "
            f"{at_call(study, options)}{what}. The command takes {at_flags(study)}."
        )
    if study.given is None:
        return "Use the result that relative_effects() was called on."
    formula = study.given.formula
    rows = replace(formula, block=formula.block[: len(formula.block) - formula.crossed])
    unused = ", which does not allow for the columns" if formula.crossed else ""
    return f"Fit {rows.unadjusted!r}{unused}."


def _example(study: FactorialStudy) -> dict[str, Any]:
    """Return example levels for ``at``, as a mapping from each factor's name to its last level.

    The factor that a user would most likely compare is left out.
    """
    free = min(range(len(study.factors)), key=lambda i: (i in study.within, study.shape[i]))
    return {x.name: _literal(x.labels[-1]) for i, x in enumerate(study.factors) if i != free}


def _literal(label: Any) -> Any:
    """Return a label as a built-in number or as text, so that it can be shown in Python code."""
    label = label.item() if isinstance(label, np.generic) else label
    return label if type(label) in (int, float, bool) else label_text(label)


def _fixed_levels(study: FactorialStudy, levels: Any) -> dict[int, int]:
    """Check the argument of ``at``, and map each fixed factor's position to its level's position.

    The factors are in the order of the formula.
    """
    names = [factor.name for factor in study.factors]
    if len(names) == 1:
        raise SmoothRankError(
            f"at() is for several factors, and this result has only {show(names[0])}. "
            + one_factor_advice(study)
        )
    usage = f"at() takes a dict with one level for every factor except one, as in {at_call(study)}."
    if not isinstance(levels, Mapping):
        raise SmoothRankError(f"{usage} It got {show(levels)}.")
    fixed = {}
    for name, level in levels.items():
        if (name := str(name)) not in names:
            raise SmoothRankError(
                f"{show(name)} is not a factor of this fit.{nearest(name, names)} The factors are "
                f"{listing(names)}. To choose rows by another column, fit again with subset=."
            )
        if isinstance(level, list | set | np.ndarray):
            raise SmoothRankError(f"{usage} It got several levels of {show(name)}.")
        labels = study.factors[names.index(name)].labels
        places = places_of(level, labels)
        if len(places) != 1:
            raise DataError(
                f"{show(level)} is not one level of {show(name)}.{nearest(level, labels)} The "
                f"levels with data are {listing(labels, 20)}."
            )
        fixed[names.index(name)] = places[0]
    if len(fixed) != len(names) - 1:
        raise SmoothRankError(
            f"{usage} It got levels for {len(fixed)} of the {len(names)} factors {listing(names)}."
        )
    return dict(sorted(fixed.items()))


def _blocks_at(study: FactorialStudy, fixed: Mapping[int, int]) -> Array:
    """Return the block of each observation that is at the ``fixed`` levels."""
    assert isinstance(study.data, Observations) and study.data.block is not None
    levels = np.indices(study.shape).reshape(len(study.shape), -1)
    chosen = np.ones(levels.shape[1], dtype=bool)
    for i, level in fixed.items():
        chosen &= levels[i] == level
    return study.data.block[chosen[study.data.treatment]]


def _varies_in_blocks(study: FactorialStudy, fixed: Mapping[int, int]) -> bool:
    """Whether any block has two or more rows in the slice.

    For example, this is false for one period of a crossover.
    """
    return bool(study.within) and np.bincount(_blocks_at(study, fixed)).max() > 1


def _formula(whole: Formula, free: int, fixed: set[str], blocked: bool) -> Formula:
    """Return the formula of a slice. ``free`` is the position of the factor that is not fixed."""
    block = tuple(x for x in whole.block if blocked and x.column not in fixed)
    formula = Formula("", whole.response, (whole.treatment[free],), block, whole.typed)
    return replace(formula, text=formula.unadjusted)


def _absent_subjects(study: FactorialStudy, fixed: Mapping[int, int]) -> Iterator[Note]:
    """Yield a note if a tenth or more of the subjects who could be in the slice are absent."""
    if study.spec.family != REPEATED:
        return
    between = {i: level for i, level in fixed.items() if i not in study.within}
    possible, present = (len(np.unique(_blocks_at(study, x))) for x in (between, fixed))
    if 10 * (possible - present) >= possible:
        yield Note(
            "dropout",
            f"Of {possible:,} subjects, {possible - present:,} "
            f"{'has' if possible - present == 1 else 'have'} no observation in this slice. If "
            "that depends on the response, those who remain differ from the rest, and the "
            "comparison can be biased. Compare the other responses of the two sets of subjects.",
        )
