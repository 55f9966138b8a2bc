"""The function `fit_many`, which tests many responses in one call, and its result."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._design.handling import Handling, Missing, Replicates
from .._engine.null.tails import Progress
from .._engine.partition.ties import Ties
from .._errors import SmoothRankError, UnknownOptionError
from .._fit.options import Alternative, Hypothesis, Method, Options, Zeros
from .._fit.scorings import ScoreName
from .._followup.pairs.named_tests import Best, PairTestName, Request
from .._formula.parse import parse_many
from .._many.factorial import ManyFactorial, fit_factorial_responses
from .._many.options import TOP, ManyOptions, ProfileValue
from .._messages import explains_unknown_options, show
from .._notes import Finding
from .._options import UNSET
from .._report.progress import progress_bar
from .._report.words.style import SUMMARY
from .base import Frozen, Result
from .factorial_results import FactorialResults
from .profile_table import ProfileTable
from .results import SmoothRankResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._many.fit import ManyFit


@explains_unknown_options
def fit_many(
    formula: str,
    data: Any,
    *,
    by: str | Sequence[str] | None = None,
    adjust: str = ManyOptions.adjust,
    alpha: float = ManyOptions.alpha,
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
) -> ManyResults:
    """Run the same rank test on many responses, and adjust the p-values for multiple testing.

    Use it for the attributes of a sensory profile, the items of a survey, or the genes of an assay.

    Parameters
    ----------
    formula : str
        A formula as in `fit`, with the responses joined by ``+``. A ``.`` means all the other
        columns that are numeric or have value labels. Write ``. - id - age`` to leave some of those
        columns out.
    data : data frame, dict or path
        The data, with one row for each observation and one column for each response.
    by : str or list of str, optional
        The analysis is repeated at each level of these columns. One adjustment covers all the
        tests.
    adjust : str, default "holm"
        The adjustment for multiple testing. Give "none", a method of statsmodels' ``multipletests``
        such as "fdr_bh", or "maxt". "maxt" has more power when the responses are correlated.
    alpha : float, default 0.05
        The significance level for the column ``reject``.
    freq_weights, missing, replicates, subset
        As in `SmoothRank.from_formula`. Missing values are handled separately for each response.
    scores, order, degree, ties, zeros, alternative, expected, hypothesis
        These options choose the test. See `SmoothRank.fit`.
    method, n_resamples, rng, workers, progress
        These options control how the p-values are computed. See `SmoothRank.fit`. ``n_resamples``,
        ``rng`` and ``workers`` are also used for "maxt".

    Returns
    -------
    ManyResults
        The tests of all the responses. Start with its ``table`` or its ``summary()``.

    Raises
    ------
    FormulaError
        If the formula is not valid, a column that you name is not in the data, or a column is both
        in the formula and in ``by``.
    DataError
        If the data cannot be read, the design cannot be analysed (for example, there is only one
        treatment), or ``.`` matches no column. With several factors, also if none of the responses
        can be tested.
    LimitError
        If the analysis exceeds a limit of size or work, as in `fit`.
    SmoothRankError
        If an option has an invalid value or does not apply to this design, such as
        ``adjust="maxt"`` with several factors.
    TypeError
        If a keyword is not the name of an option, or you give ``hypothesis`` with only one factor.
        This error is also a `SmoothRankError`.

    Notes
    -----
    Each row of the table is the result that `fit` gives for that response. There is one exception.
    With ``method="montecarlo"``, 20 or more responses can share their resamples, and their p-values
    then differ from those of `fit` by Monte Carlo error.

    A response that cannot be tested still has a row, and the column ``note`` gives the reason. It
    is left out of the adjustment.

    With several factors, the table has one row for each response and term. The p-values of each
    term are adjusted over the responses, separately from the other terms. "maxt" is not available
    for these designs.

    "maxt" is the step-down method of Westfall and Young. It permutes whole rows, within the blocks
    if there are any. The observed statistic of a response is compared with the largest permuted
    statistic among that response and all responses with weaker evidence.

    References
    ----------
    Westfall, P. H. and Young, S. S. (1993). *Resampling-Based Multiple Testing*. Wiley.

    Examples
    --------
    >>> import smoothrank as sr
    >>> data = {
    ...     "recipe": ["old"] * 5 + ["new"] * 5,
    ...     "sweet": [3, 4, 2, 3, 5, 7, 8, 6, 8, 9],
    ...     "bitter": [5, 4, 6, 3, 5, 4, 6, 5, 3, 4],
    ... }
    >>> many = sr.fit_many("sweet + bitter ~ recipe", data)
    >>> many.table["pvalue_adjusted"].round(3).to_dict()
    {'sweet': 0.017, 'bitter': 0.746}
    """
    from .._many.fit import fit_responses
    from .._many.shared import Settings

    many_options, handling = ManyOptions.checked(locals()), Handling.checked(locals())
    several_factors = bool(parse_many(formula).formulas[0].terms)
    if hypothesis is not None and not several_factors:
        raise UnknownOptionError(
            "hypothesis is for several factors, as in 'y + z ~ a * b'. With one factor, leave it "
            "out, and call many[name].relative_effects(hypothesis=...) for a response."
        )
    settings = Settings(handling, Options.checked(locals()))
    bar = progress_bar(settings.options.progress)
    fit = fit_factorial_responses if several_factors else fit_responses
    return ManyResults(fit(formula, data, many_options, settings, bar))


class ManyResults(Frozen, Result):
    """The tests of many responses, as returned by `fit_many`.

    ``many["sweet"]`` gives the full result for the response "sweet", as `fit` would. If you used
    ``by``, also give the level, as in ``many["sweet", 2]``.

    Examples
    --------
    >>> import smoothrank as sr
    >>> data = {"g": list("aaabbb"), "x": [1, 2, 3, 4, 5, 6], "y": [2, 1, 5, 3, 6, 4]}
    >>> sr.fit_many(". ~ g", data)["x"]
    <SmoothRankResults: Kruskal-Wallis, chi2(1) = 3.857, p = 0.0495>
    """

    _fit: ManyFit | ManyFactorial

    def __init__(self, fit: ManyFit | ManyFactorial) -> None:
        from .._report.kinds.many import ManyView
        from .._report.kinds.many_factorial import ManyFactorialView

        view = ManyFactorialView(fit) if isinstance(fit, ManyFactorial) else ManyView(fit)
        self.__dict__.update(_fit=fit, _view=view)

    @property
    def table(self) -> pd.DataFrame:
        """A table with the test of each response.

        The columns are nobs, test, statistic, df, pvalue, pvalue_adjusted, reject, note,
        effect_size and log10_pvalue. The summary says which effect size is used. log10_pvalue is
        useful when a p-value is so small that it is stored as zero.

        With several factors, there is one row for each response and term. The columns are then
        nobs, statistic, df_num, df_denom, pvalue, pvalue_adjusted, reject and note.
        """
        return self._fit.table.copy()

    @property
    def components(self) -> pd.DataFrame:
        """A table of the components of every response, in long form.

        The p-values in this table are not adjusted.

        Raises
        ------
        DataError
            If none of the responses could be tested.
        SmoothRankError
            If the formula has several factors.
        """
        return self._components.copy()

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Sentences that say which tests are significant."""
        return self._view.findings()

    def profile(
        self,
        value: ProfileValue | str = "median",
        *,
        responses: Any = None,
        test: PairTestName | str = Request.test,
        adjust: str = Request.adjust,
        alpha: float | None = None,
        best: Best | str | None = None,
    ) -> ProfileTable:
        """Make a table of responses by treatments, with letters, as is usual in sensory papers.

        Parameters
        ----------
        value : {"median", "mean_rank", "quartiles", "share"}
            The value that each cell shows before its letters.

            "share" is for responses with two values, such as check-all-that-apply data. It shows
            the percentage of observations that have the higher value, as in ``"45% a"``.

            "quartiles" makes the descriptive "Table 1" of a trial. Its cells look like
            ``"13.5 [11.75, 15.5]"`` and have no letters. The sample size n is in the headings, or
            in the cells if it differs between the levels of ``by``.

            Whichever value you choose, a response written as ``C(y)`` gets one row for each
            category, with its count and percentage.
        responses : list, optional
            The responses to show, in this order. By default, all are shown.
        test, adjust, best
            These options control the comparisons that give the letters in each row, as in
            `SmoothRankResults.pairwise`.
        alpha : float, optional
            The significance level for the letters. By default, it is the ``alpha`` of `fit_many`.

        Returns
        -------
        pandas.DataFrame
            A table whose cells are text, such as ``"6.5 ab"``. It also has the methods
            ``summary()``, ``as_text()``, ``as_html()``, ``as_latex()`` and ``as_csv()``, which add
            the p-values and the notes.

        Raises
        ------
        FormulaError
            If ``responses`` names a response that is not in the result.
        DataError
            If ``value="share"`` and a response has more than two values, or if the data does not
            allow the chosen ``test``, as in `SmoothRankResults.pairwise`.
        LimitError
            If there are too many pairs of treatments, as in `SmoothRankResults.pairwise`.
        SmoothRankError
            If the formula has several factors or no treatments, ``responses`` is empty, or an
            option is not valid for this design.

        Notes
        -----
        If the adjusted p-value of a response is not significant, every treatment in its row gets
        the letter "a".

        Examples
        --------
        >>> import smoothrank as sr
        >>> data = {"g": list("aaaabbbb"), "x": [1, 2, 3, 4, 5, 6, 7, 8], "y": [2, 1, 5, 3] * 2}
        >>> sr.fit_many(". ~ g", data).profile().loc["x"].tolist()
        ['2.5 b', '6.5 a']
        """
        from .._many.profile import letters_request, profile

        fit = self._one_factor("profile()", "describe()")
        request = letters_request(fit, locals())
        return ProfileTable._of(profile(fit, value, responses, request, self._bar))

    def plot(self, *, top: int = TOP, ax: Axes | None = None) -> Axes:
        """Draw a heat map that shows which treatments are high or low in each response.

        This needs the optional extra ``plot``.

        Parameters
        ----------
        top : int, default 40
            The largest number of tests to show. If there are more tests, those with the smallest
            p-values are shown.
        ax : matplotlib Axes, optional
            The axes to draw on. By default, a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.

        Raises
        ------
        DataError
            If none of the responses could be tested.
        LimitError
            If ``top``, or the number of treatments, is more than 200.
        SmoothRankError
            If the formula has several factors or no treatments, all the responses are unordered
            categories, an argument is not valid, or the extra ``plot`` is not installed.
        """
        from .._report.plots import heat_map, on_axes

        return on_axes(ax, heat_map, self._one_factor("plot()", "plot()"), top, SUMMARY)

    def __getitem__(self, key: Any) -> SmoothRankResults | Any:
        """Return the full result for one response.

        Parameters
        ----------
        key
            The name of the response. If you used ``by``, give the name followed by one level for
            each column of ``by``.

        Returns
        -------
        SmoothRankResults or FactorialResults
            The result, as `fit` would give it.

        Raises
        ------
        FormulaError
            If there is no response with this name.
        DataError
            If the data of this response could not be tested.
        SmoothRankError
            If you used ``by``, and the level is missing from ``key`` or is not in the data.
        """
        case = self._fit.row_of(key)
        if isinstance(self._fit, ManyFactorial):
            fit = self._fit.fit(case)
            return FactorialResults(replace(fit, study=self._fit.with_its_level(fit.study, case)))
        analysis = self._fit.analysis(case)
        study = self._fit.with_its_level(analysis.study, case)
        return SmoothRankResults(replace(analysis, study=study))

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fit.index)

    def __len__(self) -> int:
        return len(self._fit.index)

    def __repr__(self) -> str:
        n_significant = self._fit.table["reject"].sum()
        return (
            f"<ManyResults: {n_significant:,} of {len(self._fit.tested):,} tests significant "
            f"({self._fit.adjust})>"
        )

    @cached_property
    def _components(self) -> pd.DataFrame:
        return self._one_factor("components", "trends").components(self._bar)

    def _one_factor(self, feature: str, instead: str) -> ManyFit:
        """Return the fit if it has one factor, and raise SmoothRankError if it has several.

        The message names the ``feature`` that was called, and suggests the attribute ``instead`` of
        a single response's result.
        """
        if not isinstance(self._fit, ManyFactorial):
            return self._fit
        key = self._fit.index[self._fit.fitted[0]]
        written = ", ".join(map(show, key if self._fit.by else [key]))
        raise SmoothRankError(
            f"{feature} is for a formula with one factor. Use a response's own result, as in "
            f"many[{written}].{instead}, or fit one factor at each level of another with by=."
        )

    @property
    def _bar(self) -> Progress:
        return progress_bar(self._fit.settings.options.progress)
