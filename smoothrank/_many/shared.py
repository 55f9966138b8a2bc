"""The design that the responses share, read once."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._arrays import Array
from .._design.factors import read_blocks, read_treatment
from .._design.handling import Handling
from .._design.rows import select_rows
from .._design.spec import Study
from .._design.study import build_study
from .._engine import batch
from .._engine.partition.ties import OWN_VARIANCE
from .._fit.analysis import TAILS
from .._fit.options import Options
from .._fit.scorings import VALUES, score_names
from .responses import Responses, for_column

_STAND_IN = "(any response)"


@dataclass(frozen=True)
class Settings:
    """The options of `smoothrank.fit`. Their ``rng`` is a seed, which serves every response."""

    handling: Handling
    options: Options

    def asymptotic(self) -> Settings:
        """The same with no permutations, for what does not depend on the p-value."""
        return replace(self, options=replace(self.options, method="asymptotic"))


@dataclass(frozen=True, eq=False)
class Shared:
    """The study of a response with no ties and no gaps, and each usable row's codes.

    ``options`` is None for scores that need a response's own categories, or its differences.
    """

    study: Study
    options: Options | None
    rows: Array
    treatment: Array
    block: Array

    def design(self, treatment: Array, block: Array) -> batch.Design:
        assert self.options is not None
        return kernel_design(self.study, self.options, treatment, block)


def kernel_design(study: Study, options: Options, treatment: Array, block: Array) -> batch.Design:
    """The kernel's form of a fit's headline test. Categories' scores go in as values."""
    x = study.treatment_scores
    return batch.Design(
        treatment=treatment,
        block=block,
        scoring=options.scoring if options.numbers is None else VALUES,
        x=x,
        degree=0 if x is None else 1 + options.umbrella,
        tail=TAILS[options.alternative],
    )


def batch_scores() -> list[str]:
    """The scores that the kernel finds from a response's numbers exactly as a fit does."""
    return score_names(lambda scoring: scoring.on_ranks or scoring is VALUES)


def shared_design(responses: Responses, settings: Settings) -> Shared | None:
    """The design of every response; None without treatments, as for pairs and one sample."""
    formula, source = for_column(responses.terms[0], _STAND_IN), responses.source
    if not formula.treatment:
        return None
    values = pd.Series(np.arange(len(source), dtype=np.float64) ** 2)
    source = replace(source, columns={**source.columns, _STAND_IN: values})
    study = build_study(replace(formula, covariates=()), source, settings.handling)
    rows = select_rows(formula, source, settings.handling.missing)
    blocked = bool(formula.block)
    treatment = read_treatment(formula.treatment, rows.treatment, source, rows.nobs, blocked).codes
    block = read_blocks(formula.block, rows.block, source).codes if blocked else 0 * treatment
    scores = settings.options.scores
    known = scores is None or (isinstance(scores, str) and scores in batch_scores())
    # An error shows the call that would work, which must name a real response.
    named = replace(study, terms=responses.terms[0])
    return Shared(
        study,
        settings.options.for_study(named)
        if known and rows.weights is None and not formula.covariates
        else None,
        np.arange(len(source)) if rows.positions is None else rows.positions,
        treatment.astype(np.int64),
        block.astype(np.int64),
    )


def in_kernel(shared: Shared | None, settings: Settings) -> bool:
    """Whether the kernel gives what a fit of each response would."""
    if shared is None or shared.options is None or settings.handling.replicates != "keep":
        return False
    return shared.options.method != "auto" and shared.options.ties in OWN_VARIANCE
