"""Whether asymptotic p-values reject what no exact one could, with so few observations."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from .._design.spec import ONE_SAMPLE, Study
from .._followup.pairs.multiplicity import adjusted_pvalues
from .._notes import Note
from .fit import ManyFit

# A response that lacks some rows is fitted alone for its sizes, if it is small and they are few.
_SMALL, _MOST_FITS = 60, 100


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
