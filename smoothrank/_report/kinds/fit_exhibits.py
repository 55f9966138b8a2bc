"""The table and the figures of a report, for a fit with one factor."""

from __future__ import annotations

from dataclasses import replace

from ..._design.description import responses
from ..._design.spec import PAIRED, Study
from ..._fit import result_tables
from ..._fit.analysis import Analysis
from ..._fit.count_table import count_table
from ..._followup.adjusted_means import treatment_effects
from ..._followup.pairs.comparisons import Comparisons
from ..._followup.result_notes import needs_adjusted_means
from ..._input.spelling import label_text
from ..claims import evidence
from ..claims.centres import centres
from ..claims.one_factor import topic_of
from ..claims.records import Topic
from ..numbers import fixed, headed
from ..tables import Table, folded
from ..view import Figure
from ..words import captions, names
from ..words.centres import NOUNS, centre_texts
from ..words.style import Style
from .described import description_table, is_yes_or_no, opening, ranking_columns, value_columns
from .fit_tables import category_table


def labelled(analysis: Analysis, style: Style) -> Analysis:
    """Return the analysis with its column names replaced by variable labels, for figures."""
    return replace(analysis, study=_labelled(analysis.study, style))


def _labelled(study: Study, style: Style) -> Study:
    spec = study.spec
    spec = replace(
        spec,
        response=style.title(spec.response),
        treatment=spec.treatment and style.title(spec.treatment),
        levels=tuple(map(style.title, spec.levels)) if spec.family == PAIRED else spec.levels,
    )
    covariates = study.covariates and replace(
        study.covariates, unadjusted=_labelled(study.covariates.unadjusted, style)
    )
    quantity = replace(study.quantity, name=style.title(study.quantity.name))
    return replace(study, spec=spec, quantity=quantity, covariates=covariates)


def exhibit(analysis: Analysis, pairs: Comparisons | None, style: Style) -> Table:
    """Return the report's table that describes the observations which the test used."""
    if analysis.one_sample:
        caption = f"{headed(captions.heading(analysis.study, analysis.quantity, style))}"
        table = category_table(labelled(analysis, style))
        return replace(table, caption=f"{caption}, and the counts that were expected.")
    used = replace(analysis, study=_labelled(analysis.study.compared, style))
    # The table describes the response itself, even if the test used a transformation of it.
    as_measured = replace(analysis.quantity, kind="response")
    subject = captions.heading(analysis.study.plain, as_measured, style)
    left_out = ""
    if analysis.study.n_unmatched:
        left_out = " The observations that the test could not use are left out."
    if analysis.nominal:
        return _category_counts(used, f"The count (%) of each category of {subject}.{left_out}")
    study, more = analysis.study, dict[str, list[str]]()
    data, level_centres = responses(used.study), centres(analysis)
    frame = result_tables.describe(used)
    if study.quantity.ranking:
        caption = f"{headed(subject)}. {_about_ranks(used.study)}{left_out}"
        columns = ranking_columns(used.study)
    else:
        caption = opening(data, study.handling, subject) + left_out
        columns = value_columns(frame, data, study.handling)
    counted = level_centres.kind == "share" and is_yes_or_no(data, study.handling)
    in_table = counted or (study.quantity.ranking and level_centres.kind == "mean rank")
    if level_centres.kind not in ("median", "mean") and not in_table:
        more[headed(NOUNS[level_centres.kind])] = centre_texts(level_centres)
    if level_centres.kind == "share" and not counted:
        caption += f" The column Share gives {names.compared(analysis.quantity, style)}."
    ranked = analysis.quantity if level_centres.kind == "mean rank" else None
    letters = pairs.verdicts.shown_letters() if pairs and pairs.lettered else None
    if pairs and letters and len(letters) > 2:
        verdicts = pairs.verdicts
        # The letters are based on these means, and the other columns may show a different order.
        if level_centres.kind == "median" or needs_adjusted_means(analysis) or study.covariates:
            more[headed(verdicts.label)] = [fixed(x, 2) for x in verdicts.means]
            ranked = pairs.quantity
        more["Letters"] = letters
        shared = captions.shared_letter(verdicts.adjusted.method, verdicts.alpha)
        caption += f" Levels {shared}{_in_what(topic_of(study, pairs.quantity), style)}."
        caption += _letters_caution(pairs)
    if ranked:
        caption += captions.reversed_scale(ranked, "The means of the ranks or scores", style)
    if study.spec.family == PAIRED:
        frame = frame.rename_axis(None)
    table = description_table(frame, columns | more, caption, Style())
    rows = [row for i, row in enumerate(table.rows) if i != study.constant_level]
    return replace(table, rows=rows)


