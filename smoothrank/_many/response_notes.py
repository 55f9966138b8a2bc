"""The notes of `fit_many`: on the design, the responses, the p-values and the adjustment."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import gammaln

from .._arrays import Array
from .._design.spec import ONE_SAMPLE, ONE_WAY, Study
from .._fit.small_samples import could_change, own_levels
from .._followup.pairs.multiplicity import adjusted_pvalues
from .._input.spelling import label_text
from .._messages import counted
from .._notes import Note, gravest_first
from .cases import Cases
from .fit import ManyFit

# What nearly every response's own notes say, and the table's nobs shows.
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
OWN_ROWS = Note("own-rows", "Each response is tested on the rows that it has; nobs counts them.")
# A response that lacks some rows is fitted alone for its sizes, if it is small and they are few.
_SMALL, _MOST_FITS = 60, 100


def many_notes(fit: ManyFit) -> tuple[Note, ...]:
    kinds = _design, _remarks, _untested, least_pvalue_notes, _doubts, _adjustment
    return gravest_first([*fit.notes, *(note for kind in kinds for note in kind(fit))])


def _design(fit: ManyFit) -> Iterator[Note]:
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
                "The groups are of unequal size. Where the small groups are also the wide "
                "ones, these tests find false differences too often. The notes of a response's "
                "own result, many[name], say whether its spreads differ.",
            )
    for part in fit.parts:
        nobs = part.found.nobs[~np.isnan(part.found.pvalue)]
        if len(nobs) and nobs.min() < (part.shared.study.spec.nobs if part.shared else nobs.max()):
            yield OWN_ROWS


def _remarks(fit: ManyFit) -> Iterator[Note]:
    whose: dict[Note, list[int]] = {}
    for j, part in enumerate(fit.parts):
        for note, responses in part.found.remarks.items():
            told = part.shared.study.notes if part.shared else ()
            # These count the rows, so each response with a gap would have its own.
            again = note.code in {x.code for x in told} & {"repeated-units", "many-levels"}
            if note not in told and not again:
                whose.setdefault(note, []).extend(i * len(fit.parts) + j for i in responses)
    return own_notes(fit, whose)


def own_notes(cases: Cases, whose: dict[Note, list[int]]) -> Iterator[Note]:
    """The first few notes that only some cases have, each after the names of those cases."""
    whose = {note: rows for note, rows in whose.items() if note.code not in _ROUTINE}
    for note, rows in list(whose.items())[:_MOST_REMARKS]:
        yield Note(note.code, f"{cases.listed(np.sort(rows))}: {note}")
    if len(whose) > _MOST_REMARKS:
        yield Note(
            "more-notes",
            "There are more notes on the data: see each response's own result, many[name].",
        )


def _untested(fit: ManyFit) -> Iterator[Note]:
    return untested_notes(fit, fit.table["note"].to_numpy())


def untested_notes(cases: Cases, reasons: Array) -> Iterator[Note]:
    """``reasons`` is empty for each case that was tested."""
    for reason in pd.unique(reasons[reasons != ""])[:_MOST_REMARKS]:
        yield Note(
            "not-tested",
            "Not tested, and left out of the adjustment: "
            f"{cases.listed(np.flatnonzero(reasons == reason))}. {reason}",
        )


def rows_in_doubt(fit: ManyFit) -> Array:
    """The rows whose adjusted verdict could change with an exact p-value."""
    doubtful = np.column_stack([part.found.doubtful for part in fit.parts]).ravel()
    # With maxt the adjusted p-values, which decide, come from permutations.
    if fit.adjust == "maxt" or not doubtful.any():
        return np.zeros(0, dtype=np.int64)
    sparse = np.column_stack([part.found.very_sparse for part in fit.parts]).ravel()
    pvalue, adjusted, df = (fit.table[x].to_numpy() for x in ("pvalue", "pvalue_adjusted", "df"))
    levels = own_levels(pvalue, adjusted, fit.alpha)
    return np.flatnonzero(doubtful & could_change(pvalue, levels, sparse, df))


def _doubts(fit: ManyFit) -> Iterator[Note]:
    if len(rows := rows_in_doubt(fit)):
        yield Note(
            "small-sample",
            f"Asymptotic p-values may be inaccurate for {fit.listed(rows)}, as the sample is "
            'small or most of its values are tied. Use adjust="maxt", or method="exact" or '
            '"montecarlo".',
        )


def _adjustment(fit: ManyFit) -> Iterator[Note]:
    m, options = len(fit.tested), fit.settings.options
    n, repeat = options.n_resamples, f"rng={fit.settings.options.rng} repeats them."
    if fit.adjust == "maxt":
        over = ", with Bonferroni over the levels of by" if fit.by else ""
        yield Note(
            "resamples",
            f"The adjusted p-values come from {n:,} permutations of whole rows, by Westfall and "
            f"Young's step-down{over}. One can be below its asymptotic p-value. {repeat}",
        )
    elif options.method != "asymptotic":
        yield Note("resamples", f"Any Monte Carlo p-values come from {n:,} resamples; {repeat}")
        if fit.adjust != "none" and m / (n + 1) > fit.alpha:
            yield Note(
                "too-few-resamples",
                f"No Monte Carlo p-value is below 1/{n + 1:,}, which is too coarse to adjust "
                f"{m:,} of them: raise n_resamples.",
            )
    yield from adjustment_notes(fit.adjust, fit.alpha, m)


def adjustment_notes(adjust: str, alpha: float, m: int, by_term: bool = False) -> Iterator[Note]:
    """What an adjustment of m tests does not do."""
    if adjust == "none" and m > 1:
        yield Note(
            "not-adjusted",
            f"The p-values are not adjusted. Of {counted(m, 'test')}, about "
            f"{m * alpha:.2g} would be significant if nothing differed.",
        )
    elif adjust.startswith("fdr"):
        yield Note(
            "false-discovery-rate",
            f"adjust={adjust!r} limits the expected share of false findings to {100 * alpha:g}%"
            f"{' for each term' if by_term else ''}. It does not limit the chance that there is "
            "one.",
        )


def least_pvalue(study: Study, one_sided: bool) -> float:
    """That of the most extreme arrangement of untied responses, and of those that equal it."""
    layout = study.layout
    if study.spec.family == ONE_SAMPLE:
        return 0.0
    cells = layout.incidence
    alike = np.add.reduceat(gammaln(cells.data + 1), cells.indptr[:-1])
    ways = layout.over_blocks((gammaln(layout.block_size + 1) - alike) * layout.informative)
    equals = math.log(1 if one_sided else 2)
    if layout.shared and not study.spec.ordered:
        equals = math.lgamma(layout.n_treatments + 1)
    return math.exp(min(equals - ways, 0.0))


def least_pvalue_notes(fit: ManyFit) -> Iterator[Note]:
    table, options, tested = fit.table, fit.settings.options, fit.tested
    reject, nobs = table["reject"].to_numpy(), table["nobs"].to_numpy()
    if options.method != "asymptotic" or fit.adjust == "maxt" or not reject.any():
        return
    one_sided, studies = (
        options.alternative != "two-sided",
        [x.shared and x.shared.study for x in fit.parts],
    )
    least = np.resize([least_pvalue(x, one_sided) if x else 0.0 for x in studies], len(table))
    whole = np.resize([x.spec.nobs if x else np.inf for x in studies], len(table))
    for row in np.flatnonzero(reject & (nobs < whole) & (nobs <= _SMALL))[:_MOST_FITS]:
        least[row] = least_pvalue(fit.analysis(row).study, one_sided)
    pvalue = table["pvalue"].to_numpy()
    if not (beyond := reject & (pvalue < least)).any():
        return
    floored = adjusted_pvalues(np.maximum(pvalue, least)[tested], fit.adjust, fit.alpha)
    if lost := int((reject[tested] & (floored > fit.alpha)).sum()):
        yield Note(
            "least-pvalue",
            f"At these sizes no exact p-value of untied responses can be under "
            f"{least[beyond].min():.2g}. So {lost:,} of the significant tests are significant "
            "only by the asymptotic formula: do not report them. Use method='exact', and plan a "
            "larger study.",
        )
