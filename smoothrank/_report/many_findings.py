"""What the tests of many responses show, as a sentence."""

from __future__ import annotations

import numpy as np

from .._many.fit import ManyFit
from .._many.notes import named
from .._messages import counted


def many_findings(fit: ManyFit) -> tuple[str, ...]:
    table = fit.table
    rows, m = np.flatnonzero(table["reject"]), len(fit.tested)
    rows = rows[np.argsort(table["pvalue"].to_numpy()[rows], kind="stable")]
    level = f"at {fit.alpha:g}, " + (
        "with no adjustment" if fit.adjust == "none" else f"after the adjustment ({fit.adjust})"
    )
    if not m:
        return ("No response could be tested.",)
    if not len(rows):
        return (
            f"Of {counted(m, 'test')}, none is significant {level}. That does not show that "
            "nothing differs.",
        )
    verb = "is" if len(rows) == 1 else "are"
    return (
        f"Of {counted(m, 'test')}, {len(rows):,} {verb} significant {level}: "
        f"{named(fit, rows, 15)}.",
    )
