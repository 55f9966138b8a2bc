"""The design that all the responses share, which is read only once."""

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
    """The options of `smoothrank.fit`, which are applied to every response.

    With one factor, ``options.rng`` is a fixed seed, so that every response uses the same one.
    """

    handling: Handling
    options: Options

    def asymptotic(self) -> Settings:
        """Return these settings without permutations, for uses that do not need the p-value."""
        return replace(self, options=replace(self.options, method="asymptotic"))


@dataclass(frozen=True, eq=False)
class Shared:
    """The design that the responses share at one level of ``by``.

    Attributes
    ----------
    study
        The study of a placeholder response that has no ties and no missing values.
    options
        The options of the fit, completed for this design. They are None if the kernel cannot be
        used, because there are weights or covariates, or because the scores need the categories or
        the differences of each response.
    rows
        The positions of the rows that the design can use.
    treatment, block
        The codes of the treatment and the block of each of those rows.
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
    """Describe a fit's main test as the `batch.Design` that the kernel needs.

    If the user gave a score for each category, the kernel is told to use the values as they are,
    and the caller must pass those scores as the values.
    """
    treatment_scores = study.treatment_scores
    return batch.Design(
        treatment=treatment,
        block=block,
        scoring=options.scoring if options.numbers is None else VALUES,
        x=treatment_scores,
        degree=0 if treatment_scores is None else 1 + options.umbrella,
        tail=TAILS[options.alternative],
    )


def batch_scores() -> list[str]:
    """Return the names of the scores that the kernel computes exactly as a separate fit does."""
    return score_names(lambda scoring: scoring.on_ranks or scoring is VALUES)


def shared_design(responses: Responses, settings: Settings) -> Shared | None:
    """Read the design that all ``responses`` share.

    Return None if the formula has no treatments, as for pairs and for one sample.
    """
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
    has_batch_scores = scores is None or (isinstance(scores, str) and scores in batch_scores())
    # An error about an option shows a corrected call. That call must name a real response, and
    # not the placeholder.
    named = replace(study, terms=responses.terms[0])
    return Shared(
        study=study,
        options=settings.options.for_study(named)
        if has_batch_scores and rows.weights is None and not formula.covariates
        else None,
        rows=np.arange(len(source)) if rows.positions is None else rows.positions,
        treatment=treatment.astype(np.int64),
        block=block.astype(np.int64),
    )


def in_kernel(shared: Shared | None, settings: Settings) -> bool:
    """Whether the kernel gives the same results as a separate fit of each response."""
    if shared is None or shared.options is None or settings.handling.replicates != "keep":
        return False
    return shared.options.method != "auto" and shared.options.ties in OWN_VARIANCE
