"""The function `fit`, which builds a model from a formula and tests it in one call."""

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

    A rank test asks whether some treatments tend to give higher responses than others. It uses only
    the order of the responses, so it is suitable for ratings, rankings and skewed measurements. You
    describe the study in a formula, and the test is chosen to match the design.

    Parameters
    ----------
    formula : str
        The columns to analyse, and the role of each:

        - ``score ~ group`` for independent groups (Mann-Whitney, Kruskal-Wallis);
        - ``score ~ product | taster`` for blocks (Friedman, Durbin);
        - ``score ~ C(dose, ordered)`` for a trend, with or without blocks (Page, in blocks);
        - ``Pair(after, before) ~ 1`` for pairs (Wilcoxon);
        - ``score ~ a * b``, or ``score ~ arm * visit | patient``, for several factors;
        - ``score ~ arm + covariate(baseline)`` to adjust for a baseline;
        - ``score ~ a * b + Error(block/a)`` for a split plot.
    data : data frame, dict or path
        The data, with one row for each observation. If your data has one column for each treatment,
        use `SmoothRank.from_wide` or `SmoothRank.from_groups`.
    freq_weights, missing, replicates, subset
        These options say how many observations each row represents, how to handle missing values
        and repeated observations, and which rows to analyse. See `SmoothRank.from_formula`.
    scores, order, degree, ties, zeros, alternative, expected, hypothesis
        These options choose the test, as in ``alternative="increasing"``. See `SmoothRank.fit`.
    method, n_resamples, rng, workers, progress
        These options control how the p-values are computed, as in ``method="exact"``. See
        `SmoothRank.fit`.

    Returns
    -------
    SmoothRankResults or FactorialResults
        The result, which is a `FactorialResults` if the formula has several factors. Print its
        ``summary()`` first.

    Raises
    ------
    FormulaError
        If the formula is not valid, or a column that you name is not in the data.
    DataError
        If the data cannot be read or cannot be analysed with this formula. For example, all the
        responses are equal, or there is only one treatment.
    LimitError
        If the analysis exceeds a limit of size or work. For example, there are too many treatments,
        or an exact p-value would take too long.
    SmoothRankError
        If an option has an invalid value, or does not apply to this design. The three errors above
        are subclasses of this one.
    TypeError
        If a keyword is not the name of an option. This error is also a `SmoothRankError`.

    See Also
    --------
    fit_many : Run the same test on many responses.
    power : Find the power of a planned study, or the sample size that it needs.

    Notes
    -----
    The responses are ranked within each block, and tied responses get the mean of their ranks. The
    test statistic is then split into components for location, dispersion and skewness, which add
    up. For ordered treatments, each component is split further into trends.

    The null hypothesis of every component is that the treatments do not differ in any way. So read
    the ``findings`` of the result before you report a peak or a difference in spread. The findings
    use a separate test for each of these conclusions.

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

    The lemonades are in order of sugar content, and rank 1 is the best. If you planned it in
    advance, you can test whether a lemonade in the middle is best:

    >>> sr.fit("rank ~ C(product, ordered) | taster", data, alternative="valley").findings[1]
    'There is a valley: rank is lower for product C than for both product A and product E
    (p = 0.0243).'
    """
    handling, options = Handling.checked(locals()), Options.given_in(locals())
    return SmoothRank.from_formula(formula, data, **handling.given).fit(**options)
