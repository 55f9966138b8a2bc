"""What the tests of a margin, and Jonckheere's and Mack and Wolfe's tests, show."""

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
from .records import Evidence, Factor, Found, Margin, Statistic, Tested, Topic, Umbrella

_JONCKHEERE = NamedTest("Jonckheere", "Jonckheere 1954")
_MACK_WOLFE = NamedTest("Mack-Wolfe", "Mack and Wolfe 1981")


def estimated_quantity(about: Mapping[str, Any]) -> Quantity:
    """What a frame of estimates is of, from its ``attrs``. Its signs are unknown without them."""
    if "quantity" not in about:
        return Quantity("response", UNNAMED, sign=0)
    # A saved frame gives its tuples back as lists.
    facts: Any = {k: tuple(x) if isinstance(x, list) else x for k, x in about["quantity"].items()}
    return Quantity(**facts)


def estimated_at(about: Mapping[str, Any]) -> tuple[tuple[str, Any], ...]:
    """The slice that a frame of estimates is of, if it is of one."""
    return tuple(about.get("at", {}).items())


def margin_findings(frame: pd.DataFrame) -> Iterator[Found]:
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
        yield Found("equivalent" if row.equivalent else "not-significant", claim)


def pair_count_test(count: PairCount) -> NamedTest:
    return _JONCKHEERE if count.peak is None else _MACK_WOLFE


def pair_count_claim(count: PairCount) -> Tested:
    """These tests count the pairs that are in order, so the fit's scores play no part."""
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