def _about_ranks(study: Study) -> str:
    """Return the sentences of the caption that explain the table of a ranking."""
    ballots = "the ballots that ranked the item" if not study.layout.complete else "ballots"
    text = f"Rank 1 is the first choice, and n is the number of {ballots}."
    tied = (study.layout.run_size[study.layout.block_runs[:-1]] > 1).any()
    return f"{text} A tie for first place is shared equally." if tied else text


def _in_what(topic: Topic, style: Style) -> str:
    """Return words that say what the letters compare, unless it is simply the response."""
    compared, adjusted = names.compared(topic.quantity, style), names.adjusted_for(topic, style)
    plain = topic.quantity.kind == "response" or topic.quantity.falling_scores
    return adjusted if plain else f" in {compared}{adjusted}"


def _letters_caution(pairs: Comparisons) -> str:
    """Return a warning if a reader could misunderstand the letters, and otherwise ""."""
    t = pairs.verdicts.n_levels
    if not pairs.lettered:
        return (
            " The letters are from z tests of all the pairs, Holm-adjusted, and so they can differ "
            "from the other comparisons in this report."
        )
    if len(pairs.verdicts.reject) < t * (t - 1) // 2:
        return (
            " Levels that the design cannot compare share no letter, although they need not differ."
        )
    return ""


def _category_counts(analysis: Analysis, caption: str) -> Table:
    counts = count_table(analysis).observed
    shares = counts.div(counts.sum(axis=1), axis=0)
    rows = [
        [label_text(name), *map("{:,.0f} ({:.1%})".format, counts[name], shares[name])]
        for name in counts
    ]
    headers = [analysis.study.quantity.name, *map(label_text, counts.index)]
    return Table(folded(rows), headers, caption=caption)


def figures(analysis: Analysis, pairs: Comparisons | None, style: Style) -> list[Figure]:
    study, drawn = analysis.study, labelled(analysis, style)
    subject = headed(captions.heading(study.plain, study.quantity, style))
    subject += ", where rank 1 is the first choice" if study.quantity.ranking else ""
    if not analysis.compares_location:
        kind = "counts" if analysis.nominal else "means"
        caption = f"{subject}, compared with what is expected by chance."
        return [Figure(caption, "draw", (drawn, kind, None, False))]
    topic = topic_of(study, pairs.quantity if pairs and pairs.lettered else analysis.quantity)
    adjusted = names.adjusted_for(topic, style)
    if len(study.spec.levels) == 2:
        test = evidence.headline(analysis)
        assert test.test is not None
        pvalue = " ".join(filter(None, [test.sides, "p-value"]))
        caption = f"{subject}, with the {pvalue} of the {test.test.name}{test.test.noun}{adjusted}."
        return [Figure(caption, "two_treatments", (drawn,))]
    letters = f"Levels that share a letter were not shown to differ{_in_what(topic, style)}."
    letters += _letters_caution(pairs) if pairs else ""
    means = f"{subject}: each level's {treatment_effects(analysis, 'location').label}."
    means += captions.reversed_scale(analysis.quantity, "The means", style)
    return [
        Figure(f"{subject}. {letters}", "draw", (drawn, "data", pairs, False)),
        Figure(f"{means} {letters}", "draw", (drawn, "means", pairs, False), detail=True),
    ]
