"""The claims of equivalence tests, of Jonckheere's test, and of Mack and Wolfe's test."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ..._design.quantity import UNNAMED, Quantity
from ..._engine.null.tails import BOTH
from ..._fit.named_tests import NamedTest
from ..._followup.estimates.table import NULLS
from ..._followup.ordered_tests import PairCount
from ..numbers import confidence
from .one_factor import PLANNED_SIGNS, directed, topic_of
from .records import CodedClaim, Evidence, Factor, Margin, Statistic, Tested, Topic, Umbrella

_JONCKHEERE = NamedTest("Jonckheere", "Jonckheere 1954")
_MACK_WOLFE = NamedTest("Mack-Wolfe", "Mack and Wolfe 1981")


def estimated_quantity(about: Mapping[str, Any]) -> Quantity:
    """Return the quantity that a frame of estimates describes. ``about`` is the frame's ``attrs``.

    If the ``attrs`` do not record the quantity, its direction is unknown, and its sign is 0.
    """
    if "quantity" not in about:
        return Quantity("response", UNNAMED, sign=0)
    # If a frame was saved and read again, its tuples have become lists.
    facts: Any = {k: tuple(x) if isinstance(x, list) else x for k, x in about["quantity"].items()}
    return Quantity(**facts)


def estimated_at(about: Mapping[str, Any]) -> tuple[tuple[str, Any], ...]:
    """Return the factors and levels of the slice that a frame of estimates describes, if any."""
    return tuple(about.get("at", {}).items())


def margin_findings(frame: pd.DataFrame) -> Iterator[CodedClaim]:
    """Yield a finding for each pair in a frame from ``equivalence()``."""
    about = frame.attrs
    quantity, covariates = estimated_quantity(about), tuple(about.get("covariates", ()))
    for row in frame.itertuples():
        factor = Factor(about.get("factor"), (row.a, row.b))
        claim = Margin(
            topic=Topic(quantity, factor, covariates, at=estimated_at(about)),
            kind=about["kind"],
            margin=tuple(about["margin"]),
            null=NULLS[about["kind"]],
            estimate=(row.estimate, row.lower, row.upper),
            confidence=confidence(about),
            pvalue=row.pvalue,
            inside=row.equivalent,
            event=about.get("event"),
        )
        yield CodedClaim("equivalent" if row.equivalent else "not-significant", claim)


def pair_count_test(count: PairCount) -> NamedTest:
    return _JONCKHEERE if count.peak is None else _MACK_WOLFE


def pair_count_claim(count: PairCount) -> Tested:
    """Return the claim of Jonckheere's test, or of Mack and Wolfe's test.

    These tests count the pairs of observations that are in order, so they do not use the fit's
    scores.
    """
    analysis, study = count.analysis, count.analysis.study
    topic, umbrella = topic_of(study, study.quantity), count.peak is not None
    test = Evidence(
        pvalue=count.pvalue,
        test=pair_count_test(count),
        statistics=(Statistic("z", count.z),),
        sides="one-sided" if umbrella or analysis.tail != BOTH else "",
        method="" if analysis.options.method == count.method == "asymptotic" else count.method,
    )
    if umbrella:
        level = study.spec.levels.index(count.peak)
        return Umbrella(topic, test, study.quantity.sign, level, count.estimated)
    return directed(analysis, topic, test, count.z, PLANNED_SIGNS[analysis.tail])
