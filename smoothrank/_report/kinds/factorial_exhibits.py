"""The default pairs, tables and figure of the data in a report on a fit with several factors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..._factorial import tables
from ..._factorial.effects import FactorialFit
from ..._factorial.pairs import Grouping, compare_levels
from ..._factorial.tests import term_tests
from ..._fit.analysis import ALPHA
from ..._followup.pairs.comparisons import Comparisons
from ..._followup.pairs.named_tests import Request
from ..claims.factorial import TERMS_TABLE, compared_first
from ..numbers import bounded, degrees, fixed, headed
from ..tables import Table
from ..view import Figure
from ..words import captions, names
from ..words.style import Style
from .described import description_table, is_yes_or_no, opening, value_columns
from .pairs import MOST_LEVELS_BY_DEFAULT

# By default, a report compares the pairs of an interaction only if it has at most this many cells.
_MOST_CELLS = 30
# The figure has brackets only if each group has at most this many levels.
_MOST_UNDER_BRACKETS = 5


def labelled(fit: FactorialFit, style: Style) -> FactorialFit:
    """Return the fit with its column names replaced by variable labels, for a figure's axes."""
    study = fit.study
    study = replace(
        study,
        spec=replace(study.spec, response=style.title(study.spec.response)),
        quantity=replace(study.quantity, name=style.title(study.quantity.name)),
        factors=tuple(replace(x, name=style.title(x.name)) for x in study.factors),
    )
    return replace(fit, study=study)


def default_pairs(fit: FactorialFit) -> list[Comparisons]:
    """Return the pairwise comparisons that a report makes by default.

    If there are two factors and they interact, the levels of one are compared within each level of
    the other. Otherwise, or if there are too many cells, the levels of each significant main effect
    are compared, unless the factor has only two levels or too many.
    """
    study, significant = fit.study, [test.term for test in term_tests(fit) if test.pvalue <= ALPHA]
    if (0, 1) in significant and len(study.shape) == 2 and len(fit.effects) <= _MOST_CELLS:
        first, second = compared_first(fit, (0, 1))
        return [compare_levels(fit, study.name((first,)), study.name((second,)), Request())]
    alone = [
        x for x in significant if len(x) == 1 and 2 < study.shape[x[0]] <= MOST_LEVELS_BY_DEFAULT
    ]
    return [compare_levels(fit, study.name(term), None, Request()) for term in alone]


def observations(fit: FactorialFit, pairs: Sequence[Comparisons], style: Style) -> Figure:
    """Return the figure of the data, with brackets if a few levels are compared in each group."""
    study, grouping, shown = fit.study, Grouping.of_term(fit.study, None), None
    for comparisons in pairs:
        if not comparisons.averaged_over and comparisons.verdicts.n_levels <= _MOST_UNDER_BRACKETS:
            grouping, shown = Grouping.of_pairs(study, comparisons), comparisons
    as_measured = replace(study, quantity=replace(study.quantity, kind="response"))
    what = captions.observations_key(None, study.handling, (), style)
    if is_yes_or_no(study.responses, study.handling):
        what = captions.shares_key(study.responses.scale, study.quantity, (), style)
    caption = (
        f"{headed(captions.factorial_heading(as_measured, style))}: {what[0].lower()}{what[1:]}."
    )
    if shown and shown.quantity.cut_values:
        caption += f" The p-values are for {names.compared(shown.quantity, style)}."
    return Figure(caption, "grouped_plot", (labelled(fit, style), grouping, shown, bool(shown)))


def exhibits(fit: FactorialFit, pairs: Sequence[Comparisons], style: Style) -> list[Table]:
    """Return the table of the cells, with their effects and letters, and the table of tests."""
    return [_cells(fit, pairs, style), _terms(fit, style)]


def _cells(fit: FactorialFit, pairs: Sequence[Comparisons], style: Style) -> Table:
    study, effects = fit.study, tables.effects(fit)
    intervals = effects[["effect", "lower", "upper"]].map(bounded).to_numpy()
    more = {"Relative effect (95% CI)": ["{} ({} to {})".format(*row) for row in intervals]}
    as_measured = replace(study, quantity=replace(study.quantity, kind="response"))
    meaning = captions.relative_effect(study.quantity, "the whole study", style)
    caption = opening(
        study.responses, study.handling, captions.factorial_heading(as_measured, style)
    )
    caption += f" A relative effect is {meaning}."
    for comparisons in pairs:
        verdicts, letters = comparisons.verdicts, comparisons.verdicts.letters()
        if letters is None or not set(letters.index.names) <= set(effects.index.names):
            continue
        shown = dict(zip(letters.index, verdicts.shown_letters() or (), strict=True))
        keys = effects.index.to_frame()[letters.index.names].itertuples(index=False, name=None)
        *within, factor = (style.column(str(name)) for name in letters.index.names)
        more[f"Letters for {factor}"] = [shown[key if within else key[0]] for key in keys]
        start = f"Within each level of {within[0]}, the levels" if within else "The levels"
        averaged = ", on average over the other factors" if comparisons.averaged_over else ""
        shared = captions.shared_letter(verdicts.adjusted.method, verdicts.alpha)
        caption += f" {start} of {factor} {shared}{averaged}."
    frame = tables.describe(fit)
    columns = value_columns(frame, study.responses, study.handling) | more
    return description_table(frame, columns, caption, style)


def _terms(fit: FactorialFit, style: Style) -> Table:
    rows = [
        [
            " × ".join(style.column(fit.study.factors[i].name) for i in test.term),
            ", ".join(map(degrees, (test.df_num, test.df_denom))),
            fixed(test.statistic, 2),
            style.probability(test.pvalue),
        ]
        for test in term_tests(fit)
    ]
    subject = headed(captions.factorial_heading(fit.study, style))
    caption = f"{subject}: the test of each term, on ranks."
    return Table(rows, ["Term", "df", "F", "p"], caption=caption, key=TERMS_TABLE)
