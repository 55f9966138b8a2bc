"""A fit with one factor, for a reader who has never seen a formula."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._design.spec import PAIRED, Study
from ..._errors import DataError
from ..._fit import result_tables
from ..._fit.analysis import ALPHA, Analysis
from ..._fit.count_table import count_table
from ..._fit.names import component_lines, shown_test
from ..._fit.small_samples import doubtful_rows
from ..._followup.classical import headline_z
from ..._followup.estimates.table import Estimating, can_estimate, estimates
from ..._followup.pairs.comparisons import Comparisons
from ..._formula.terms import Factor, signed
from ..._input.spelling import label_text
from ..._messages import in_words
from .. import apa, methods
from ..numbers import bounded, fixed, headed
from ..tables import Table, folded
from .described import description_table, level_names, medians_sentence
from .fit_findings import findings
from .fit_tables import category_table

# The most treatments whose pairs a report compares unasked.
PAIRED_UNASKED = 12


def measure(study: Study) -> str:
    """What was measured: the response's column, without any cut or distance that was taken."""
    value = study.terms.response.value if study.terms else None
    column = value.column if isinstance(value, Factor) else value
    name = study.handling.named(column) if isinstance(column, str) else study.spec.response
    return name.removeprefix("-")


def relabelled(study: Study) -> Study:
    """The study with its columns under their labels, and its response in words."""
    spec, named = study.spec, study.handling.named
    response, levels = signed(measure(study), study.scale.reverse), spec.levels
    if spec.family == PAIRED:
        levels = tuple(map(named, levels))
        response = f"{levels[1]} against {levels[0]}"
    elif study.spread:
        response = f"the spread of {response}"
    treatment, block = (name and named(name) for name in (spec.treatment, spec.block))
    covariates = study.covariates and replace(
        study.covariates,
        names=tuple(map(named, study.covariates.names)),
        unadjusted=relabelled(study.covariates.unadjusted),
    )
    spec = replace(spec, response=response, treatment=treatment, block=block, levels=levels)
    return replace(study, spec=spec, covariates=covariates)


def heading(study: Study) -> str:
    spec, response = study.spec, study.spec.response.removeprefix("-")
    if spec.treatment is None:
        return f"the counts of {response}"
    return (
        response if spec.family == PAIRED else f"{response} by {spec.treatment}{_adjusted(study)}"
    )


def results(analysis: Analysis) -> Iterator[str]:
    study, found = analysis.study, findings(analysis)
    if analysis.one_sample:
        yield from found
        return
    if analysis.partition.scores is not None:
        what, names = "the values" if study.spec.family == PAIRED else measure(study), _names(study)
        yield medians_sentence(result_tables.describe(analysis), what, names)
    test = shown_test(analysis)
    yield (
        f"{headed(_verdict(analysis))}{_adjusted(study)} ({test.name}{test.noun}: "
        f"{apa.of_fit(analysis)})."
    )
    if study.scale.reverse:
        yield (
            "The highest value had rank 1, so signs and effects are those of "
            f"{study.spec.response}."
        )
    yield from _effect(analysis)
    # What the verdict has said is not said again.
    told = {"extremes", "change", "association", *([] if analysis.options.umbrella else ["trend"])}
    if not analysis.signed or len(study.spec.levels) == 2:
        told |= {"location", "not-significant"}
    yield from (
        x for x in found if x.code not in told or (x.code == "trend" and analysis.pvalue > ALPHA)
    )
    if analysis.options.method == "asymptotic" and component_lines(analysis)[
        0
    ].name in doubtful_rows(analysis):
        yield "With so few informative observations, the p-value is only approximate."


def _names(study: Study) -> list[str]:
    return level_names(study.spec.treatment, study.spec.levels)


def _adjusted(study: Study) -> str:
    return f", adjusted for {in_words(study.covariates.names)}" if study.covariates else ""


