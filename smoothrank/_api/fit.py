"""The one call that most analyses need."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._design.handling import Handling, Missing, Replicates
from .._engine.partition.ties import Ties
from .._fit.options import Alternative, Hypothesis, Method, Options, Zeros
from .._fit.scorings import ScoreName
from .._messages import explains_unknown_options
from .._options import UNSET
from .model import SmoothRank
from .results import SmoothRankResults


@explains_unknown_options
def fit(
    formula: str,
    data: Any,
    *,
    freq_weights: Any = None,
    missing: Missing | str = Handling.missing,
    replicates: Replicates | str = Handling.replicates,
    subset: Any = None,
    scores: ScoreName | str | Sequence[float] | None = None,
    order: int = Options.order,
    degree: int = Options.degree,
    ties: Ties | str = Options.ties,
    alternative: Alternative | str = Options.alternative,
    method: Method | str = Options.method,
    n_resamples: int = UNSET,
    rng: Any = None,
    progress: bool | None = None,
    zeros: Zeros | str = Options.zeros,
    hypothesis: Hypothesis | str | None = None,
    workers: int = Options.workers,
    expected: Sequence[float] | Mapping[Any, float] | None = None,
) -> SmoothRankResults | Any:
    """Run the rank test that a formula describes.

    A rank test asks whether some treatments tend to give higher responses than others. It uses
    only the order of the responses, so it suits ratings, rankings and skewed measurements. You
    describe the study, and its design picks the test.

    Parameters
    ----------
    formula : str
        The columns, and their roles:

        - ``score ~ group`` for independent groups (Mann-Whitney, Kruskal-Wallis);
        - ``score ~ product | taster`` for blocks (Friedman, Durbin);
        - ``score ~ C(dose, ordered)`` for a trend, in either (Page, in blocks);
        - ``Pair(after, before) ~ 1`` for pairs (Wilcoxon);
        - ``score ~ a * b``, or ``score ~ arm * visit | patient``, for several factors;
        - ``score ~ arm + covariate(baseline)`` to adjust for a baseline;
        - ``score ~ a * b + Error(block/a)`` for a split plot.
    data : data frame, dict or path
        A row for each observation. For a column for each treatment, use `SmoothRank.from_wide`
        or `SmoothRank.from_groups`.
    freq_weights, missing, replicates, subset
        How to count rows, missing values and repeats, and which rows to analyse; see
        `SmoothRank.from_formula`.
    scores, order, degree, ties, zeros, alternative, expected, hypothesis
        Which test to run, such as ``alternative="increasing"``; see `SmoothRank.fit`.
    method, n_resamples, rng, workers, progress
        How to find the p-values, such as ``method="exact"``; see `SmoothRank.fit`.

    Returns
    -------
    SmoothRankResults or FactorialResults
        The second is for several factors. Start with its ``summary()``.

    See Also
    --------
    fit_many : The same test on many responses.
    power : How large a study must be.

    Notes
    -----
    Responses are ranked within each block, and ties share their mean rank. The test is then split
    into parts that add up, for location, dispersion and skewness, and each of those into trends.
    Every part supposes that nothing at all differs. So read the result's ``findings`` before you
    claim a peak, or a difference in spread: each of those has a test of its own.

    References
    ----------
    Rayner, J. C. W. and Best, D. J. Nonparametric tests for data in randomised blocks with
    ordered alternatives.

    Best, D. J., Rayner, J. C. W. and Thas, O. Nonparametric tests for randomized block data with
    ties and ordered alternatives.

    Examples
    --------
    Ten tasters ranked five lemonades. Do the lemonades differ?

    >>> import smoothrank as sr
    >>> data = sr.datasets.load("lemonade")
    >>> sr.fit("rank ~ product | taster", data)
    <SmoothRankResults: Friedman, chi2(4) = 9.04, p = 0.0601>

    They are in order of sugar. A test for a best level in the middle, if that was planned:

    >>> sr.fit("rank ~ C(product, ordered) | taster", data, alternative="valley").findings[1]
    'There is a valley: rank is lower for product C than for both product A and product E
    (p = 0.0243).'
    """
    handling, options = Handling.checked(locals()), Options.given_in(locals())
    return SmoothRank.from_formula(formula, data, **handling.given).fit(**options)
