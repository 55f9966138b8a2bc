"""The follow-ups that are plain data frames. Their ``attrs`` say what they are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._design.spec import Origin
from ..._errors import SmoothRankError
from ..._input.spelling import label_text
from ..._notes import Note, stored_notes
from ..._papers import cite, joined
from ..json import records
from ..numbers import confidence, fixed, significant
from ..tables import Table
from ..view import Figure, View


@dataclass(frozen=True, eq=False)
class _FrameView(View):
    frame: pd.DataFrame

    def origin(self) -> Origin | None:
        return Origin(*self.frame.attrs["origin"]) if "origin" in self.frame.attrs else None


class EstimatesView(_FrameView):
    key = "estimates"

    def notes(self) -> tuple[Note, ...]:
        return stored_notes(self.frame.attrs["notes"])

    def tables(self) -> list[Table]:
        frame, about = self.frame, self.frame.attrs
        sentences = [["Estimate:", about["meaning"]], ["Interval:", confidence(about)]]
        rows = [
            [label_text(x.a), label_text(x.b), *map(significant, (x.estimate, x.lower, x.upper))]
            for x in frame.itertuples()
        ]
        return [Table(sentences, (), "ll", "Estimates"), Table(rows, list(frame.columns), "llr")]

    def content(self) -> dict[str, Any]:
        about = {key: self.frame.attrs[key] for key in ("kind", "meaning", "alpha", "simultaneous")}
        return about | {"table": self.frame.to_dict("records")}

    def methods(self) -> Iterator[str]:
        about = self.frame.attrs
        paper = "Hodges and Lehmann 1963" if about["kind"] == "shift" else None
        estimate = cite(f"Each estimate is the {about['meaning']}", paper)
        yield joined(estimate, f", with a confidence interval at {confidence(about)}.")

    def figures(self) -> list[Figure]:
        caption = "The estimates, with their confidence intervals."
        return [Figure(caption, "forest_plot", (self.frame,))]


class BlocksView(_FrameView):
    key = "blocks"

    def tables(self) -> list[Table]:
        frame = self.frame
        rows = [[label_text(x), str(n), *map(fixed, rest)] for x, n, *rest in frame.itertuples()]
        return [Table(rows, [str(frame.index.name), *frame.columns], title="Each Block")]

    def legends(self) -> list[str]:
        return [
            "The agreement is Spearman's correlation with the other blocks' mean ranks. With few "
            "treatments, chance alone gives some low values: check the records, and do not drop a "
            "block only because it disagrees."
        ]

    def data(self) -> Any:
        return records(self.frame, "block")


def frame_view(frame: pd.DataFrame) -> View:
    if "agreement" in frame:
        return BlocksView(frame)
    if "meaning" not in frame.attrs:
        raise SmoothRankError(
            "Of data frames, a report takes those of estimates(), profile() and blocks."
        )
    return EstimatesView(frame)
