"""The result of a fit. Each feature's code is in its own module; this class only delegates."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from .._design.factorial.study import one_factor
from .._design.spec import DesignSpec
from .._errors import SmoothRankError
from .._factorial.fit import fit_factorial
from .._fit import count_table, result_tables
from .._fit.analysis import Analysis
from .._fit.names import headline_test
from .._fit.options import Hypothesis
from .._fit.run import analyse
from .._fit.tie_variants import Page, page, tie_variants
from .._followup import f_form
from .._followup.blocks import block_table
from .._followup.classical import classical
from .._followup.effect_size import effect_size
from .._followup.splits import splits
from .._messages import check_choice
from .._notes import Finding
from .._report.kinds.fit import FitView
from .._report.numbers import probability
from .base import Frozen, Result, check_same_data
from .factorial_results import FactorialResults
from .ordered import Ordered
from .pairs import Pairs, PairwiseResults
from .planning import AsPilot

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SmoothRankResults(Frozen, Result, Pairs, Ordered, AsPilot):
    """The result of a rank test with one factor; from `smoothrank.fit`.

    Print `summary` to see it all, or read `findings` for what it shows in words. Then ask which
    treatments differ (`pairwise`) and by how much (`estimates`), and `plot` or `report` it.

    It cannot be changed: each table is a fresh copy. It pickles,
    but a pickle is good only within one version of smoothrank.

    Examples
    --------
    >>> import smoothrank as sr
    >>> res = sr.fit("rank ~ C(product, ordered) | taster", sr.datasets.load("lemonade"))
    >>> res.components[["statistic", "df"]].round(2)
                statistic  df
    component
    location         9.04   4
    dispersion       0.97   4
    skewness        13.36   4
    residual         9.43   4
    total           32.80  16
    >>> float(res.trends.loc[("location", "quadratic"), "z"].round(3))
    2.298
    """

    def __init__(self, analysis: Analysis) -> None:
        self.__dict__.update(_analysis=analysis, _view=FitView(analysis))

    @property
    def test(self) -> str:
        """The headline test's name: location if unordered, else the linear or quadratic trend."""
        return headline_test(self._analysis).name

    @property
    def statistic(self) -> float:
        """The headline statistic: a chi-squared, or for ordered treatments a z."""
        return self._analysis.statistic

    @property
    def df(self) -> int:
        """The headline test's degrees of freedom; 1 for a z."""
        return self._analysis.df

    @property
    def pvalue(self) -> float:
        """The headline p-value, by the fit's method and against its alternative."""
        return self._analysis.pvalue

    @property
    def design(self) -> DesignSpec:
        """The design that was found."""
        return self._analysis.study.spec

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self.design.nobs

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What the data show at the 5% level, as plain sentences. Each has a test of its own."""
        return self._view.findings()

    @property
    def splits(self) -> pd.DataFrame | None:
        """Which treatments divide opinion: they get more of both the low and the high ranks.

        The columns are z_low, z_high, z_dispersion and splits. Unlike the dispersion row, this
        is not fooled by a difference in location. It is None if there is no dispersion row.
        """
        return splits(self._analysis)

    @property
    def components(self) -> pd.DataFrame:
        """Location, dispersion, ..., residual and total: test, statistic, df, pvalue, method."""
        return result_tables.components(self._analysis)

    @property
    def trends(self) -> pd.DataFrame | None:
        """Each component's linear, quadratic, ... trends; None if the treatments are unordered."""
        return result_tables.trends(self._analysis)

    @property
    def contributions(self) -> pd.DataFrame:
        """Which treatments make each component. A column's squares add up to the component."""
        return result_tables.contributions(self._analysis)

    @property
    def groups(self) -> pd.DataFrame:
        """Each treatment's n, rank_sum, mean_rank and median."""
        return self._groups.copy()

    @property
    def blocks(self) -> pd.DataFrame | None:
        """Each block's n, and how far it agrees with the others; None if there are no blocks.

        ``agreement`` is Spearman's correlation with the other blocks' mean ranks: near -1, a
        taster may have reversed the scale. For ordered treatments, ``trend`` is the correlation
        with their order.
        """
        return block_table(self._analysis)

    @property
    def table(self) -> pd.DataFrame:
        """How often each treatment got each rank in balanced blocks, or else each response."""
        return self._table.copy()

    @property
    def tie_variants(self) -> pd.DataFrame:
        """The headline statistic and p-value under each treatment of ties."""
        return self._tie_variants.copy()

    @property
    def page(self) -> Page | None:
        """Page's ``L``, ``mean`` and ``variance``, for ordered treatments in balanced blocks."""
        return page(self._analysis)

    @property
    def pearson(self) -> float | None:
        """Pearson's chi-squared for the table of counts; None in blocks."""
        return count_table.pearson(self._analysis)

    @property
    def effect_size(self) -> pd.Series:
        """How strong the effect is: kendall_w, epsilon_squared, spearman_rho, as they apply.

        Two groups, and signed ranks, also have the signed rank_biserial and r.
        """
        return effect_size(self._analysis)

    @property
    def f_approximation(self) -> f_form.FApproximation | None:
        """The F form of Kruskal-Wallis, Friedman or Durbin; None for other designs.

        It has ``statistic``, ``df_num``, ``df_denom`` and ``pvalue``. With no residual variance
        it raises `DataError`.
        """
        return f_form.f_approximation(self._analysis)

    @cached_property
    def unadjusted(self) -> SmoothRankResults | None:
        """The fit without the covariates, on the same rows; None if there are none."""
        analysis = self._analysis
        if analysis.study.covariates is None:
            return None
        study, options = analysis.study.plain, analysis.options
        rng = copy.deepcopy(analysis.random) if analysis.seed is None else analysis.seed
        options = replace(
            options, scores=None, rng=rng, method="auto" if options.auto else options.method
        )
        return SmoothRankResults(analyse(study, options.for_study(study), self._bar))

    @property
    def classical(self) -> pd.Series:
        """The textbook's statistics, as they apply: U, U_a, T, T_plus, H, chi2, L and z."""
        return pd.Series(classical(self._analysis), dtype=float, name="classical")

    def describe(self) -> pd.DataFrame:
        """Give each treatment's n, median, q1, q3, min, max, mean and sd, in the response's units.

        Returns
        -------
        pandas.DataFrame
            The quartiles are NumPy's default. Ratings in words get labels, and no mean.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.SmoothRank.from_groups({"a": [1, 2, 4, 9], "b": [3, 5]}).fit()
        >>> res.describe()["q3"].tolist()
        [5.25, 4.5]
        """
        return result_tables.describe(self._analysis)

    def apa(self, term: str | None = None) -> str:
        """Give the headline test as a journal prints it, with its effect size.

        Parameters
        ----------
        term
            Only for several factors: see `FactorialResults.apa`.

        Returns
        -------
        str
            A p-value that is one-sided, exact or from resamples says so. For ``y ~ 1`` with no
            direction, the test is Pearson's, as in the report.

        Examples
        --------
        >>> import smoothrank as sr
        >>> sr.fit("rank ~ programme", sr.datasets.load("employees")).apa()
        'H(3) = 9.72, p = .021, ε² = .51'
        """
        if term not in (None, self.design.treatment):
            raise SmoothRankError("apa() takes a term only with several factors. Leave it out.")
        return FitView(self._analysis).apa()

    def relative_effects(self, *, hypothesis: Hypothesis | str = "effects") -> FactorialResults:
        """Compare independent groups by a test that stands when their spreads differ.

        Kruskal-Wallis finds false differences too often if the small groups are the wide ones.
        For two groups, this statistic is the square of Brunner and Munzel's.

        Parameters
        ----------
        hypothesis
            As in `SmoothRank.fit`.

        Returns
        -------
        FactorialResults
            The test is its ``anova``, and each group's relative effect is in ``effects()``.

        Examples
        --------
        >>> import smoothrank as sr
        >>> sr.fit("rank ~ programme", sr.datasets.load("employees")).relative_effects()
        <FactorialResults: programme, p = 0.0155>
        """
        return FactorialResults(fit_factorial(one_factor(self._analysis.study), hypothesis))

    def plot(
        self,
        kind: str = "means",
        *,
        ax: Axes | None = None,
        using: PairwiseResults | pd.DataFrame | None = None,
        brackets: bool | Literal["stars"] = False,
    ) -> Axes:
        """Draw the result, and return the Axes. This needs the extra ``plot``.

        Parameters
        ----------
        kind
            "means": mean ranks with intervals, letters and any fitted trend. "map": location
            against dispersion contributions. "counts": the table as residuals from the null.
            "data": the responses themselves, with letters. "estimates": a forest plot.
            "blocks": how far each block agrees with the others.
        ax
            Where to draw; by default a new figure.
        using
            A result of `pairwise` for the letters, or of `estimates` for the forest plot, in
            place of the default ones. It must be of the same data.
        brackets
            For "means" and "data": in place of letters, a bracket with its adjusted p-value over
            each pair that differs, or over each that ``using`` names by a control or a list.
            With "stars", stars and a key take the place of the p-values.

        Returns
        -------
        matplotlib.axes.Axes
            To save the plot, call ``ax.figure.savefig(path)``.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ product | taster", sr.datasets.load("lemonade"))
        >>> res.plot().get_xlabel()
        'product'
        """
        from .._report.plots import KINDS, check_brackets, draw, on_axes

        kind = check_choice("kind", kind, KINDS)
        given = None if using is None else self._drawable(kind, using)
        return on_axes(ax, draw, self._analysis, kind, given, check_brackets(brackets))

    def _drawable(self, kind: str, using: Any) -> Any:
        """What ``using`` holds, if it suits this kind of plot and is of this data."""
        lettered = isinstance(using, PairwiseResults) and kind in ("means", "data")
        if not lettered and (kind != "estimates" or "meaning" not in getattr(using, "attrs", ())):
            raise SmoothRankError(
                "using takes a result of pairwise() for the kinds 'means' and 'data', or of "
                "estimates() for the kind 'estimates'."
            )
        check_same_data(using, self)
        return using._pairs if lettered else using

    if TYPE_CHECKING:
        # So that a program which declares what `fit` gave it as this class still passes a type
        # checker if its formula has several factors.
        anova: pd.DataFrame

        def effects(self, term: str | None = None, *, alpha: float = 0.05) -> pd.DataFrame: ...

        def at(self, levels: Mapping[str, Any], **options: Any) -> SmoothRankResults: ...

    def __repr__(self) -> str:
        name = "z" if self._analysis.signed else f"chi2({self.df})"
        return (
            f"<SmoothRankResults: {self.test}, {name} = {self.statistic:.4g}, "
            f"p = {probability(self.pvalue)}>"
        )

    @cached_property
    def _groups(self) -> pd.DataFrame:
        return result_tables.groups(self._analysis)

    @cached_property
    def _table(self) -> pd.DataFrame:
        return count_table.count_table(self._analysis).observed

    @cached_property
    def _tie_variants(self) -> pd.DataFrame:
        return tie_variants(self._analysis)
