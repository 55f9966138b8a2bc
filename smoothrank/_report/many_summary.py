"""The summary of many responses, and their profile."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._input.spelling import label_text
from .._many.fit import ManyFit
from .._many.notes import many_notes
from .._many.profile import Profile
from .document import Document, Table, paged
from .many_findings import many_findings
from .numbers import fixed, plain, probability
from .summary import finding_rows, shortened, two_columns

_MOST_ROWS = 60


def many_summary(fit: ManyFit) -> Document:
    table, rows, notes = fit.table, fit.strongest(_MOST_ROWS), list(many_notes(fit))
    specs = [part.shared.study.spec for part in fit.parts if part.shared]
    tests = table["test"][table["test"] != ""].unique()
    options = fit.settings.options
    left = [
        ("Design:", " or ".join(dict.fromkeys(spec.family for spec in specs)) or "no treatment"),
        ("No. Responses:", str(len(fit.responses.names))),
        ("No. Tests:", str(len(fit.tested))),
        ("No. Significant:", str(table["reject"].sum())),
    ]
    right = [
        ("Test:", tests[0] if len(tests) == 1 else "as in each row"),
        ("Method:", options.get("method", "asymptotic")),
        ("Adjustment:", fit.adjust),
        ("Alpha:", f"{fit.alpha:g}"),
    ]
    sentences = [["Formula:", " ".join(fit.responses.text.splitlines())]]
    sentences.append(["Responses:", shortened(fit.responses.names, ", ")])
    if specs:
        sentences.append(
            ["Levels:", shortened(specs[0].levels, " < " if specs[0].ordered else ", ")]
        )
        if specs[0].ordered:
            right.append(("Alternative:", options.get("alternative", "two-sided")))
    if fit.by:
        sentences.append(["By:", ", ".join(fit.by)])
    shown = table.iloc[rows]
    columns = {
        "response": [fit.label(row) for row in rows],
        **({"test": list(shown["test"])} if len(tests) > 1 else {}),
        "nobs": list(map(str, shown["nobs"])),
        "statistic": list(map(fixed, shown["statistic"])),
        "df": [fixed(df, 0) for df in shown["df"]],
        "p-value": list(map(probability, shown["pvalue"])),
        "adjusted": list(map(probability, shown["pvalue_adjusted"])),
        "reject": np.where(
            shown["pvalue"].isna(), "", np.where(shown["reject"], "yes", "no")
        ).tolist(),
    }
    if len(rows) < len(table):
        notes.insert(
            0,
            f"These are the {len(rows)} smallest p-values. All {len(table):,} are in many.table "
            "(--format json).",
        )
    return Document(
        [
            two_columns("Rank Tests of Many Responses", left, right),
            Table([*sentences, *finding_rows(many_findings(fit))], aligns="ll"),
            Table(
                list(zip(*columns.values(), strict=True)),
                list(columns),
                "llr" if len(tests) > 1 else "lr",
            ),
        ],
        notes,
    )


def profile_cells(profile: Profile) -> pd.DataFrame:
    """Each value with its letters."""

    def cell(value: Any, letters: str) -> str:
        if not letters:
            return ""
        return f"{fixed(value, 2) if profile.value == 'mean_rank' else plain(value, 4)} {letters}"

    values = profile.values
    cells = np.frompyfunc(cell, 2, 1)(values.to_numpy(), profile.letters.to_numpy())
    return pd.DataFrame(cells, values.index, values.columns)


def profile_summary(profile: Profile, cells: pd.DataFrame) -> Document:
    fit = profile.fit
    pvalues = map(probability, fit.table["pvalue_adjusted"].iloc[profile.rows])
    columns = [(label_text(level), list(map(str, column))) for level, column in cells.items()]
    title = f"Profile: {profile.value.replace('_', ' ')} by {cells.columns.name}"
    labels = [fit.label(row) for row in profile.rows]
    tables = paged("response", labels, [*columns, ("adjusted p", list(pvalues))], title, "l")
    return Document(tables, profile.notes)
