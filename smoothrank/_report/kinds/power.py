"""A planned study."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..._design.spec import Origin
from ..._many.power.plan import Plan
from ..._notes import Finding, Note
from ..._papers import joined
from ..numbers import fixed
from ..tables import Table, finding_rows, two_columns
from ..view import Figure, View


@dataclass(frozen=True, eq=False)
class PowerView(View):
    key = "power"
    plan: Plan

    def origin(self) -> Origin | None:
        return self.plan.simulation.scenario.origin

    def heading(self) -> str:
        return "the power of a planned study"

    def notes(self) -> tuple[Note, ...]:
        return self.plan.notes

    def findings(self) -> tuple[Finding, ...]:
        plan, run = self.plan, self.plan.simulation
        text = (
            f"With {plan.size}, the test is significant at {run.alpha:g} in "
            f"{plan.power:.1%} of {plan.studies:,} simulated studies."
        )
        if plan.target is not None:
            text += f" That is the least n found to reach {100 * plan.target:g}%."
        return (Finding("power", text),)

    def tables(self) -> list[Table]:
        plan, run, scenario = self.plan, self.plan.simulation, self.plan.simulation.scenario
        left = [
            ("Test:", scenario.test.name),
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

    def methods(self) -> Iterator[str]:
        run, scenario = self.plan.simulation, self.plan.simulation.scenario
        sides = f"{scenario.alternative}, " if scenario.unit.degree else ""
        yield joined(
            "The power of the asymptotic ",
            scenario.test.cited,
            f", {sides}at {run.alpha:g}, was estimated from {self.plan.studies:,} simulated "
            f"studies (seed {run.seed}), supposing {scenario.description}. Its variance allowed "
            "for any ties, and there was no adjustment for other tests.",
        )

    def figures(self) -> list[Figure]:
        return [
            Figure(
                f"The power of the {self.plan.simulation.scenario.test.name} test against the size "
                "of the study.",
                "power_curve",
                (self.plan,),
            )
        ]
