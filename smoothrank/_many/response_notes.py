"""The notes of `fit_many`: on the design, the responses, the p-values and the adjustment."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import gammaln

from .._arrays import Array
from .._design.spec import ONE_SAMPLE, ONE_WAY, Study
from .._fit.analysis import seed_ending
from .._fit.small_samples import could_change, own_levels
from .._followup.pairs.multiplicity import adjusted_pvalues
from .._input.spelling import label_text
from .._messages import counted
from .._notes import Note, gravest_first
from .cases import Cases
from .fit import ManyFit

# The codes of notes that are not repeated for each response. Nearly every response would have
# them, and the column nobs of the table already shows their effect.
_ROUTINE = [
    "dropped-rows",
    "dropped-blocks",
    "single-blocks",
    "tied-blocks",
    "unbalanced-blocks",
    "collapsed-repeats",
    "independent-units",
]
_MOST_REMARKS = 8
OWN_ROWS = Note(
    "own-rows",
    "Each response is tested on the rows in which it has a value. The column nobs counts them.",
)
# To find the smallest possible p-value of a response with missing values, it must be fitted alone.
# This is done for at most _MOST_FITS responses, each with at most _SMALL observations.
_SMALL, _MOST_FITS = 60, 100


def many_notes(fit: ManyFit) -> tuple[Note, ...]:
    """Return all the notes of a result with one factor, with the most serious first."""
    kinds = _design, _remarks, _untested, least_pvalue_notes, _doubts, _adjustment
    return gravest_first([*fit.notes, *(note for kind in kinds for note in kind(fit))])


def _design(fit: ManyFit) -> Iterator[Note]:
    """Yield the notes on the shared design, on unequal groups and on missing values."""
    designs = [(part.key, part.shared.study) for part in fit.parts if part.shared]
    for key, study in designs[:_MOST_REMARKS]:
        for note in study.notes:
            common = all(note in other.notes for _, other in designs)
            yield (
                note if common else Note(note.code, f"At {', '.join(map(label_text, key))}: {note}")
            )
    for _, study in designs:
        counts = study.layout.counts
        if study.spec.family == ONE_WAY and counts.max() >= 1.5 * counts.min():
            yield Note(
                "unequal-groups",
                "The groups are of unequal size. If the smaller groups also have the larger "
                "spread, these tests give too many false positives. To see whether the spreads "
                "of a response differ, read the notes of its own result, many[name].",
            )
    for part in fit.parts:
        nobs = part.headlines.nobs[~np.isnan(part.headlines.pvalue)]
        if len(nobs) and nobs.min() < (part.shared.study.spec.nobs if part.shared else nobs.max()):
            yield OWN_ROWS


def _remarks(fit: ManyFit) -> Iterator[Note]:
    """Return the notes of single responses, except those that the shared design also has."""
    cases_by_note: dict[Note, list[int]] = {}
    for j, part in enumerate(fit.parts):
        for note, responses in part.headlines.remarks.items():
            design_notes = part.shared.study.notes if part.shared else ()
            # The text of these notes contains a count of rows, so each response with a missing
            # value would repeat the design's note with another number.
            repeats_design_note = note.code in {x.code for x in design_notes} & {
                "repeated-units",
                "many-levels",
            }
            if note not in design_notes and not repeats_design_note:
                cases_by_note.setdefault(note, []).extend(i * len(fit.parts) + j for i in responses)
    return own_notes(fit, cases_by_note)


def own_notes(cases: Cases, cases_by_note: dict[Note, list[int]]) -> Iterator[Note]:
    """Yield the first few notes that apply only to some cases, with the names of those cases."""
    cases_by_note = {
        note: rows for note, rows in cases_by_note.items() if note.code not in _ROUTINE
    }
    for note, rows in list(cases_by_note.items())[:_MOST_REMARKS]:
        yield Note(note.code, f"{cases.listed(np.sort(rows))}: {note}")
    if len(cases_by_note) > _MOST_REMARKS:
        yield Note(
            "more-notes",
            "There are more notes on the data: see each response's own result, many[name].",
        )


def _untested(fit: ManyFit) -> Iterator[Note]:
    return untested_notes(fit, fit.table["note"].to_numpy())


def untested_notes(cases: Cases, reasons: Array) -> Iterator[Note]:
    """Yield a note for each of the first few reasons why cases were not tested.

    ``reasons`` has one string for each case. It is empty if the case was tested.
    """
    for reason in pd.unique(reasons[reasons != ""])[:_MOST_REMARKS]:
        yield Note(
            "not-tested",
            "Not tested, and left out of the adjustment: "
            f"{cases.listed(np.flatnonzero(reasons == reason))}. {reason}",
        )


def rows_in_doubt(fit: ManyFit) -> Array:
    """Return the rows whose significance after adjustment could change with an exact p-value."""
    doubtful = np.column_stack([part.headlines.doubtful for part in fit.parts]).ravel()
    # With maxt, significance depends on the adjusted p-values, which come from permutations.
    if fit.adjust == "maxt" or not doubtful.any():
        return np.zeros(0, dtype=np.int64)
    sparse = np.column_stack([part.headlines.very_sparse for part in fit.parts]).ravel()
    pvalue, adjusted, df = (fit.table[x].to_numpy() for x in ("pvalue", "pvalue_adjusted", "df"))
    levels = own_levels(pvalue, adjusted, fit.alpha)
    return np.flatnonzero(doubtful & could_change(pvalue, levels, sparse, df))


def _doubts(fit: ManyFit) -> Iterator[Note]:
    """Yield a note that names the rows whose asymptotic p-values may be inaccurate."""
    if len(rows := rows_in_doubt(fit)):
        yield Note(
            "small-sample",
            f"Asymptotic p-values may be inaccurate for {fit.listed(rows)}, as the sample is "
            'small or most of its values are tied. Use adjust="maxt", or method="exact" or '
            '"montecarlo".',
        )


def _adjustment(fit: ManyFit) -> Iterator[Note]:
    """Yield the notes on resampling and on the adjustment for multiple testing."""
    n_tests, options = len(fit.tested), fit.settings.options
    n_resamples = options.n_resamples
    repeat = seed_ending(options.rng)
    if fit.adjust == "maxt":
        over = ", with Bonferroni over the levels of by" if fit.by else ""
        yield Note(
            "resamples",
            f"The adjusted p-values come from {n_resamples:,} permutations of whole rows, by "
            f"Westfall and Young's step-down method{over}. A missing value moves with its row. "
            "The column pvalue comes from a separate test of each response, so an adjusted p-value "
            f"can be smaller than it{repeat}",
        )
    elif options.method != "asymptotic":
        yield Note(
            "resamples",
            f"Any Monte Carlo p-values come from {counted(n_resamples, 'resample')}{repeat}",
        )
        if fit.adjust != "none" and n_tests / (n_resamples + 1) > fit.alpha:
            yield Note(
                "too-few-resamples",
                f"No Monte Carlo p-value can be below 1/{n_resamples + 1:,}, and this is too "
                f"large for an adjustment of {n_tests:,} tests. Increase n_resamples.",
            )
    yield from adjustment_notes(fit.adjust, fit.alpha, n_tests)


def adjustment_notes(adjust: str, alpha: float, m: int, by_term: bool = False) -> Iterator[Note]:
    """Yield a note if ``adjust`` does not limit the chance of a false positive in ``m`` tests."""
    if adjust == "none" and m > 1:
        yield Note(
            "not-adjusted",
            f"The p-values are not adjusted. Of {counted(m, 'test')}, about "
            f"{m * alpha:.2g} would be significant if nothing differed.",
        )
    elif adjust.startswith("fdr"):
        yield Note(
            "false-discovery-rate",
            f"adjust={adjust!r} limits the expected share of false findings to "
            f"{100 * alpha:g}%{' for each term' if by_term else ''}. It does not limit the "
            "probability of at least one false finding.",
        )


def least_pvalue(study: Study, one_sided: bool) -> float:
    """Return the smallest exact p-value that this design can give if there are no ties.

    It is the probability of the most extreme arrangement of the responses, together with the
    arrangements that are equally extreme. For one sample, 0 is returned.
    """
    layout = study.layout
    if study.spec.family == ONE_SAMPLE:
        return 0.0
    cells = layout.incidence
    log_within_cells = np.add.reduceat(gammaln(cells.data + 1), cells.indptr[:-1])
    log_arrangements = layout.over_blocks(
        (gammaln(layout.block_size + 1) - log_within_cells) * layout.informative
    )
    log_equally_extreme = math.log(1 if one_sided else 2)
    if layout.shared and not study.spec.ordered:
        log_equally_extreme = math.lgamma(layout.n_treatments + 1)
    return math.exp(min(log_equally_extreme - log_arrangements, 0.0))


def least_pvalue_notes(fit: ManyFit) -> Iterator[Note]:
    """Yield a note if some tests are significant only because of impossibly small p-values.

    An asymptotic p-value can be below `least_pvalue`. Such p-values are raised to that minimum and
    adjusted again, and the note counts the tests that are then not significant.
    """
    table, options, tested = fit.table, fit.settings.options, fit.tested
    reject, nobs = table["reject"].to_numpy(), table["nobs"].to_numpy()
    if options.method != "asymptotic" or fit.adjust == "maxt" or not reject.any():
        return
    one_sided, studies = (
        options.alternative != "two-sided",
        [x.shared and x.shared.study for x in fit.parts],
    )
    least = np.resize([least_pvalue(x, one_sided) if x else 0.0 for x in studies], len(table))
    full_nobs = np.resize([x.spec.nobs if x else np.inf for x in studies], len(table))
    for row in np.flatnonzero(reject & (nobs < full_nobs) & (nobs <= _SMALL))[:_MOST_FITS]:
        least[row] = least_pvalue(fit.analysis(row).study, one_sided)
    pvalue = table["pvalue"].to_numpy()
    if not (below_least := reject & (pvalue < least)).any():
        return
    floored = adjusted_pvalues(np.maximum(pvalue, least)[tested], fit.adjust, fit.alpha)
    if n_doubtful := int((reject[tested] & (floored > fit.alpha)).sum()):
        yield Note(
            "least-pvalue",
            "With these sample sizes and no ties, an exact p-value cannot be under "
            f"{least[below_least].min():.2g}. So {n_doubtful:,} of the significant tests are "
            "significant only because of the asymptotic approximation. Do not report them. Use "
            "method='exact', and plan a larger study.",
        )
