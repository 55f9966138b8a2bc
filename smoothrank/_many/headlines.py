"""Each response's headline test: in batches where the kernel serves, and otherwise one by one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from .._arrays import Array
from .._design.spec import COMPLETE, GENERAL, INCOMPLETE, ONE_WAY, Study
from .._design.study import build_study
from .._engine import batch, threads
from .._engine.null.tails import BOTH, Tick, log10_tails, silent
from .._errors import DataError, FormulaError, LimitError, SmoothRankError
from .._fit.analysis import Analysis
from .._fit.named_tests import Kind
from .._fit.names import headline_test, shown_test
from .._fit.run import analyse
from .._fit.scorings import RANKS
from .._fit.small_samples import SMALL, VERY_SMALL, doubtful_rows, very_sparse_rows
from .._followup.effect_size import effect_size, full_agreement
from .._followup.result_notes import imbalance
from .._input.spelling import is_margin_name
from .._notes import Note
from .permutations import permutation_tails
from .responses import Responses
from .shared import Settings, Shared, in_kernel

EMPTY = "It has no values."
CONSTANT = "It has one value only, so there is nothing to rank."


@dataclass(eq=False)
class Headlines:
    """An element for each response. ``remarks`` are notes on the data, and whose they are.

    ``test`` has the name that programs read, and ``shown_test`` the `NamedTest` that readers know.
    ``shared_tails`` has the three tails of each response that shared its permutations with others.
    """

    nobs: Array
    test: Array
    shown_test: Array
    statistic: Array
    df: Array
    pvalue: Array
    note: Array
    doubtful: Array
    very_sparse: Array
    effect_size: Array
    log10_pvalue: Array
    shared_tails: Array
    remarks: dict[Note, list[int]] = field(default_factory=dict)
    refusals: list[SmoothRankError] = field(default_factory=list)

    @classmethod
    def blank(cls, n: int, note: str = "") -> Headlines:
        statistic, df, pvalue, size, log = np.full((5, n), np.nan)
        test, notes = np.full(n, "", dtype=object), np.full(n, note, dtype=object)
        return cls(
            nobs=np.zeros(n, np.int64),
            test=test,
            shown_test=np.full(n, None, dtype=object),
            statistic=statistic,
            df=df,
            pvalue=pvalue,
            note=notes,
            doubtful=np.zeros(n, bool),
            very_sparse=np.zeros(n, bool),
            effect_size=size,
            log10_pvalue=log,
            shared_tails=np.full((3, n), np.nan),
        )


def fit_one(responses: Responses, i: int, settings: Settings) -> Analysis:
    study = build_study(*responses.one(i), settings.handling)
    return analyse(study, settings.options.for_study(study), silent)


def headlines(
    responses: Responses, shared: Shared | None, settings: Settings, size: str, tick: Tick
) -> Headlines:
    """``size`` names the effect size, as `effect_size` does."""
    found = Headlines.blank(len(responses.names))
    left = np.ones(len(responses.names), dtype=bool)
    if shared is not None and in_kernel(shared, settings) and not _may_hold_a_total(shared):
        assert shared.options is not None
        design, numeric = shared.design(shared.treatment, shared.block), plain_numbers(responses)
        parts = [numeric[i : i + design.width] for i in range(0, len(numeric), design.width)]

        def run(which: Array) -> Array:
            return _in_batch(responses, which, shared, design, settings, size, found)

        for done in threads.in_order(run, parts, shared.options.workers):
            if shared.options.method == "asymptotic":
                tick(len(done))
            else:
                done = _permute(responses, done, shared, design, settings, found, tick)
            left[done] = False
    for i in np.flatnonzero(left).tolist():
        _alone(responses, i, settings, size, found)
        tick(1)
    return found


def plain_numbers(responses: Responses) -> Array:
    """The responses that are columns of numbers."""
    return np.flatnonzero(
        np.append(np.isin(responses.kinds, list("biuf")), False)[responses.column]
    )


def unusual(responses: Responses, which: Array, y: Array, scores: str) -> Array:
    """Integers that floats would tie, and values whose sums of squares could overflow."""
    whole = responses.kinds[responses.column[which]] != "f"
    if y.dtype.kind == "i" or (scores != "values" and not whole.any()):
        return np.zeros(len(which), dtype=bool)
    size = np.maximum(np.fmax.reduce(y, axis=0), -np.fmin.reduce(y, axis=0))
    return (whole & (size >= 2**53)) | (scores == "values") & ((size > 1e60) | (size < 1e-60))


def _may_hold_a_total(shared: Shared) -> bool:
    """A fit drops a last row that is the sum of the others."""
    last = shared.treatment[-1]
    label = shared.study.spec.levels[last]
    return (
        isinstance(label, str) and is_margin_name(label) and (shared.treatment == last).sum() == 1
    )


def _in_batch(
    responses: Responses,
    which: Array,
    shared: Shared,
    design: batch.Design,
    settings: Settings,
    size: str,
    found: Headlines,
) -> Array:
    """Fills in the responses that it can, and returns them."""
    y, spec, options = _numbers(responses, which, shared), shared.study.spec, shared.options
    assert options is not None
    odd = unusual(responses, which, y, options.scores)
    y = np.where(odd, 0.0, y) if odd.any() else y
    tested = batch.run(design, y)
    counts, nobs = tested.counts, tested.counts.sum(axis=0)
    gaps = nobs < len(y)
    # With gaps the levels, and so their scores, may change; or the blocks may become balanced.
    odd |= gaps & (settings.handling.missing != "drop")
    if spec.family != ONE_WAY or spec.ordered:
        odd |= (counts == 0).any(axis=0) & (nobs > 0)
    if spec.family != ONE_WAY:
        odd |= gaps & (np.ptp(counts, axis=0) == 0) & (nobs > 0)
    none = np.flatnonzero((tested.df == 0) & ~odd)
    odd[none] = np.fmax.reduce(y[:, none], axis=0) > np.fmin.reduce(y[:, none], axis=0)
    none, good = none[~odd[none]], ~odd & (tested.df > 0)
    found.nobs[which] = nobs
    found.note[which[none]] = np.where(nobs[none] > 0, CONSTANT, EMPTY)

    done = which[good]
    found.statistic[done], found.pvalue[done] = tested.statistic[good], tested.pvalue[good]
    found.df[done] = tested.df[good]
    tail = design.tail if design.degree else None
    found.log10_pvalue[done] = log10_tails(tested.pvalue, tested.statistic, tested.df, tail)[good]
    # The effect sizes are those of the overall test on ranks.
    plain = design.scoring is RANKS and not design.degree
    ranked = tested if plain else batch.run(replace(design, scoring=RANKS, degree=0, tail=BOTH), y)
    found.effect_size[done] = _sizes(size, ranked, shared.study)[good]
    least = np.where(counts > 0, counts, np.inf).min(axis=0)
    found.doubtful[done] = (tested.size < SMALL * nobs / least)[good]
    found.very_sparse[done] = (tested.size < VERY_SMALL * nobs / least)[good]

    def name(responses: Array, family: str, binary: bool = False) -> None:
        two, matched = len(spec.levels) == 2, shared.study.matched_pairs
        kind = Kind(
            family, options.scores, two, binary, matched_pairs=matched, n_levels=len(spec.levels)
        )
        found.test[responses] = kind.test(design.degree).name
        found.shown_test[responses] = kind.shown(design.degree)

    name(done, spec.family)
    if spec.family != ONE_WAY:
        name(which[good & gaps], GENERAL)
    if spec.family == COMPLETE:
        binary = ((y == y.min(axis=0)) | (y == y.max(axis=0))).all(axis=0)
        name(which[good & binary], COMPLETE, binary=True)
    return which[~odd]


def _numbers(responses: Responses, which: Array, shared: Shared) -> Array:
    """Some responses, in the rows that the design uses."""
    y = responses.numbers(which)
    return y if len(shared.rows) == len(y) else y[shared.rows]


def _permute(
    responses: Responses,
    which: Array,
    shared: Shared,
    design: batch.Design,
    settings: Settings,
    found: Headlines,
    tick: Tick,
) -> Array:
    """Replaces the asymptotic p-values of a batch, and returns the responses that are finished."""
    assert shared.options is not None
    untested = np.isnan(found.pvalue[which])
    tested = which[~untested]
    tick(untested.sum())
    if not len(tested):
        return which
    tails = permutation_tails(
        design=design,
        y=_numbers(responses, tested, shared),
        observed=found.statistic[tested],
        options=shared.options,
        analysis_of=lambda j: fit_one(responses, tested[j], settings.asymptotic()),
        tick=tick,
    )
    found.shared_tails[:, tested], found.pvalue[tested] = tails, tails[design.tail]
    with np.errstate(divide="ignore"):
        found.log10_pvalue[tested] = np.log10(found.pvalue[tested])
    found.doubtful[tested] = found.very_sparse[tested] = False
    return np.append(which[untested], tested[~np.isnan(tails[0])])


def _sizes(size: str, ranked: batch.Tested, study: Study) -> Array:
    """Each response's effect size from its test on midranks; NaN where it has none."""
    n, layout = ranked.counts.sum(axis=0), study.layout
    if size == "rank_biserial":
        return ranked.sums[1] * (n + 1) / np.maximum(ranked.counts.prod(axis=0), 1)
    if size == "epsilon_squared":
        return ranked.statistic / np.maximum(n - 1, 1)
    has_one = (n == layout.nobs) & (study.spec.family in (COMPLETE, INCOMPLETE))
    if study.spec.family == INCOMPLETE:
        k = int(layout.block_size[0])
        untied = n * (k - 1) / (k + 1) / 3
        has_one &= np.square(ranked.scores).sum(axis=0) > untied - 0.5 / (k + 1) ** 2
    return np.where(has_one, ranked.statistic, np.nan) / max(full_agreement(layout), 1e-300)


