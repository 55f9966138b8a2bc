"""The tables in the summary of a fit with one factor."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ..._design.description import first_places
from ..._design.factors import unevenly_spaced
from ..._design.spec import PAIRED
from ..._engine.null.tails import BOTH
from ..._engine.partition.partition import WHOLE
from ..._fit import result_tables
from ..._fit.analysis import Analysis
from ..._fit.confounding import misleading
from ..._fit.count_table import count_table
from ..._fit.names import familiar_name, headline_test, kind_of, shown_test
from ..._fit.tie_variants import tie_variants
from ..._followup.adjusted_means import treatment_effects
from ..._followup.classical import classical
from ..._followup.effect_size import effect_size
from ..._followup.result_notes import needs_adjusted_means
from ..._input.spelling import label_text
from ..._messages import in_words
from ..claims.centres import centres
from ..claims.evidence import measures_ranks
from ..claims.paragraph import effect, one_slice, reversal
from ..numbers import enough_digits, fixed, percentages, plain, probability, significant
from ..tables import Table, finding_rows, folded, paged, shortened, source_rows, two_columns
from ..words.centres import centre_texts
from ..words.sentences import sentence
from ..words.style import SUMMARY

_SIZES = {
    "kendall_w": "Kendall's W:",
    "epsilon_squared": "Epsilon squared:",
    "spearman_rho": "Spearman's rho:",
    "rank_biserial": "Rank-biserial:",
    "r": "r:",
}


def fit_tables(analysis: Analysis, findings: Sequence[str]) -> list[Table]:
    parts = [_header(analysis), _sentences(analysis, findings), _components(analysis)]
    if analysis.study.spec.family != PAIRED:
        parts += _trends(analysis)
    if analysis.one_sample:
        parts.append(category_table(analysis))
    else:
        parts += _groups(analysis)
        if analysis.study.spec.has_ties and analysis.options.on_ranks:
            parts.append(_variants(analysis))
    return parts


def _header(analysis: Analysis) -> Table:
    spec, options = analysis.study.spec, analysis.options
    left = [
        ("Design:", spec.family),
        ("No. Pairs:" if spec.family == PAIRED else "No. Observations:", str(spec.nobs)),
        ("No. Categories:" if analysis.one_sample else "No. Treatments:", str(len(spec.levels))),
        *([("No. Blocks:", str(spec.n_blocks))] if spec.block is not None else []),
        ("Rows Dropped:", str(spec.n_dropped)),
        ("Scores:", options.scores),
        *([("Ties:", options.ties if spec.has_ties else "none")] if options.on_ranks else []),
    ]
    classical_values = classical(analysis)
    as_z = analysis.signed or "U" in classical_values
    right = [
        ("Test:", shown_test(analysis).name),
        *([("U:", plain(classical_values["U"]))] if "U" in classical_values else []),
        ("z:", fixed(classical_values["z"]))
        if as_z
        else ("Chi-squared:", fixed(analysis.statistic)),
        ("Alternative:", options.alternative)
        if as_z or analysis.tail != BOTH
        else ("Df:", str(analysis.df)),
        ("P-value:", probability(analysis.pvalue)),
        ("Method:", analysis.methods[analysis.headline]),
    ]
    sums = {"L": "Page's L:", "T_plus": "Positive Rank Sum:"}
    right += [
        (label, plain(classical_values[name]))
        for name, label in sums.items()
        if name in classical_values
    ]
    if analysis.one_sample and analysis.headline:
        right.append(("Pearson's X^2:", fixed(analysis.partition.observed[0])))
        right.append(("Pearson's P-value:", probability(analysis.tails[BOTH, 0])))
    if measures_ranks(options.scores):
        right += [(_SIZES[name], fixed(size)) for name, size in effect_size(analysis).items()]
    return two_columns("Smooth Rank Test Results", left, right)


def _sentences(analysis: Analysis, findings: Sequence[str]) -> Table:
    """Return the table of the summary that describes the analysis and its findings in words."""
    study, covariates = analysis.study.plain, analysis.study.covariates
    levels = [label_text(level) for level in study.spec.levels]
    scores = study.treatment_scores
    if (
        scores is not None
        and study.spec.ordered
        and (
            scores.tolist() != list(range(1, len(scores) + 1)) or unevenly_spaced(study.spec.levels)
        )
    ):
        levels = [
            f"{level} (score {plain(score)})"
            for level, score in zip(levels, scores.tolist(), strict=True)
        ]
    rising = scores is not None and bool((scores[1:] > scores[:-1]).all())
    rows = [
        *source_rows(analysis.study.formula, study.handling),
        *(["Slice:", sentence(claim, SUMMARY)] for claim in one_slice(study.handling)),
        ["Levels:", shortened(levels, " < " if rising and study.spec.family != PAIRED else ", ")],
    ]
    if study.scale.kind in ("labels", "quantiles") and not analysis.one_sample:
        joint = " < " if study.scale.kind == "labels" else ", "
        rows.append(["Response:", shortened(study.scale.labels, joint)])
    if study.spread:
        rows.append(
            [
                "Response:",
                "Each value is replaced by its distance from the treatment's median, so the row "
                "'location' compares spread.",
            ]
        )
    if covariates:
        rows.append(
            [
                "Adjusted for:",
                f"{in_words(covariates.names)}. The mean ranks and medians below are not adjusted.",
            ]
        )
    if name := familiar_name(analysis):
        rows.append(["Known as:", str(name)])
    rows += [["Signs:", sentence(claim, SUMMARY)] for claim in reversal(analysis.quantity)]
    rows += finding_rows(findings)
    rows += [["Effect:", sentence(claim, SUMMARY.after(claim.topic))] for claim in effect(analysis)]
    return Table(rows, aligns="ll")


def _components(analysis: Analysis) -> Table:
    frame, marked = result_tables.components(analysis), misleading(analysis)
    frame.loc[marked, "test"] += " (confounded)"
    rows = [
        [str(line.Index), line.test, fixed(line.statistic), str(line.df), probability(line.pvalue)]
        for line in frame.itertuples()
    ]
    table = _with_methods(analysis, frame, rows, ["component", "test", "chi2", "df", "P>chi2"])
    return replace(table, topic="The components of the test")


def _trends(analysis: Analysis) -> list[Table]:
    frame = result_tables.trends(analysis)
    if frame is None:
        return []
    rows, marked = [], misleading(analysis)
    about = [row for row in analysis.partition.rows if row.degree != WHOLE]
    for row, line in zip(about, frame.itertuples(), strict=True):
        component, trend = line.Index
        later = "confounded" if marked else ""
        test = kind_of(analysis).test(row.degree).name if row.order == 1 else later
        name = f"{trend} ({test})" if test else trend
        numbers = fixed(line.z), fixed(line.statistic), str(line.df), probability(line.pvalue)
        rows.append([component, name, *numbers])
    table = _with_methods(
        analysis, frame, rows, ["component", "trend", "z", "chi2", "df", "P>chi2"]
    )
    return [replace(table, topic="The trends in each component")]


def _with_methods(
    analysis: Analysis, frame: pd.DataFrame, rows: list[list[str]], headers: list[str]
) -> Table:
    """Return a table of tests, with an extra column about the p-values if one is needed.

    If the p-values were computed by different methods, the column names each method. If they are
    all Monte Carlo p-values, it gives their standard errors.
    """
    if len(set(analysis.methods)) > 1:
        headers, extra = [*headers, "method"], list(frame["method"])
    elif analysis.methods[0] == "montecarlo":
        headers, extra = (
            [*headers, "std err"],
            [f"{se:.1g}" if 0 < se < 1e-4 else fixed(se, 4) for se in frame["pvalue_se"]],
        )
    else:
        return Table(rows, headers, "llr")
    return Table([[*row, cell] for row, cell in zip(rows, extra, strict=True)], headers, "llr")


def _groups(analysis: Analysis) -> list[Table]:
    """Return the table of the treatments, in several parts if it is too wide."""
    groups = result_tables.compared_groups(analysis)
    contributions = result_tables.contributions(analysis)
    columns = {"n": [str(n) for n in groups["n"]]}
    if not analysis.nominal:
        columns["rank sum"] = [fixed(total, 1) for total in groups["rank_sum"]]
        columns["mean rank"] = [fixed(mean, 2) for mean in groups["mean_rank"]]
        if needs_adjusted_means(analysis) or analysis.study.covariates:
            effects = treatment_effects(analysis, "location")
            columns["adjusted mean"] = [significant(mean) for mean in effects.means]
        if not analysis.study.handling.ranked_blanks:
            digits = enough_digits(groups["median"])
            name = "median distance" if analysis.study.spread else "median"
            columns[name] = [plain(x, digits) for x in groups["median"]]
        if analysis.quantity.ranking:
            columns["first"] = percentages(first_places(analysis.study.compared) / groups["n"])
        if analysis.quantity.kind == "share":
            columns["share"] = centre_texts(centres(analysis))
    columns |= {
        f"{name} contrib.": [fixed(v) for v in values] for name, values in contributions.items()
    }
    name = str(analysis.study.spec.treatment)
    labels = [label_text(level) for level in analysis.study.spec.levels]
    topic = "Each treatment's ranks, and its contribution to each component of the test"
    return [
        replace(x, rows=folded(x.rows), topic=topic)
        for x in paged(name, labels, list(columns.items()))
    ]


def category_table(analysis: Analysis) -> Table:
    """Return the table of the observed and the expected counts of one sample."""
    counts = count_table(analysis)
    observed, expected = counts.observed.iloc[0], counts.expected[0]
    rows = [
        [label_text(level), str(int(n)), fixed(mean, 2), fixed((n - mean) / mean**0.5)]
        for level, n, mean in zip(analysis.study.spec.levels, observed, expected, strict=True)
    ]
    headers = [analysis.study.quantity.name, "count", "expected", "residual"]
    return Table(folded(rows), headers, topic="The observed and the expected counts")


def _variants(analysis: Analysis) -> Table:
    """Return the table of the headline test under each way of handling ties."""
    rows = [
        [
            f"{name} (z squared)" if name == "cmh" and analysis.signed else name,
            fixed(statistic),
            probability(pvalue),
        ]
        for name, statistic, pvalue in tie_variants(analysis).itertuples()
    ]
    return Table(
        rows,
        [f"{headline_test(analysis).name}, by tie variant", "statistic", "p-value"],
        topic="The headline test under each way of handling ties",
    )
