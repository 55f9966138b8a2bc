"""A result as strict JSON: no NaN and no Infinity."""

from __future__ import annotations

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from .._factorial import tables as factorial_tables
from .._factorial.fit import FactorialFit
from .._factorial.notes import factorial_notes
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
from .._many.fit import ManyFit
from .._many.notes import many_notes
from .._many.power.simulation import Plan
from .._many.profile import Profile
from .._version import __version__
from .factorial_findings import factorial_findings
from .findings import findings
from .many_findings import many_findings


def as_json(
    analysis: Analysis,
    pairs: Comparisons | None,
    estimates: pd.DataFrame | None = None,
    blocks: pd.DataFrame | None = None,
    plan: Plan | None = None,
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
        "blocks": None if blocks is None else _rows(blocks, "block"),
        "power": plan
        and {key: getattr(plan, key) for key in ("target", "n", "power", "se", "notes")},
        "notes": notes(analysis),
    }
    return dumps(content)


def factorial_json(fit: FactorialFit, pairs: Comparisons | None) -> str:
    study, trends = fit.study, factorial_tables.trends(fit)
    effects = factorial_tables.effects(fit)
    cells = effects.index.to_frame(index=False).to_dict("records")
    content = {
        "version": __version__,
        "formula": study.formula,
        "design": asdict(study.spec),
        "hypothesis": fit.hypothesis,
        "within": [study.factors[i].name for i in study.within],
        "nobs": study.spec.nobs,
        "anova": _rows(factorial_tables.anova(fit), "term"),
        "trends": None if trends is None else _rows(trends, "term", "trend"),
        "effects": [
            {"cell": cell, **row}
            for cell, row in zip(cells, effects.to_dict("records"), strict=True)
        ],
        "findings": factorial_findings(fit),
        "pairwise": pairs and _pairs(pairs),
        "notes": factorial_notes(fit),
    }
    return dumps(content)


def many_json(fit: ManyFit, profile: Profile | None) -> str:
    def keyed(frame: pd.DataFrame) -> list[dict[str, Any]]:
        keys = frame.index if fit.by else [(name,) for name in frame.index]
        return [
            {"response": name, "by": dict(zip(fit.by, level, strict=True))} for name, *level in keys
        ]

    content = {
        "version": __version__,
        "formula": fit.responses.text,
        "by": fit.by,
        "adjust": fit.adjust,
        "alpha": fit.alpha,
        "table": [
            key | row
            for key, row in zip(keyed(fit.table), fit.table.to_dict("records"), strict=True)
        ],
        "profile": profile
        and {
            "value": profile.value,
            "table": [
                key
                | {
                    "level": level,
                    "value": profile.values.iat[i, j],
                    "letters": profile.letters.iat[i, j],
                }
                for i, key in enumerate(keyed(profile.values))
                for j, level in enumerate(profile.values.columns)
            ],
            "notes": profile.notes,
        },
        "findings": many_findings(fit),
        "notes": many_notes(fit),
    }
    return dumps(content)


def dumps(content: dict[str, Any]) -> str:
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
        "letters": None
        if letters is None
        else _rows(letters.to_frame(), *["within", "level"][-letters.index.nlevels :]),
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
