"""A finding that nobody planned to test, beside planned tests that found nothing, is a lead."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..._messages import FOR_READERS
from ..._notes import Finding

# What a p-value times the number of looks must be under, to stand with no plan behind it.
_FIRM = 0.01


@dataclass(frozen=True)
class Look:
    """One test, and what it found; None if nothing. ``plan`` says how to plan it."""

    pvalue: float
    finding: Finding | None = None
    plan: str = ""


def judged(looks: Iterable[Look], backed: bool) -> Iterator[Finding]:
    """The findings of some looks. They are ``backed`` if a planned test is significant."""
    looks = list(looks)
    for look in looks:
        if look.finding is None:
            continue
        if backed or look.pvalue * len(looks) <= _FIRM:
            yield look.finding
            continue
        plan = "" if FOR_READERS.get() else look.plan
        lead = Finding(
            look.finding.code,
            f"{look.finding} This is only a lead: it was one of several looks at the data, and "
            f"wants a planned test in a new study{plan and f', as with {plan}'}.",
        )
        lead.lead = True
        yield lead