def _verdict(analysis: Analysis) -> str:
    """What the headline test shows, in the response's own direction."""
    study, spec, significant = analysis.study, analysis.study.spec, analysis.pvalue <= ALPHA
    response, two = spec.response.removeprefix("-"), len(spec.levels) == 2
    if analysis.partition.scores is None or not (two or analysis.signed):
        return (
            f"{response} {'differed' if significant else 'did not differ'} significantly by "
            f"{spec.treatment}"
        )
    rises = (headline_z(analysis) > 0) != study.scale.reverse
    if two:
        b, a = _names(study)
        if not significant:
            return f"the difference between {a} and {b} was not significant"
        way = "higher" if rises else "lower"
        return (
            f"{a} tended to be {way} than {b}"
            if spec.family == PAIRED
            else f"{response} tended to be {way} for {a} than for {b}"
        )
    shape = "curve" if analysis.options.umbrella else "trend"
    if not significant:
        side = "" if analysis.options.alternative == "two-sided" else " in the planned direction"
        return f"{response} showed no significant {shape}{side} over the levels of {spec.treatment}"
    ways = ("an upward", "a downward") if analysis.options.umbrella else ("a rising", "a falling")
    return f"{response} showed {ways[not rises]} {shape} over the levels of {spec.treatment}"


def _effect(analysis: Analysis) -> Iterator[str]:
    """Two treatments' effect with its interval; of a few more, that of the pair farthest apart."""
    study, t = analysis.study, len(analysis.study.spec.levels)
    if not can_estimate(analysis) or study.scale.kind == "nominal" or t > PAIRED_UNASKED:
        return
    by_size = analysis.options.scores == "signed-ranks"
    with contextlib.suppress(DataError):
        frame = estimates(
            analysis, Estimating("rank-biserial" if by_size else "superiority", simultaneous=True)
        )
        row = frame.iloc[int(np.argmax(np.abs(frame["estimate"].to_numpy() - 0.5)))]
        value, lower, upper = (bounded(row[x]) for x in ("estimate", "lower", "upper"))
        a, b = (_names(study)[study.spec.levels.index(row[x])] for x in "ab")
        interval = f"95% CI {lower} to {upper}" + (", allowing for all pairs" if t > 2 else "")
        what = (
            f"the {'adjusted ' if study.covariates else ''}chance of a higher value for {a} than "
            f"for {b}, a tie counting half,"
        )
        what = "the rank-biserial correlation" if by_size else what
        start = f"For the two that lay farthest apart, {what}" if t > 2 else headed(what)
        yield f"{start} was {value} ({interval})."


def exhibit(analysis: Analysis, pairs: Comparisons | None) -> Table:
    """The one table that describes the data."""
    study, subject = analysis.study, heading(analysis.study.plain)
    if analysis.one_sample:
        return category_table(analysis)
    if analysis.partition.scores is None:
        counts = count_table(analysis).observed
        cells = counts.div(counts.sum(axis=1), axis=0).T.to_numpy()
        rows = [
            [
                label_text(name),
                *(f"{n:,.0f} ({share:.1%})" for n, share in zip(column, shares, strict=True)),
            ]
            for (name, column), shares in zip(counts.items(), cells, strict=True)
        ]
        headers = [study.spec.response, *map(label_text, counts.index)]
        return Table(folded(rows), headers, caption=f"The count (%) of each category of {subject}.")
    more, own = {}, subject if not study.spread else f"{measure(study)} by {study.spec.treatment}"
    caption = f"{headed(own)}: medians, quartiles and means of the values as they were given."
    if pairs and pairs.lettered and len(study.spec.levels) > 2:
        verdicts, letters = pairs.verdicts, pairs.verdicts.letters()
        more = {
            headed(verdicts.label): [fixed(x, 2) for x in verdicts.means],
            "Letters": [] if letters is None else list(letters),
        }
        caption += (
            f" Levels that share a letter were not shown to differ{_adjusted(study)} "
            f"({methods.adjusted_by(verdicts.adjusted.method)}, at {verdicts.alpha:g})."
        )
    frame = result_tables.describe(analysis)
    return description_table(
        frame.rename_axis(None) if study.spec.family == PAIRED else frame, caption, more
    )
