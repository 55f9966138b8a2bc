"""Build a study from a formula that has several factors, or that has rows and columns."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ... import _limits
from ..._arrays import Array
from ..._engine.layout import Layout
from ..._errors import DataError, FormulaError, LimitError, SmoothRankError
from ..._formula.terms import Formula, quote
from ..._input.source import Source
from ..._messages import show
from ..._notes import Note
from ..description import responses
from ..factors import Blocks, Treatment, read_blocks
from ..handling import Handling
from ..observations import Observations
from ..quantity import Quantity, quantity_of
from ..replicates import collapse
from ..response import Scale, categorise, reverse
from ..rows import Rows, select_rows
from ..spec import FACTORIAL, ONE_WAY, REPEATED, ROW_COLUMN, STRATA, DesignSpec, Study
from ..study import in_classes
from ..units import repeated_units
from .cells import cell_codes, cell_name, check_cells, check_size, read_factor
from .plots import check_plots, lost_plot_notes, plots_inside, unit_name
from .subjects import complete_subjects, dropout_notes, find_within


@dataclass(frozen=True, eq=False)
class Given:
    """The formula and the data of a study, which are kept so that a slice can be analysed later.

    If ``complete_only`` is true, incomplete subjects or blocks were dropped, and ``source`` does
    not contain their rows.
    """

    formula: Formula
    source: Source
    complete_only: bool


@dataclass(frozen=True, eq=False)
class FactorialStudy:
    """A design whose treatments are the cells, which are the combinations of the factors' levels.

    The cells are numbered so that the last factor varies fastest.

    Attributes
    ----------
    terms
        The main effects and interactions to test. Each is a tuple of positions in ``factors``.
    data
        For independent observations, this is a `Layout` of their counts. Otherwise it contains the
        observations themselves. Their block is then the subject, or the row of a row-column design.
    responses
        The responses as they were given, before they were cut into classes or reversed.
    quantity, scale
        The property that the ranks compare, and the meaning of the response categories.
    within
        The positions of the factors that vary within a subject, a block or a whole plot.
    columns
        For a row-column design, the column of each observation.
    plots
        For ``Error(...)``, the factors that define each size of plot within the block.
    given
        The formula and the data. It is None if the study was made by `one_factor`, for the relative
        effects of a result with one factor.
    """

    formula: str
    spec: DesignSpec
    factors: tuple[Treatment, ...]
    terms: tuple[tuple[int, ...], ...]
    data: Layout | Observations
    responses: Observations
    notes: tuple[Note, ...]
    handling: Handling
    quantity: Quantity
    scale: Scale
    within: tuple[int, ...] = ()
    columns: Array | None = None
    plots: tuple[tuple[int, ...], ...] | None = None
    given: Given | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(factor.labels) for factor in self.factors)

    @property
    def between(self) -> tuple[int, ...]:
        """The factors that are constant in each subject or whole plot."""
        return tuple(i for i in range(len(self.factors)) if i not in self.within)

    @property
    def has_whole_plots(self) -> bool:
        """Whether ``Error(...)`` names whole plots that are not in blocks."""
        return self.plots is not None and bool(self.between)

    @property
    def unit(self) -> str:
        """The word for one level of the blocking column: "subject", "whole plot" or "block"."""
        return unit_name(self.plots is not None, bool(self.between))

    def groups_by_visits(self) -> Array:
        """Return the cell codes as a matrix.

        It has a row for each combination of the `between` factors, and a column for each
        combination of the ``within`` factors.
        """
        cells = np.arange(math.prod(self.shape)).reshape(self.shape)
        visits = math.prod(self.shape[i] for i in self.within)
        return cells.transpose([*self.between, *self.within]).reshape(-1, visits)

    def sizes_of_plot(self) -> dict[str, tuple[int, ...]]:
        """Map each stratum within a block or a whole plot, named as in R, to its factors."""
        sizes = {f"{self.spec.block}:{self.name(x)}": x for x in self.plots or ()}
        if not any(set(x) == set(self.within) for x in sizes.values()):
            sizes["Within"] = self.within
        return sizes

    @property
    def n_lost_plots(self) -> int:
        """For ``Error(...)``, the number of missing plots that had to be estimated."""
        return self.spec.n_blocks * self.groups_by_visits().shape[1] - self.spec.nobs

    def name(self, term: tuple[int, ...]) -> str:
        return ":".join(self.factors[i].name for i in term)

    def other_factors(self, term: tuple[int, ...]) -> tuple[str, ...]:
        """The names of the factors that are not in a term."""
        return tuple(factor.name for i, factor in enumerate(self.factors) if i not in term)

    def cell(self, code: int) -> str:
        """Return the name of a cell, for use in a message."""
        return cell_name(self.factors, code)


def factorial_study(formula: Formula, source: Source, handling: Handling) -> FactorialStudy:
    """Drop missing values, find the cell of each row, and check that every cell can be used."""
    handling = handling.for_formula(formula, source)
    missing, replicates = handling.missing, handling.replicates
    _check_request(formula, missing, replicates)
    rows = select_rows(
        formula, source, "drop" if formula.block and missing == "drop-blocks" else missing
    )
    factors = tuple(
        read_factor(*pair, source, rows.nobs)
        for pair in zip(formula.treatment, rows.treatment, strict=True)
    )
    cells = cell_codes(factors)
    category, scale, remarks = categorise(rows.response, rows.kept, source)
    if scale.kind == "nominal":
        raise DataError(
            "Relative effects need an ordered response. Write C(y, ordered, levels=[...])."
        )
    notes = [*source.notes, *rows.notes, *(note for x in factors for note in x.notes), *remarks]
    blocks, columns = _blocks(formula, rows, source)
    notes += [note for each in (blocks, columns) if each for note in each.notes]
    data = Observations(
        cells.codes, category, scale, blocks.codes if blocks else None, rows.weights
    )
    if blocks and replicates != "keep":
        data, remarks = collapse(data, replicates, cells, blocks)
        handling = replace(handling, collapsed=len(data.category) < rows.nobs)
        notes += [note for note in remarks if note.code == "collapsed-repeats"]
    if replicates == "keep":
        notes += repeated_units(source, rows, cells.codes, [x for x in (blocks, columns) if x])
    within: tuple[int, ...] = ()
    dropped, complete_only = rows.n_dropped, False
    plotted, before = formula.strata is not None, len(data.category)
    if blocks and plotted:
        within = check_plots(formula, factors, data, blocks)
    elif blocks and data.block is not None and not columns:
        data, within, remarks = find_within(formula, factors, data, blocks)
        notes += remarks + (dropout_notes(factors, data, within) if within else [])
    if missing == "drop-blocks" and within:
        assert blocks is not None
        visits = math.prod(len(factors[i].labels) for i in within)
        unit = unit_name(plotted, len(within) < len(factors))
        data, is_complete, remarks = complete_subjects(data, visits, unit)
        used = np.arange(len(source)) if rows.positions is None else rows.positions
        source = source if is_complete.all() else source.take(used[is_complete[blocks.codes]])
        complete_only = not is_complete.all()
        notes, dropped = notes + remarks, dropped + before - len(data.category)
    original = data
    if formula.response.classes:
        data, remarks = in_classes(data, formula.response)
        notes += remarks
    if formula.response.reverse:
        category, scale = reverse(data.category, data.scale)
        data = replace(data, category=category, scale=scale)
    if len(data.scale.labels) < 2:
        raise DataError(
            f"The response {show(rows.response.name)} has one value, so there is nothing to rank."
        )

    sizes = np.bincount(data.treatment, data.weights, len(cells.labels))
    n_blocks = 1 if data.block is None else int(data.block.max()) + 1
    if plotted:
        notes += lost_plot_notes(formula, factors, data, within)
    elif not columns:
        check_cells(formula, factors, sizes)
    kept: Layout | Observations = data
    if data.block is None:
        kept = data.layout(len(sizes), 1)
    spec = DesignSpec(
        family=STRATA if plotted else ROW_COLUMN if columns else REPEATED if within else FACTORIAL,
        response=rows.response.name,
        treatment=" * ".join(factor.name for factor in factors),
        block=None if data.block is None else " + ".join(x.name for x in (blocks, columns) if x),
        levels=tuple(cells.labels),
        ordered=any(factor.scores is not None for factor in factors),
        nobs=int(sizes.sum()),
        n_blocks=n_blocks,
        n_dropped=dropped,
        has_ties=bool(len(data.scale.labels) < sizes.sum()),
    )
    factors_without_codes = tuple(
        replace(factor, codes=factor.codes[:0].copy()) for factor in factors
    )
    return FactorialStudy(
        formula=formula.text,
        spec=spec,
        factors=factors_without_codes,
        terms=formula.terms,
        data=kept,
        responses=Observations.of(kept, data.scale)
        if isinstance(kept, Layout) and not formula.response.classes
        else original,
        notes=tuple(notes),
        handling=handling,
        quantity=quantity_of(formula.response, data.scale, handling.collapsed),
        scale=data.scale,
        within=within,
        columns=columns.codes if columns else None,
        plots=None if formula.strata is None else plots_inside(formula.strata, within),
        given=Given(formula, source.detached(), complete_only),
    )


def one_factor(study: Study) -> FactorialStudy:
    """Convert a one-way study to a factorial study with one factor, for ``relative_effects()``."""
    spec = study.spec
    study.refuse_covariates("relative_effects()", "estimates() is adjusted.")
    if spec.family != ONE_WAY or study.scale.kind == "nominal":
        raise SmoothRankError(
            "relative_effects() is for an ordered response in independent groups. In blocks, "
            "use estimates()."
        )
    check_size(len(spec.levels))
    factor = Treatment(
        str(spec.treatment), np.zeros(0, int), list(spec.levels), study.treatment_scores, []
    )
    factorial = FactorialStudy(
        formula=study.formula,
        spec=replace(spec, family=FACTORIAL),
        factors=(factor,),
        terms=((0,),),
        data=study.layout,
        responses=responses(study),
        notes=study.notes,
        handling=study.handling,
        quantity=study.quantity,
        scale=study.scale,
    )
    if (counts := study.layout.counts).min() < 2:
        raise DataError(
            f"{factorial.cell(int(counts.argmin()))} has one observation, so its spread cannot be "
            "estimated. Leave it out."
        )
    return factorial


def _check_request(formula: Formula, missing: str, replicates: str) -> None:
    """Raise an error if the response or an option cannot be used with this kind of design."""
    if formula.response.spread:
        cells = ":".join(quote(factor.column) for factor in formula.treatment)
        raise FormulaError(
            f"{formula.response.text} takes one treatment. To compare the cells, write "
            f"{f'{formula.response.text} ~ {cells}'!r}."
        )
    if replicates == "mean-rank":
        raise SmoothRankError(
            "replicates='mean-rank' ranks inside each subject, and this design ranks over all of "
            "them. Use replicates='mean' or 'median'."
        )
    if formula.crossed and (replicates != "keep" or missing == "drop-blocks"):
        raise SmoothRankError(
            "With rows and columns there is no single block in which to combine repeats, and none "
            "to drop. Leave out replicates and missing='drop-blocks'."
        )


def _blocks(formula: Formula, rows: Rows, source: Source) -> tuple[Blocks | None, Blocks | None]:
    """Return the blocks and None, or the rows and the columns for ``| row + column``."""
    split = len(formula.block) - formula.crossed
    first, second = (
        read_blocks(formula.block[part], rows.block[part], source) if formula.block[part] else None
        for part in (slice(split), slice(split, None))
    )
    if first and second and min(first.n, second.n) > _limits.CELLS:
        raise LimitError(
            f"Rows and columns may not both have more than {_limits.CELLS:,} levels. Block on one "
            "of them."
        )
    return first, second