def why_untested(
    responses: Responses, i: int, settings: Settings, error: SmoothRankError
) -> tuple[int, str]:
    """The number of values of a response whose fit failed, and the reason for its row."""
    # A cell that cannot be read is a fault to mend, and no reason to pass over its column.
    absent = responses.absent(i)
    if settings.handling.missing == "raise" and absent.any():
        raise error
    return int((~absent).sum()), EMPTY if absent.all() else str(error)


def _alone(responses: Responses, i: int, settings: Settings, size: str, found: Headlines) -> None:
    try:
        analysis = fit_one(responses, i, settings)
    except (LimitError, FormulaError):
        raise
    except SmoothRankError as error:
        found.nobs[i], found.note[i] = why_untested(responses, i, settings, error)
        if not isinstance(error, DataError):
            found.refusals.append(error)
        return
    found.nobs[i], found.test[i] = analysis.study.spec.nobs, headline_test(analysis).name
    found.shown_test[i] = shown_test(analysis)
    found.statistic[i], found.df[i], found.pvalue[i] = (
        analysis.statistic,
        analysis.df,
        analysis.pvalue,
    )
    found.effect_size[i] = effect_size(analysis).get(size, np.nan)
    pvalue, statistic, df = (x[i : i + 1] for x in (found.pvalue, found.statistic, found.df))
    if analysis.options.method == "asymptotic":
        found.log10_pvalue[i] = log10_tails(
            pvalue, statistic, df, analysis.tail if analysis.signed else None
        )[0]
    else:
        found.log10_pvalue[i] = np.log10(analysis.pvalue) if analysis.pvalue else -np.inf
    if analysis.options.method == "asymptotic" and not analysis.study.spread:
        row = "total" if analysis.nominal else "location"
        found.doubtful[i] = row in doubtful_rows(analysis)
        found.very_sparse[i] = found.doubtful[i] and row in very_sparse_rows(analysis)
    for note in *analysis.study.notes, *imbalance(analysis):
        found.remarks.setdefault(note, []).append(i)
