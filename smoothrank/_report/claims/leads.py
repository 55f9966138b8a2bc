"""Decide which findings are only leads.

A look is one of the further tests that are run on a fit in addition to its planned tests, such as
the test for a peak. The more looks there are, the more likely it is that one is significant by
chance.

A lead is a finding from a look that needs to be confirmed in a new study. A finding is a lead if no
planned test is significant, unless its own p-value is very small.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from .records import CodedClaim

# A finding is never a lead if its p-value times the number of looks is at most this value.
_FIRM = 0.01


@dataclass(frozen=True)
class Look:
    """The p-value of one further test, and its finding if it has one."""

    pvalue: float
    finding: CodedClaim | None = None


def judged(looks: Iterable[Look], backed: bool) -> Iterator[CodedClaim]:
    """Yield the findings of some looks, and mark those that are leads.

    ``backed`` is true if a planned test is significant. In that case no finding is a lead.
    """
    looks = list(looks)
    for look in looks:
        if look.finding is not None:
            yield replace(look.finding, lead=not backed and look.pvalue * len(looks) > _FIRM)
