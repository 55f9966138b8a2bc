"""The summary of a planned study."""

from __future__ import annotations

from .._many.power.simulation import Plan
from .document import Document, Table
from .numbers import fixed
from .summary import finding_rows, two_columns


def power_findings(plan: Plan) -> tuple[str, ...]:
    run = plan.simulation
    least = (
        ""
        if plan.target is None
        else f" That is the least n found to reach {100 * plan.target:g}%."
    )
    return (
        f"With {plan.n:,} {plan.unit}, the test is significant at {run.alpha:g} in "
        f"{plan.power:.1%} of {run.size:,} simulated studies.{least}",
    )


def power_summary(plan: Plan) -> Document:
    run, scenario = plan.simulation, plan.simulation.scenario
    left = [
        ("Test:", scenario.test),
        ("Alternative:", scenario.alternative),
        ("Alpha:", f"{run.alpha:g}"),
        ("No. Simulations:", str(run.size)),
    ]
    right = [
        ("No. Blocks:" if scenario.blocked else "No. in Each Group:", str(plan.n)),
        ("Power:", fixed(plan.power)),
        ("Std Err:", fixed(plan.se)),
        *([] if plan.target is None else [("Target:", f"{plan.target:g}")]),
    ]
    sentences = [["Supposing:", scenario.description], *finding_rows(power_findings(plan))]
    return Document(
        [two_columns("Power of a Rank Test", left, right), Table(sentences, aligns="ll")],
        plan.notes,
    )
