"""The view of the power of a planned study."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..._design.spec import Origin
from ..._many.power.plan import Plan
from ..._notes import Note
from ..._papers import joined
from ..claims.records import CodedClaim, Power
from ..numbers import fixed
from ..tables import Table, finding_rows, two_columns
from ..view import Figure, View
from ..words.style import Style


@dataclass(frozen=True, eq=False)
class PowerView(View):
    key = "power"
    plan: Plan

    def origin(self) -> Origin | None:
        return self.plan.simulation.scenario.origin

    def heading(self, style: Style) -> str:
        return "the power of a planned study"

    def notes(self) -> tuple[Note, ...]:
        return self.plan.notes

    def claims(self) -> tuple[CodedClaim, ...]:
        plan = self.plan
        claim = Power(plan.size, plan.simulation.alpha, plan.power, plan.studies, plan.target)
        return (CodedClaim("power", claim),)

    def tables(self, style: Style) -> list[Table]:
        plan, run, scenario = self.plan, self.plan.simulation, self.plan.simulation.scenario
        left = [
            ("Test:", scenario.shown_test.name),
            ("Alternative:", scenario.alternative),
            ("Alpha:", f"{run.alpha:g}"),
            ("No. Simulations:", str(plan.studies)),
        ]
        right = [
            (
                "No. Blocks:" if scenario.blocked else "No. in Each Group:",
                f"{plan.n} {plan.unit}" if plan.allocation else str(plan.n),
            ),
            ("Power:", fixed(plan.power)),
            ("Std Err:", fixed(plan.se)),
            *([] if plan.target is None else [("Target:", f"{plan.target:g}")]),
        ]
        sentences = [["Supposing:", scenario.description], *finding_rows(self.findings())]
        return [two_columns("Power of a Rank Test", left, right), Table(sentences, aligns="ll")]

    def content(self) -> dict[str, Any]:
        numbers = {key: getattr(self.plan, key) for key in ("target", "n", "power", "se")}
        return numbers | {"test": self.plan.simulation.scenario.test.name}

    def methods(self, style: Style) -> Iterator[str]:
        run, scenario = self.plan.simulation, self.plan.simulation.scenario
        sides = "two-sided, " if scenario.alternative == "two-sided" else "one-sided, "
        sides = sides if scenario.unit.degree else ""
        yield joined(
            "The power of the asymptotic ",
            scenario.shown_test.cited,
            f", {sides}at {run.alpha:g}, was estimated from {self.plan.studies:,} simulated "
            f"studies (seed {run.seed}), based on {scenario.description}. Its variance allowed "
            "for any ties, and there was no adjustment for other tests.",
        )

    def figures(self, style: Style) -> list[Figure]:
        test = self.plan.simulation.scenario.shown_test
        caption = f"The power of the {test.name}{test.noun} against the size of the study."
        return [Figure(caption, "power_curve", (self.plan,))]
