"""The views of follow-ups that are plain data frames. The ``attrs`` of a frame describe it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._design.spec import Origin
from ..._errors import SmoothRankError
from ..._input.spelling import label_text
from ..._notes import Note, stored_notes
from ..._papers import cite, joined
from ..claims.follow_ups import estimated_at, estimated_quantity, margin_findings
from ..claims.records import CodedClaim, Factor, Topic
from ..json import records
from ..numbers import confidence, fixed, significant
from ..tables import Table, finding_rows
from ..view import Figure, View
from ..words import captions, names
from ..words.estimates import margin_in_words, meaning
from ..words.methods import risk_interval
from ..words.style import Style


@dataclass(frozen=True, eq=False)
class _FrameView(View):
    frame: pd.DataFrame

    def origin(self) -> Origin | None:
        return Origin(*self.frame.attrs["origin"]) if "origin" in self.frame.attrs else None


class EstimatesView(_FrameView):
    key = "estimates"

    def notes(self) -> tuple[Note, ...]:
        return stored_notes(self.frame.attrs["notes"])

    def heading(self, style: Style) -> str:
        about = self.frame.attrs
        if not estimated_at(about):
            return self.key
        factor = Factor(about["factor"], ())
        if factor.name is None:
            return self.key + names.at_levels(estimated_at(about), style)
        topic = Topic(estimated_quantity(about), factor, at=estimated_at(about))
        return captions.of_topic(topic, style)

    def tables(self, style: Style) -> list[Table]:
        frame, about = self.frame, self.frame.attrs
        sentences = [["Estimate:", meaning(about, style)], ["Interval:", confidence(about)]]
        sides = ["a"] if about["kind"] == "share" else ["a", "b"]
        labels = frame[sides].astype(object).to_numpy()
        numbers = frame[["estimate", "lower", "upper"]].to_numpy()
        rows = [
            [*map(label_text, levels), *map(significant, row)]
            for levels, row in zip(labels, numbers, strict=True)
        ]
        caption = f"The {meaning(about, style)}, with its interval ({confidence(about)})."
        if factor := about.get("factor"):
            caption += f" The columns a and b are levels of {style.column(factor)}."
        return [
            Table(sentences, (), "ll", "Estimates"),
            Table(rows, list(frame.columns), "l" * len(sides) + "r", caption=caption),
        ]

    def content(self) -> dict[str, Any]:
        about = {key: self.frame.attrs[key] for key in ("kind", "meaning", "alpha", "simultaneous")}
        return about | {"table": self.frame.to_dict("records")}

    def methods(self, style: Style) -> Iterator[str]:
        about = self.frame.attrs
        paper = "Hodges and Lehmann 1963" if about["kind"] == "shift" else None
        paper = "Kawaguchi, Koch and Wang 2011" if about.get("adjusted") else paper
        estimate = cite(f"Each estimate is the {meaning(about, style)}", paper)
        yield joined(estimate, f", with a confidence interval at {confidence(about)}.")
        yield from map(risk_interval, about.get("designs", ()))
        if about["kind"] == "share":
            yield joined(cite("The interval of a share is exact", "Clopper and Pearson 1934"), ".")

    def figures(self, style: Style) -> list[Figure]:
        about = self.frame.attrs
        caption = f"The {meaning(about, style)}, with its interval ({confidence(about)})."
        caption += " The shaded band is within the margin." if "margin" in about else ""
        return [Figure(caption, "forest_plot", (self.frame,))]


class EquivalenceView(EstimatesView):
    key = "equivalence"

    def claims(self) -> Iterator[CodedClaim]:
        return margin_findings(self.frame)

    @property
    def _margin(self) -> str:
        return margin_in_words(self.frame.attrs["margin"])

    def tables(self, style: Style) -> list[Table]:
        about, table = super().tables(style)
        sentences = [*about.rows, ["Margin:", self._margin], *finding_rows(self.findings())]
        rows = [
            [*row, style.probability(x.pvalue), "yes" if x.equivalent else "no"]
            for row, x in zip(table.rows, self.frame.itertuples(), strict=True)
        ]
        return [Table(sentences, (), "ll", "Equivalence"), replace(table, rows=rows)]

    def content(self) -> dict[str, Any]:
        return super().content() | {"margin": self.frame.attrs["margin"]}

    def methods(self, style: Style) -> Iterator[str]:
        yield from super().methods(style)
        start = (
            f"Whether it lies {self._margin} was tested at {self.frame.attrs['alpha'] / 2:g} by "
        )
        test = "score test" if self.frame.attrs["kind"] == "risk-difference" else "rank test"
        two = cite(f"the two one-sided {test}s on which the interval is based", "Schuirmann 1987")
        one = f"the one-sided {test} on which the interval is based"
        yield joined(start, two if np.isfinite(self.frame.attrs["margin"]).all() else one, ".")


class BlocksView(_FrameView):
    key = "blocks"

    def tables(self, style: Style) -> list[Table]:
        frame = self.frame
        rows = [[label_text(x), str(n), *map(fixed, rest)] for x, n, *rest in frame.itertuples()]
        return [
            Table(
                rows,
                [str(frame.index.name), *frame.columns],
                title="Each Block",
                topic="Each block's agreement with the others (Spearman's correlation)",
            )
        ]

    def legends(self) -> list[str]:
        return [
            "A block's agreement is Spearman's correlation between its ranks and the mean ranks "
            "in the other blocks. With few treatments, some values are low by chance alone. Check "
            "the records of such a block, but do not drop it only because it disagrees."
        ]

    def data(self) -> Any:
        return records(self.frame, "block")


def frame_view(frame: pd.DataFrame) -> View:
    """Return the view of a data frame, according to the follow-up that made the frame."""
    if "agreement" in frame:
        return BlocksView(frame)
    if "meaning" not in frame.attrs:
        raise SmoothRankError(
            "A report cannot include this data frame. It accepts only the data frames from "
            "estimates(), equivalence(), profile() and blocks."
        )
    return EquivalenceView(frame) if "margin" in frame.attrs else EstimatesView(frame)
