"""Computes the main (headline) test of each response.

Responses are tested in batches by the kernel, `_engine.batch`, where it gives the same result as a
separate fit. The other responses are fitted one at a time.
"""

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
    """The main tests of the responses, in arrays that have one element for each response.

    Attributes
    ----------
    test, shown_test
        The name of the test that programs read, and the `NamedTest` that is shown to readers.
    note
        The reason why a response was not tested, or an empty string.
    doubtful, very_sparse
        Whether the sample is too small to trust the asymptotic p-value, and whether it is also
        below the stricter limit `VERY_SMALL`.
    shared_tails
        The three tail probabilities (two-sided, upper and lower) of each response that shared its
        permutations with others. They are NaN for the other responses.
    remarks
        Notes on the data, each with the positions of the responses that it applies to.
    refusals
        The errors of responses that did not suit an option. The first is raised if no response at
        all could be tested.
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
        """Return the arrays for ``n`` untested responses, with ``note`` as the reason."""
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
    """Fit response ``i`` alone, as `smoothrank.fit` would."""
    study = build_study(*responses.one(i), settings.handling)
    return analyse(study, settings.options.for_study(study), silent)


def headlines(
    responses: Responses, shared: Shared | None, settings: Settings, size_name: str, tick: Tick
) -> Headlines:
    """Compute the main test of every response.

    ``size_name`` is the name of the effect size to compute, as in `effect_size`. ``tick`` is called
    with the number of responses that have just been finished.
    """
    results = Headlines.blank(len(responses.names))
    remaining = np.ones(len(responses.names), dtype=bool)
    if shared is not None and in_kernel(shared, settings) and not _may_hold_a_total(shared):
        assert shared.options is not None
        design, numeric = shared.design(shared.treatment, shared.block), plain_numbers(responses)
        batches = [numeric[i : i + design.width] for i in range(0, len(numeric), design.width)]

        def run(which: Array) -> Array:
            return _in_batch(
                responses=responses,
                which=which,
                shared=shared,
                design=design,
                settings=settings,
                size_name=size_name,
                results=results,
            )

        for finished in threads.in_order(run, batches, shared.options.workers):
            if shared.options.method == "asymptotic":
                tick(len(finished))
            else:
                finished = _permute(
                    responses=responses,
                    which=finished,
                    shared=shared,
                    design=design,
                    settings=settings,
                    results=results,
                    tick=tick,
                )
            remaining[finished] = False
    for i in np.flatnonzero(remaining).tolist():
        _alone(responses, i, settings, size_name, results)
        tick(1)
    return results


def plain_numbers(responses: Responses) -> Array:
    """Return the positions of the responses that are numeric columns, used as they are."""
    return np.flatnonzero(
        np.append(np.isin(responses.kinds, list("biuf")), False)[responses.column]
    )


def unusual(responses: Responses, which: Array, y: Array, scores: str) -> Array:
    """Mark the responses ``which`` whose values ``y`` are not safe to test in a batch.

    These are integers so large that different ones could become equal as floats. With
    ``scores="values"``, they are also values so large or so small that their sums of squares could
    overflow or underflow.
    """
    is_integer = responses.kinds[responses.column[which]] != "f"
    if y.dtype.kind == "i" or (scores != "values" and not is_integer.any()):
        return np.zeros(len(which), dtype=bool)
    largest = np.maximum(np.fmax.reduce(y, axis=0), -np.fmin.reduce(y, axis=0))
    return (is_integer & (largest >= 2**53)) | (scores == "values") & (
        (largest > 1e60) | (largest < 1e-60)
    )


def _may_hold_a_total(shared: Shared) -> bool:
    """Whether the last row is labelled like a total, and is the only row of its treatment.

    A separate fit drops such a row if it is the sum of the others, but the kernel does not.
    """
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
    size_name: str,
    results: Headlines,
) -> Array:
    """Test the responses ``which`` with the kernel, and store their tests in ``results``.

    Return the responses that were handled, including the empty and the constant ones. The others
    must be fitted alone.
    """
    y, spec, options = _numbers(responses, which, shared), shared.study.spec, shared.options
    assert options is not None
    fit_alone = unusual(responses, which, y, options.scores)
    y = np.where(fit_alone, 0.0, y) if fit_alone.any() else y
    tested = batch.run(design, y)
    counts, nobs = tested.counts, tested.counts.sum(axis=0)
    gaps = nobs < len(y)
    # Missing values can remove a level, which can change the scores of the levels. They can also
    # make the blocks balanced. Such responses are fitted one at a time.
    fit_alone |= gaps & (settings.handling.missing != "drop")
    if spec.family != ONE_WAY or spec.ordered:
        fit_alone |= (counts == 0).any(axis=0) & (nobs > 0)
    if spec.family != ONE_WAY:
        fit_alone |= gaps & (np.ptp(counts, axis=0) == 0) & (nobs > 0)
    untestable = np.flatnonzero((tested.df == 0) & ~fit_alone)
    fit_alone[untestable] = np.fmax.reduce(y[:, untestable], axis=0) > np.fmin.reduce(
        y[:, untestable], axis=0
    )
    untestable, testable = untestable[~fit_alone[untestable]], ~fit_alone & (tested.df > 0)
    results.nobs[which] = nobs
    results.note[which[untestable]] = np.where(nobs[untestable] > 0, CONSTANT, EMPTY)

    with_test = which[testable]
    results.statistic[with_test], results.pvalue[with_test] = (
        tested.statistic[testable],
        tested.pvalue[testable],
    )
    results.df[with_test] = tested.df[testable]
    tail = design.tail if design.degree else None
    results.log10_pvalue[with_test] = log10_tails(tested.pvalue, tested.statistic, tested.df, tail)[
        testable
    ]
    # The effect sizes are those of the overall test on ranks.
    plain = design.scoring is RANKS and not design.degree
    ranked = tested if plain else batch.run(replace(design, scoring=RANKS, degree=0, tail=BOTH), y)
    results.effect_size[with_test] = _sizes(size_name, ranked, shared.study)[testable]
    smallest_count = np.where(counts > 0, counts, np.inf).min(axis=0)
    results.doubtful[with_test] = (tested.size < SMALL * nobs / smallest_count)[testable]
    results.very_sparse[with_test] = (tested.size < VERY_SMALL * nobs / smallest_count)[testable]

    def name(responses: Array, family: str, binary: bool = False) -> None:
        two, matched = len(spec.levels) == 2, shared.study.matched_pairs
        kind = Kind(
            family, options.scores, two, binary, matched_pairs=matched, n_levels=len(spec.levels)
        )
        results.test[responses] = kind.test(design.degree).name
        results.shown_test[responses] = kind.shown(design.degree)

    name(with_test, spec.family)
    if spec.family != ONE_WAY:
        name(which[testable & gaps], GENERAL)
    if spec.family == COMPLETE:
        binary = ((y == y.min(axis=0)) | (y == y.max(axis=0))).all(axis=0)
        name(which[testable & binary], COMPLETE, binary=True)
    return which[~fit_alone]


def _numbers(responses: Responses, which: Array, shared: Shared) -> Array:
    """Return the values of the responses ``which``, in the rows that the design uses."""
    y = responses.numbers(which)
    return y if len(shared.rows) == len(y) else y[shared.rows]


def _permute(
    responses: Responses,
    which: Array,
    shared: Shared,
    design: batch.Design,
    settings: Settings,
    results: Headlines,
    tick: Tick,
) -> Array:
    """Replace the asymptotic p-values in ``results`` by exact or Monte Carlo p-values.

    Return those of the responses ``which`` that are finished. The others must be fitted alone.
    """
    assert shared.options is not None
    untested = np.isnan(results.pvalue[which])
    tested = which[~untested]
    tick(untested.sum())
    if not len(tested):
        return which
    tails = permutation_tails(
        design=design,
        y=_numbers(responses, tested, shared),
        observed=results.statistic[tested],
        options=shared.options,
        analysis_of=lambda j: fit_one(responses, tested[j], settings.asymptotic()),
        tick=tick,
    )
    results.shared_tails[:, tested], results.pvalue[tested] = tails, tails[design.tail]
    with np.errstate(divide="ignore"):
        results.log10_pvalue[tested] = np.log10(results.pvalue[tested])
    results.doubtful[tested] = results.very_sparse[tested] = False
    return np.append(which[untested], tested[~np.isnan(tails[0])])


def _sizes(size_name: str, ranked: batch.Tested, study: Study) -> Array:
    """Return each response's effect size, computed from ``ranked``, its test on midranks.

    The value is NaN if the effect size ``size_name`` does not apply to a response.
    """
    n, layout = ranked.counts.sum(axis=0), study.layout
    if size_name == "rank_biserial":
        return ranked.sums[1] * (n + 1) / np.maximum(ranked.counts.prod(axis=0), 1)
    if size_name == "epsilon_squared":
        return ranked.statistic / np.maximum(n - 1, 1)
    has_size = (n == layout.nobs) & (study.spec.family in (COMPLETE, INCOMPLETE))
    if study.spec.family == INCOMPLETE:
        k = int(layout.block_size[0])
        untied = n * (k - 1) / (k + 1) / 3
        has_size &= np.square(ranked.scores).sum(axis=0) > untied - 0.5 / (k + 1) ** 2
    return np.where(has_size, ranked.statistic, np.nan) / max(full_agreement(layout), 1e-300)


def why_untested(
    responses: Responses, i: int, settings: Settings, error: SmoothRankError
) -> tuple[int, str]:
    """Return the number of values of response ``i``, and the reason why it has no test.

    ``error`` is the error of its fit. It is raised again if the response has a missing value and
    ``missing="raise"``.
    """
    # This raises DataError if a cell cannot be read. The user must correct such a cell, so its
    # response is not simply marked as untested.
    absent = responses.absent(i)
    if settings.handling.missing == "raise" and absent.any():
        raise error
    return int((~absent).sum()), EMPTY if absent.all() else str(error)


def _alone(
    responses: Responses, i: int, settings: Settings, size_name: str, results: Headlines
) -> None:
    """Fit response ``i`` alone, and store its test, or the reason for none, in ``results``."""
    try:
        analysis = fit_one(responses, i, settings)
    except (LimitError, FormulaError):
        raise
    except SmoothRankError as error:
        results.nobs[i], results.note[i] = why_untested(responses, i, settings, error)
        if not isinstance(error, DataError):
            results.refusals.append(error)
        return
    results.nobs[i], results.test[i] = analysis.study.spec.nobs, headline_test(analysis).name
    results.shown_test[i] = shown_test(analysis)
    results.statistic[i], results.df[i], results.pvalue[i] = (
        analysis.statistic,
        analysis.df,
        analysis.pvalue,
    )
    results.effect_size[i] = effect_size(analysis).get(size_name, np.nan)
    pvalue, statistic, df = (x[i : i + 1] for x in (results.pvalue, results.statistic, results.df))
    if analysis.options.method == "asymptotic":
        results.log10_pvalue[i] = log10_tails(
            pvalue, statistic, df, analysis.tail if analysis.signed else None
        )[0]
    else:
        results.log10_pvalue[i] = np.log10(analysis.pvalue) if analysis.pvalue else -np.inf
    if analysis.options.method == "asymptotic" and not analysis.study.spread:
        row = "total" if analysis.nominal else "location"
        results.doubtful[i] = row in doubtful_rows(analysis)
        results.very_sparse[i] = results.doubtful[i] and row in very_sparse_rows(analysis)
    for note in *analysis.study.notes, *imbalance(analysis):
        results.remarks.setdefault(note, []).append(i)
