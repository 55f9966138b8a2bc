"""The view of a fit with one factor."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from ..._design.description import first_places
from ..._design.spec import Origin
from ..._engine.null.tails import silent
from ..._fit import result_tables
from ..._fit.analysis import Analysis
from ..._fit.count_table import pearson
from ..._fit.names import headline_test
from ..._fit.tie_variants import page, tie_variants
from ..._followup.adjusted_means import treatment_effects
from ..._followup.classical import classical
from ..._followup.effect_size import effect_size
from ..._followup.pairs.comparisons import Comparisons, compare
from ..._followup.pairs.named_tests import Request
from ..._followup.peaks import can_turn, find_peak
from ..._followup.result_notes import needs_adjusted_means, notes
from ..._followup.splits import splits
from ..._messages import counted
from ..._notes import Note
from ..._papers import cite, joined
from ..claims import evidence, one_factor
from ..claims.paragraph import paragraph
from ..claims.records import CodedClaim
from ..json import records
from ..tables import Table
from ..view import Figure, View
from ..words import apa, captions, methods, names, sentences
from ..words.style import SUMMARY, Style
from . import fit_exhibits
from .fit_tables import fit_tables
from .pairs import MOST_LEVELS_BY_DEFAULT, PairsView
from .peak import PeakView


@dataclass(frozen=True, eq=False)
class FitView(View):
    """The view of a fit with one factor.

    In a report, the letters in the table and the figures come from ``pairs``. ``default_pairs`` is
    true if the report added these pairs itself, and then the fit's paragraph describes them.
    """

    detailed = True
    analysis: Analysis
    pairs: Comparisons | None = None
    default_pairs: bool = False

    def origin(self) -> Origin:
        return self.analysis.study.origin

    def notes(self) -> tuple[Note, ...]:
        return notes(self.analysis)

    def claims(self) -> tuple[CodedClaim, ...]:
        return one_factor.findings(self.analysis)

    def apa(self) -> str:
        return apa.line(evidence.headline(self.analysis))

    def tables(self, style: Style) -> list[Table]:
        return fit_tables(self.analysis, self.findings())

    def legends(self) -> list[str]:
        study, legends = self.analysis.study, []
        if needs_adjusted_means(self.analysis) or study.covariates:
            label = treatment_effects(self.analysis, "location").label
            legends.append(f"The column 'adjusted mean' gives the {label}.")
        if self.analysis.quantity.kind == "share":
            share = names.compared(self.analysis.quantity, SUMMARY)
            legends.append(f"The column 'share' gives {share}.")
        if study.quantity.ranking:
            legends.append(
                "Rank 1 is the first choice. The column 'first' gives the share of first places."
            )
        if left_out := study.spec.n_blocks - study.compared.spec.n_blocks:
            legends.append(
                f"The test and the table of treatments leave out the {counted(left_out, 'block')} "
                "with only one treatment. res.groups and res.describe() include all the blocks."
            )
        return legends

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
            "first_places": self._first_places(),
            "apa": self.apa(),
            "effect_size": effect_size(analysis).to_dict(),
            "splits": records(splits(analysis), "level"),
            **{
                shape: PeakView(find_peak(analysis, shape)).data() if can_turn(analysis) else None
                for shape in ("peak", "valley")
            },
            **dict.fromkeys(("pairwise", "estimates", "equivalence", "blocks", "power")),
        }

    def _first_places(self) -> list[dict[str, Any]] | None:
        study = self.analysis.study.compared
        if not study.quantity.ranking:
            return None
        rows = zip(study.spec.levels, first_places(study), study.layout.counts, strict=True)
        return [{"level": level, "count": first, "share": first / n} for level, first, n in rows]

    def titles(self) -> Mapping[str, str]:
        return self.analysis.study.handling.titles

    def heading(self, style: Style) -> str:
        return captions.heading(self.analysis.study, self.analysis.quantity, style)

    def results(self, style: Style) -> Iterator[str]:
        pairs = self.pairs if self.default_pairs else None
        return sentences.paragraph(paragraph(self.analysis, pairs), style)

    def exhibits(self, style: Style) -> list[Table]:
        return [fit_exhibits.exhibit(self.analysis, self.pairs, style)]

    def methods(self, style: Style) -> Iterator[str]:
        yield from methods.of_fit(self.analysis, style)
        if self._has_letters and not (self.pairs and self.pairs.lettered):
            letters = "Letters in the figures are from z tests of pairs, adjusted by Holm's method"
            yield joined(cite(letters, "Holm 1979"), ".")

    def figures(self, style: Style) -> list[Figure]:
        return fit_exhibits.figures(self.analysis, self.pairs, style)

    def in_report(self, others: Sequence[View]) -> list[View]:
        """Return the fit and its default pairs. If ``others`` include pairs, use those instead."""
        given = next((x.comparisons for x in others if isinstance(x, PairsView)), None)
        few = len(self.analysis.study.spec.levels) <= MOST_LEVELS_BY_DEFAULT
        if given or not (self._has_letters and few):
            return [replace(self, pairs=given)]
        pairs = compare(self.analysis, Request(), silent)
        return [replace(self, pairs=pairs, default_pairs=True), PairsView(pairs, default=True)]

    @property
    def _has_letters(self) -> bool:
        return self.analysis.compares_location and len(self.analysis.study.spec.levels) > 2
