"""A fit with one factor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..._design.spec import PAIRED, Origin
from ..._engine.null.tails import silent
from ..._fit import result_tables
from ..._fit.analysis import Analysis
from ..._fit.count_table import pearson
from ..._fit.names import familiar_name, headline_test, kind_of, shown_test
from ..._fit.tie_variants import page, tie_variants
from ..._followup.adjusted_means import treatment_effects
from ..._followup.classical import classical
from ..._followup.effect_size import effect_size
from ..._followup.notes import needs_adjusted_means, notes
from ..._followup.pairs.comparisons import Comparisons, compare
from ..._followup.pairs.named_tests import Request
from ..._followup.peaks import can_turn, find_peak
from ..._followup.splits import splits
from ..._messages import counted, in_words
from ..._notes import Finding, Note
from ..._papers import cite, joined
from .. import apa, methods
from ..json import records
from ..numbers import headed
from ..tables import Table
from ..view import Figure, View
from . import fit_results
from .fit_findings import findings
from .fit_tables import fit_tables
from .pairs import PairsView
from .peak import PeakView


@dataclass(frozen=True, eq=False)
class FitView(View):
    """A fit as it is shown. In a report, ``pairs`` give the figures their letters."""

    detailed = True
    analysis: Analysis
    pairs: Comparisons | None = None

    def origin(self) -> Origin:
        return self.analysis.study.origin

    def notes(self) -> tuple[Note, ...]:
        return notes(self.analysis)

    def findings(self) -> tuple[Finding, ...]:
        return findings(self.analysis)

    def tables(self) -> list[Table]:
        return fit_tables(self.analysis)

    def legends(self) -> list[str]:
        if not (needs_adjusted_means(self.analysis) or self.analysis.study.covariates):
            return []
        label = treatment_effects(self.analysis, "location").label
        return [f"The column adjusted mean is the {label}."]

    def content(self) -> dict[str, Any]:
        analysis = self.analysis
        study, options, trend = analysis.study, analysis.options, page(analysis)
        return {
            "formula": study.formula,
            "design": asdict(study.spec),
            "test": headline_test(analysis).name,
            "statistic": analysis.statistic,
            "df": analysis.df,
            "pvalue": analysis.pvalue,
            **{name: getattr(options, name) for name, x in options.declared().items() if x.says},
            "alternative": options.alternative,
            "method": options.method,
            **study.handling.content(),
            "covariates": study.covariates.names if study.covariates else (),
            "seed": analysis.seed,
            "nobs": study.spec.nobs,
            "components": records(result_tables.components(analysis), "component"),
            "trends": records(result_tables.trends(analysis), "component", "trend"),
            "groups": records(result_tables.groups(analysis), "level"),
            "contributions": records(result_tables.contributions(analysis), "level"),
            "tie_variants": records(tie_variants(analysis), "ties"),
            "page": trend and asdict(trend),
            "pearson": pearson(analysis),
            "classical": classical(analysis),
            "describe": records(result_tables.describe(analysis), "level"),
            "apa": apa.of_fit(analysis),
            "effect_size": effect_size(analysis).to_dict(),
            "splits": records(splits(analysis), "level"),
            **{
                shape: PeakView(find_peak(analysis, shape)).data() if can_turn(analysis) else None
                for shape in ("peak", "valley")
            },
            **dict.fromkeys(("pairwise", "estimates", "equivalence", "blocks", "power")),
        }

    def for_readers(self) -> View:
        study = fit_results.relabelled(self.analysis.study)
        return replace(self, analysis=replace(self.analysis, study=study))

    def heading(self) -> str:
        return fit_results.heading(self.analysis.study)

    def results(self) -> Iterator[str]:
        return fit_results.results(self.analysis)

    def exhibits(self) -> list[Table]:
        return [fit_results.exhibit(self.analysis, self.pairs)]

    def methods(self) -> Iterator[str]:
        analysis = self.analysis
        study, options, spec = analysis.study, analysis.options, analysis.study.spec
        compared = not analysis.one_sample and spec.family != PAIRED
        done = f"compared among {methods.among(spec)}" if compared else "analysed"
        size = counted(spec.nobs, "pair" if spec.family == PAIRED else "observation")
        test = shown_test(analysis).cited
        yield joined(f"{headed(spec.response)} was {done} with the ", test, f", on {size}.")
        if (
            (known := familiar_name(analysis))
            and known.exact
            and not kind_of(analysis).mann_whitney
        ):
            yield f"Here that is {known.name}."
        yield from methods.handling(study)
        if study.covariates:
            yield f"The test was adjusted for {in_words(study.covariates.names)}."
        if analysis.options.expected is not None:
            shares = (f"{x:.4g}" for x in study.layout.counts / study.layout.nobs)
            yield f"The expected shares of the categories were {in_words(list(shares), 30)}."
        if study.spread:
            yield "Spread was measured as each value's distance from its group's median."
        if not analysis.one_sample:
            yield from options.sentences(study)
        if compared and study.treatment_scores is not None:
            equal = (np.diff(study.treatment_scores) == 1).all()
            steps = (
                "took the levels as equal steps"
                if equal
                else "used the scores listed with the levels"
            )
            yield f"Trends {steps}."
        how = methods.found_by(options.method, options.n_resamples, analysis.seed)
        if study.spread and options.method == "exact":
            how = "from the permutations, which are approximate for spread"
        yield f"The p-value is {methods.sides(analysis)}{how}."
        if compared and len(analysis.partition.rows) > 1 and not options.location_only:
            paper = "Rayner and Best 1999" if study.blocked else "Rayner and Best 1997"
            split = cite("For the details, the test was split into orthogonal components", paper)
            yield joined(split, ", whose p-values are not adjusted for their number.")
        if can_turn(analysis):
            yield (
                "A peak or a valley was tested by comparing each inner level with both ends, with "
                "Bonferroni's rule over the inner levels."
            )
        if self._has_pairs and len(spec.levels) > 2 and not (self.pairs and self.pairs.lettered):
            letters = "Letters in the figures are from z tests of pairs, adjusted by Holm's method"
            yield joined(cite(letters, "Holm 1979"), ".")

    def figures(self) -> list[Figure]:
        analysis, subject = self.analysis, headed(fit_results.heading(self.analysis.study.plain))
        if not self._has_pairs:
            kind = "counts" if analysis.partition.scores is None else "means"
            caption = f"{subject}, against what chance would give."
            return [Figure(caption, "draw", (analysis, kind, None, False))]
        adjusted = f", adjusted for {in_words(x.names)}" if (x := analysis.study.covariates) else ""
        if len(analysis.study.spec.levels) == 2:
            caption = (
                f"{subject}, with the p-value of the "
                f"{shown_test(analysis).name}{shown_test(analysis).noun}{adjusted}."
            )
            return [Figure(caption, "two_treatments", (analysis,))]
        letters = f"Levels that share a letter were not shown to differ{adjusted}."
        means = f"{subject}: each level's {treatment_effects(analysis, 'location').label}."
        return [
            Figure(f"{subject}. {letters}", "draw", (analysis, "data", self.pairs, False)),
            Figure(f"{means} {letters}", "draw", (analysis, "means", self.pairs, False), True),
        ]

    def in_report(self, others: Sequence[View]) -> list[View]:
        """The fit and its default pairs, unless it comes with others."""
        given = next((x.found for x in others if isinstance(x, PairsView)), None)
        if (
            given
            or not self._has_pairs
            or not 2 < len(self.analysis.study.spec.levels) <= fit_results.PAIRED_UNASKED
        ):
            return [replace(self, pairs=given)]
        pairs = compare(self.analysis, Request(), silent)
        return [replace(self, pairs=pairs), PairsView(pairs, drawn=False)]

    @property
    def _has_pairs(self) -> bool:
        return not self.analysis.one_sample and self.analysis.partition.scores is not None
