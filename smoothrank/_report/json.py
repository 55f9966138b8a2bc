"""A result as strict JSON: no NaN and no Infinity."""

from __future__ import annotations

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from .._fit import result_tables
from .._fit.analysis import Analysis
from .._fit.count_table import pearson
from .._fit.names import headline_name
from .._fit.tie_variants import page, tie_variants
from .._followup.effect_size import effect_size
from .._followup.notes import notes
from .._followup.pairs.comparisons import Comparisons
from .._followup.peaks import can_turn, find_peak
from .._followup.splits import splits
from .._input.spelling import label_text
from .._version import __version__
from .findings import findings


def as_json(
    analysis: Analysis, pairs: Comparisons | None, estimates: pd.DataFrame | None = None
) -> str:
    """The keys are the result's attributes; a table is a list of rows."""
    options, classical, trends = analysis.options, page(analysis), result_tables.trends(analysis)
    split = splits(analysis)
    content = {
        "version": __version__,
        "formula": analysis.study.formula,
        "design": asdict(analysis.study.spec),
        "test": headline_name(analysis),
        "statistic": analysis.statistic,
        "df": analysis.df,
        "pvalue": analysis.pvalue,
        "alternative": options.alternative,
        "method": options.method,
        "scores": options.scores,
        "ties": options.ties,
        "replicates": analysis.study.replicates,
        "zeros": options.zeros,
        "seed": analysis.seed,
        "nobs": analysis.study.spec.nobs,
        "components": _rows(result_tables.components(analysis), "component"),
        "trends": None if trends is None else _rows(trends, "component", "trend"),
        "groups": _rows(result_tables.groups(analysis), "level"),
        "contributions": _rows(result_tables.contributions(analysis), "level"),
        "tie_variants": _rows(tie_variants(analysis), "ties"),
        "page": classical and asdict(classical),
        "pearson": pearson(analysis),
        "effect_size": effect_size(analysis).to_dict(),
        "splits": None if split is None else _rows(split, "level"),
        "peak": _peak(analysis, "peak"),
        "valley": _peak(analysis, "valley"),
        "findings": findings(analysis),
        "pairwise": pairs and _pairs(pairs),
        "estimates": None
        if estimates is None
        else {**estimates.attrs, "table": estimates.to_dict("records")},
        "notes": notes(analysis),
    }
    return json.dumps(_strict(content), indent=2, allow_nan=False)


def _peak(analysis: Analysis, shape: str) -> dict[str, Any] | None:
    if not can_turn(analysis):
        return None
    peak = find_peak(analysis, shape)
    level = analysis.study.spec.levels[peak.level]
    return {"level": level, "pvalue": peak.pvalue, "notes": peak.notes}


def _pairs(found: Comparisons) -> dict[str, Any]:
    verdicts, letters = found.verdicts, found.verdicts.letters()
    return {
        "component": found.asked.component,
        "test": verdicts.test,
        "adjust": verdicts.adjusted.method,
        "alpha": verdicts.alpha,
        "alternative": found.asked.alternative,
        "best": verdicts.best,
        "table": verdicts.table().to_dict("records"),
        "letters": None if letters is None else _rows(letters.to_frame(), "level"),
        "critical_difference": verdicts.critical_difference,
        "notes": found.notes,
    }


def _rows(frame: pd.DataFrame, *keys: str) -> list[dict[str, Any]]:
    return list(frame.rename_axis(list(keys)).reset_index().to_dict("records"))


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, str | int | float | None) else label_text(value)
