"""Many responses in one call."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._design.handling import Handling, Missing, Replicates
from .._engine.null.tails import Progress
from .._engine.partition.ties import Ties
from .._errors import SmoothRankError
from .._fit.options import Alternative, Hypothesis, Method, Options, Zeros
from .._fit.scorings import ScoreName
from .._followup.pairs.named_tests import Best, PairTestName, Request
from .._formula.parse import parse_many
from .._many.factorial import ManyFactorial, fit_factorial_responses
from .._many.options import TOP, ManyOptions, ProfileValue
from .._messages import explains_unknown_options, refuse_unknown, show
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
    """Run one rank test on each of many responses, and allow for their number.

    Use it for the attributes of a sensory profile, the items of a survey, or the genes of an assay.

    Parameters
    ----------
    formula : str
        As in `fit`. The responses are joined by ``+``. A ``.`` stands for every
        other numeric or labelled column, and ``. - id - age`` leaves some of those out.
    data : data frame, dict or path
        A row for each observation, and a column for each response.
    by : str or list of str, optional
        Repeat the analysis at each level of these columns. One adjustment covers all the tests.
    adjust : str, default "holm"
        "none", a method of statsmodels' ``multipletests`` such as "fdr_bh", or "maxt", which
        finds more when the responses are correlated.
    alpha : float, default 0.05
        The level for ``reject``.
    freq_weights, missing, replicates, subset
        As in `SmoothRank.from_formula`. Each response has its own missing values.
    scores, order, degree, ties, zeros, alternative, expected, hypothesis
        Which test to run; see `SmoothRank.fit`.
    method, n_resamples, rng, workers, progress
        How to find the p-values; see `SmoothRank.fit`. ``n_resamples``, ``rng`` and ``workers``
        also serve "maxt".

    Returns
    -------
    ManyResults

    Notes
    -----
    Each row of the table is what `fit` gives for that response. With ``method="montecarlo"``, 20
    or more responses can share their resamples, and then their p-values differ from those of `fit`
    by Monte Carlo error. A response that cannot be tested keeps its row, with the reason in
    ``note``, and is left out of the adjustment.

    With several factors, the table has a row for each response and term. Each term is adjusted
    over the responses, apart from the other terms, and "maxt" is not available.

    "maxt" permutes whole rows, inside any blocks, and holds each statistic against the largest
    of itself and the weaker ones.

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

    asked, handling = ManyOptions.checked(locals()), Handling.checked(locals())
    several = bool(parse_many(formula).formulas[0].terms)
    if hypothesis is not None and not several:
        others = [name for name in Options.declared() if name != "hypothesis"]
        refuse_unknown(["hypothesis"], [*asked.declared(), *handling.declared(), *others])
    settings = Settings(handling, Options.checked(locals()))
    bar = progress_bar(settings.options.progress)
    fit = fit_factorial_responses if several else fit_responses
    return ManyResults(fit(formula, data, asked, settings, bar))


class ManyResults(Frozen, Result):
    """The tests of many responses; from `fit_many`.

    ``many["sweet"]`` is that response's own result, as `fit` gives it. With ``by``, add the level:
    ``many["sweet", 2]``.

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
        """Each response's nobs, test, statistic, df, pvalue, pvalue_adjusted, reject and note.

        It also has effect_size, which the summary names, and log10_pvalue, which does not
        underflow. With several factors there is a row for each response and term, with nobs,
        statistic, df_num, df_denom, pvalue, pvalue_adjusted, reject and note.
        """
        return self._fit.table.copy()

    @property
    def components(self) -> pd.DataFrame:
        """Every response's components, in long form. Their p-values are not adjusted."""
        return self._components.copy()

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Which tests are significant, in a sentence."""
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
        """Make the table of responses by treatments, with letters, that a sensory paper prints.

        Parameters
        ----------
        value : {"median", "mean_rank", "quartiles", "share"}
            What stands before the letters. "share" is for responses with two values, such as
            check-all-that-apply data, and gives the percentage with the higher value, as in
            ``"45% a"``. "quartiles" makes a trial's first table, with cells
            such as ``"13.5 [11.75, 15.5]"``, no letters, and n in the headings
            (or in the cells, if it differs between the levels of ``by``). With any value,
            ``C(y)`` has a row for each category, with its count and share.
        responses : list, optional
            The only responses to show, in this order.
        test, adjust, best
            How each row's letters are found, as in `SmoothRankResults.pairwise`.
        alpha : float, optional
            The letters' level; by default the fit's.

        Returns
        -------
        pandas.DataFrame
            Its cells are text, such as ``"6.5 ab"``. It also has ``summary()``, ``as_text()``,
            ``as_html()``, ``as_latex()`` and ``as_csv()``, which add the p-values and the notes.

        Notes
        -----
        A response whose adjusted p-value is not significant has the letter "a" throughout.

        Examples
        --------
        >>> import smoothrank as sr
        >>> data = {"g": list("aaaabbbb"), "x": [1, 2, 3, 4, 5, 6, 7, 8], "y": [2, 1, 5, 3] * 2}
        >>> sr.fit_many(". ~ g", data).profile().loc["x"].tolist()
        ['2.5 b', '6.5 a']
        """
        from .._many.profile import letters_request, profile

        fit = self._one_factor("profile()", "describe()")
        asked = letters_request(fit, locals())
        return ProfileTable._of(profile(fit, value, responses, asked, self._bar))

    def plot(self, *, top: int = TOP, ax: Axes | None = None) -> Axes:
        """Draw a heat map of the treatments that are high and low in each response.

        Parameters
        ----------
        top : int, default 40
            If there are more tests than this, those with the smallest p-values are shown.
        ax : matplotlib Axes, optional
            Where to draw; by default a new figure. This needs the extra ``plot``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from .._report.plots import heat_map, on_axes

        return on_axes(ax, heat_map, self._one_factor("plot()", "plot()"), top, SUMMARY)

    def __getitem__(self, key: Any) -> SmoothRankResults | Any:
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
        found = self._fit.table["reject"].sum()
        return (
            f"<ManyResults: {found:,} of {len(self._fit.tested):,} tests significant "
            f"({self._fit.adjust})>"
        )

    @cached_property
    def _components(self) -> pd.DataFrame:
        return self._one_factor("components", "trends").components(self._bar)

    def _one_factor(self, what: str, instead: str) -> ManyFit:
        """The fit, for a feature that only a formula with one factor has."""
        if not isinstance(self._fit, ManyFactorial):
            return self._fit
        key = self._fit.index[self._fit.fitted[0]]
        written = ", ".join(map(show, key if self._fit.by else [key]))
        raise SmoothRankError(
            f"{what} is for a formula with one factor. Use a response's own result, as in "
            f"many[{written}].{instead}, or fit one factor at each level of another with by=."
        )

    @property
    def _bar(self) -> Progress:
        return progress_bar(self._fit.settings.options.progress)
