"""The claims of a fit with one factor: the claim of its headline test, and its findings.

Each finding has a test of its own, and no finding accepts a null hypothesis. The benchmark
tests/benchmarks/findings.py measures how often each finding appears when it is false.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, ndtr

from ..._arrays import Array
from ..._design.description import are_ratings, responses
from ..._design.quantity import Quantity
from ..._design.spec import PAIRED, Study
from ..._engine.layout import Layout, build_layout
from ..._engine.null.tails import BOTH, GREATER, LESS
from ..._engine.partition.total import table_total
from ..._engine.scores.columns import by_category
from ..._fit.analysis import ALPHA, Analysis
from ..._fit.confounding import location_found
from ..._fit.named_tests import NamedTest
from ..._fit.names import component_lines, kind_of
from ..._followup.adjusted_means import treatment_effects
from ..._followup.classical import headline_z, later_level_sign
from ..._followup.peaks import Peak, can_turn, find_peak
from ..._followup.splits import splits
from . import evidence
from .leads import Look, judged
from .records import (
    CodedClaim,
    CountExtremes,
    Difference,
    Direction,
    Evidence,
    Extremes,
    Factor,
    Levels,
    OneShare,
    OtherDifference,
    Shares,
    Split,
    Tested,
    Topic,
    Trend,
    Turn,
    UnexplainedDifference,
)

# To compare the counts of paired ratings, each pair needs a block of its own. That comparison is
# left out if there are more pairs than this.
_MOST_PAIRS = 10**6
# The direction that each alternative tests. It is 0 for a two-sided test.
PLANNED_SIGNS = {BOTH: 0, GREATER: 1, LESS: -1}


def topic_of(study: Study, quantity: Quantity) -> Topic:
    """Return the topic of a claim that compares the treatments of a study in some quantity."""
    spec = study.spec
    name = None if spec.family == PAIRED else spec.treatment or quantity.name
    layout = study.compared.layout
    return Topic(
        quantity=quantity,
        factor=Factor(name, spec.levels, study.constant_level),
        adjusted_for=study.covariates.names if study.covariates else (),
        has_repeats=study.has_repeats,
        uneven_blocks=None if layout.shared or layout.balanced else spec.block,
        at=study.handling.at,
    )


def two_levels(analysis: Analysis) -> tuple[int, int]:
    """Return the positions of two treatments as (a, b), where a positive z favours a."""
    return (1, 0) if later_level_sign(analysis) > 0 else (0, 1)


def ends(values: Array) -> tuple[Levels, Levels]:
    """Return the levels that have the lowest value, and the levels that have the highest value."""
    tolerance = 1e-9 * np.ptp(values)
    low, high = values <= values.min() + tolerance, values >= values.max() - tolerance
    return tuple(np.flatnonzero(low).tolist()), tuple(np.flatnonzero(high).tolist())


def extremes(topic: Topic, means: Array, basis: str) -> Extremes:
    """Return the claim that names the highest and the lowest levels.

    ``means`` run in the direction of the statistics, as they do in the tables. ``basis`` says what
    kind of means they are.
    """
    lowest, highest = ends(topic.quantity.sign * means)
    return Extremes(topic, highest=highest, lowest=lowest, basis=basis)


def headline(analysis: Analysis, test: Evidence | None) -> Tested:
    """Return the claim of the headline test. If ``test`` is None, it is known to be significant."""
    topic, frequencies = topic_of(analysis.study, analysis.quantity), analysis.study.frequencies
    planned = PLANNED_SIGNS[analysis.tail]
    if frequencies and planned:
        count, share = int(frequencies.counts[1]), float(frequencies.expected_shares[1])
        return OneShare(
            topic=topic,
            evidence=test,
            count=count,
            n=analysis.study.spec.nobs,
            expected=share,
            sign=planned,
        )
    if frequencies:
        shares = frequencies.expected_shares
        if test is None or not np.ptp(shares):
            return Shares(topic, test, equal=not np.ptp(shares))
        return Shares(
            topic, test, False, tuple(frequencies.counts.tolist()), tuple(shares.tolist())
        )
    if analysis.nominal or not (analysis.signed or len(topic.factor.levels) == 2):
        return Difference(topic, test)
    degree = 2 if analysis.options.umbrella else 1
    return directed(
        analysis, topic=topic, test=test, z=headline_z(analysis), planned=planned, degree=degree
    )


def directed(
    analysis: Analysis, topic: Topic, test: Evidence | None, z: float, planned: int, degree: int = 1
) -> Tested:
    """Return the claim of a test whose statistic is a z, which compares two levels or is a trend.

    ``planned`` is the sign that a one-sided test looked for, or 0 for a two-sided test.
    """
    significant = test is None or test.significant
    sign = topic.quantity.sign * (planned or (int(np.sign(z)) if significant else 0))
    if len(topic.factor.levels) == 2:
        return (
            Direction(topic, test, *two_levels(analysis), sign) if sign else Difference(topic, test)
        )
    assert analysis.study.treatment_scores is not None
    start, end = ends(analysis.study.treatment_scores)
    disconnected = analysis.partition.components[0].metric.rank < len(topic.factor.levels) - 1
    return Trend(
        topic=topic,
        evidence=test,
        degree=degree,
        start=start,
        end=end,
        sign=sign,
        disconnected=disconnected,
    )


def turn(peak: Peak) -> Turn:
    """Return the claim of a test for a peak or a valley."""
    analysis = peak.analysis
    return Turn(
        topic=topic_of(analysis.study, analysis.quantity),
        evidence=evidence.asymptotic(analysis, peak.pvalue),
        sign=analysis.quantity.sign * (1 if peak.shape == "peak" else -1),
        level=peak.level,
        first=peak.first,
        last=peak.last,
    )


def findings(analysis: Analysis) -> tuple[CodedClaim, ...]:
    """Return the findings for the summary of a fit with one factor."""
    if analysis.one_sample:
        return tuple(_one_sample(analysis))
    if analysis.nominal:
        claim = headline(analysis, evidence.headline(analysis))
        return (CodedClaim("association" if claim.significant else "not-significant", claim),)
    looks = [*_linear_trend(analysis), *_turns(analysis), *_dispersion(analysis)]
    further = tuple(judged(looks, backed=location_found(analysis)))
    if analysis.study.spec.family == PAIRED:
        return (_change(analysis), *(x for x in further if x.code != "trend"))
    return (*_location(analysis), *further)


def _one_sample(analysis: Analysis) -> Iterator[CodedClaim]:
    claim = headline(analysis, evidence.headline(analysis))
    yield CodedClaim("not-uniform" if claim.significant else "not-significant", claim)
    frequencies = analysis.study.frequencies
    if frequencies and claim.significant and isinstance(claim, Shares):
        lowest, highest = ends(frequencies.counts / frequencies.expected_shares)
        yield CodedClaim("extremes", CountExtremes(claim.topic, highest, lowest, claim.equal))


def _change(analysis: Analysis) -> CodedClaim:
    """Return the finding that says whether the two columns of ``Pair(...)`` differ."""
    claim = _trend_claim(analysis, 1)
    if claim and claim.significant:
        return CodedClaim("change", claim)
    return CodedClaim("not-significant", headline(analysis, evidence.headline(analysis)))


def _location(analysis: Analysis) -> Iterator[CodedClaim]:
    """Yield the finding of the overall test of location, and then the highest and lowest levels."""
    topic, test = topic_of(analysis.study, analysis.quantity), evidence.location(analysis)
    two = len(topic.factor.levels) == 2
    if two and analysis.tail != BOTH:
        test = replace(test, sides="two-sided")
    claim = Difference(topic, test, overall=analysis.signed and not two)
    yield CodedClaim("location" if test.significant else "not-significant", claim)
    effects = treatment_effects(analysis, "location")
    # In a design that is disconnected, some means cannot be compared.
    if test.significant and effects.metric.rank == len(topic.factor.levels) - 1:
        yield CodedClaim("extremes", extremes(topic, effects.means, effects.short_label))


def _trend_claim(analysis: Analysis, degree: int) -> Tested | None:
    """Return the claim about the trend of some degree, or None if the fit has no such trend.

    Its p-value is one-sided only if this trend is the fit's one-sided headline test, and that test
    is significant.
    """
    row = analysis.partition.find(1, degree)
    if row is None:
        return None
    tail = analysis.tail if row == analysis.headline and analysis.pvalue <= ALPHA else BOTH
    topic, test = topic_of(analysis.study, analysis.quantity), evidence.trend(analysis, row, tail)
    z = analysis.partition.observed[row]
    return directed(
        analysis, topic=topic, test=test, z=z, planned=PLANNED_SIGNS[tail], degree=degree
    )


def _look(finding: CodedClaim, hidden: bool = False) -> Look:
    """Return the look for a possible finding.

    The look has no finding if the test is not significant, or if ``hidden`` is true. It still
    counts in the number of looks.
    """
    claim = finding.claim
    assert isinstance(claim, Tested) and claim.evidence is not None
    return Look(claim.evidence.pvalue, finding if claim.significant and not hidden else None)


def _linear_trend(analysis: Analysis) -> Iterator[Look]:
    claim = _trend_claim(analysis, 1)
    # In a two-sided fit, this trend is the planned headline test. If it is not significant, it does
    # not count as a further look.
    if claim and (claim.significant or analysis.tail != BOTH):
        yield _look(CodedClaim("trend", claim))


def _turns(analysis: Analysis) -> Iterator[Look]:
    """Yield the looks for a peak, a valley and a curved trend, if the design allows them."""
    if not can_turn(analysis):
        return
    peaks = [find_peak(analysis, shape) for shape in ("peak", "valley")]
    for peak in peaks:
        yield _look(CodedClaim(peak.shape, turn(peak), plan=f"alternative={peak.shape!r}"))
    curve = _trend_claim(analysis, 2)
    if isinstance(curve, Trend):
        turns = any(peak.pvalue <= ALPHA for peak in peaks)
        yield _look(CodedClaim("curve", replace(curve, turn_not_shown=True)), hidden=turns)
    else:
        yield Look(1.0)


def _dispersion(analysis: Analysis) -> Iterator[Look]:
    """Yield the looks for differences other than in location.

    They test whether the counts of the ratings differ, and whether a treatment has more of both the
    lowest and the highest values. The dispersion component gives a finding only if neither of
    these, nor a difference in location, explains it.
    """
    table, other = splits(analysis), list(_other_difference(analysis))
    yield from other
    if table is None:
        return
    topic = topic_of(analysis.study, analysis.study.quantity)
    for level in np.flatnonzero(table["splits"]).tolist():
        row = table.iloc[level]
        z_low, z_high = (row.z_low, row.z_high)[:: topic.quantity.sign]
        finding = CodedClaim("split", Split(topic, level, z_low, z_high))
        yield Look(len(table) * ndtr(-row.z_dispersion), finding)
    if not table["splits"].any():
        yield Look(1.0)
    row = component_lines(analysis)[1].row
    claim = UnexplainedDifference(
        topic, evidence.of_row(analysis, row, BOTH, NamedTest("dispersion"))
    )
    explained = table["splits"].any() or location_found(analysis) or any(x.finding for x in other)
    yield _look(CodedClaim("dispersion", claim), hidden=explained)


def _other_difference(analysis: Analysis) -> Iterator[Look]:
    """Yield the look that compares the counts of the ratings, if location was not shown to differ.

    Ratings can differ although their location does not, for example on a just-about-right scale.
    """
    study = analysis.study
    layout = None if location_found(analysis) else _layout_of_ratings(study)
    if layout is None or (total := table_total(layout, by_category(layout), None)) is None:
        return
    pvalue = float(chdtrc(total.df, total.statistic(total.deviations[None])[0]))
    test = kind_of(analysis).shown_total()
    topic = topic_of(study, replace(study.quantity, kind="categories", sign=1))
    claim = OtherDifference(topic, evidence.asymptotic(analysis, pvalue, test))
    yield _look(CodedClaim("other-difference", claim, plan="the response written C(y)"))


def _layout_of_ratings(study: Study) -> Layout | None:
    """Return a layout of the responses if they are ratings, and None otherwise.

    Ratings are responses with a few different values, which are often tied.
    """
    layout = study.layout
    if study.spread or study.covariates or study.scale.kind == "quantiles" or layout.repeats > 1:
        return None
    if study.spec.family == PAIRED:
        if study.constant_level is not None or study.spec.nobs > _MOST_PAIRS:
            return None
        layout = _each_pair(study)
    rated = (
        layout.has_ties
        and layout.n_categories > 2
        and are_ratings(layout.n_categories, layout.nobs)
    )
    return layout if rated else None


def _each_pair(study: Study) -> Layout:
    """Return a layout in which each pair is a block with its two values.

    The study's own layout cannot be used, because it contains differences or counts.
    """
    data, n = responses(study), study.spec.nobs
    # The first values and the second values list the pairs in the same order.
    counts = 1 if data.weights is None else data.weights
    half, category = (np.repeat(x, counts) for x in (data.treatment, data.category))
    category = category[np.argsort(half, kind="stable")]
    half, block = np.divmod(np.arange(2 * n), n)
    return build_layout(half, category, block, None, (2, len(data.scale.labels), n))
