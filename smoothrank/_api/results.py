"""The result of a fit with one factor. Its methods call other modules to do the calculations."""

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
    """The result of a rank test with one factor, as returned by `smoothrank.fit`.

    Print `summary` to see the whole result, or read `findings` for the conclusions in words. Then
    use `pairwise` to find which treatments differ, and `estimates` to find by how much. Use `plot`
    to draw the result, and `report` to write it to a file.

    A result cannot be changed, and each table that you get from it is a new copy. You can pickle a
    result, but the pickle is valid only in the same version of smoothrank.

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
        """The name of the main test.

        For unordered treatments, the main test is the test of location. For ordered treatments, it
        is the test of the linear or the quadratic trend.

        This is the general name of the test. The summary and the report use a more familiar name
        if there is one, such as Mann-Whitney for a Kruskal-Wallis test of two groups.
        """
        return headline_test(self._analysis).name

    @property
    def statistic(self) -> float:
        """The statistic of the main test: chi-squared, or z for ordered treatments."""
        return self._analysis.statistic

    @property
    def df(self) -> int:
        """The degrees of freedom of the main test. For a z statistic, this is 1."""
        return self._analysis.df

    @property
    def pvalue(self) -> float:
        """The p-value of the main test, for the ``method`` and ``alternative`` of the fit."""
        return self._analysis.pvalue

    @property
    def design(self) -> DesignSpec:
        """The design of the study, as it was detected in the data."""
        return self._analysis.study.spec

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self.design.nobs

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The conclusions at the 5% level, as sentences. Each is based on its own test."""
        return self._view.findings()

    @property
    def splits(self) -> pd.DataFrame | None:
        """A table that shows which treatments divide opinion.

        Such a treatment gets more of the low ranks and also more of the high ranks. The columns are
        z_low, z_high, z_dispersion and splits. A difference in location can make the dispersion
        component significant, but it does not mislead this table. The value is None if the fit has
        no dispersion component.
        """
        return splits(self._analysis)

    @property
    def components(self) -> pd.DataFrame:
        """A table of the components of the test.

        The rows are location, dispersion and any further components, then the residual and the
        total. The columns are test, statistic, df, pvalue and method.
        """
        return result_tables.components(self._analysis)

    @property
    def trends(self) -> pd.DataFrame | None:
        """A table of the linear, quadratic and any higher trends in each component.

        The value is None if the treatments are not ordered.
        """
        return result_tables.trends(self._analysis)

    @property
    def contributions(self) -> pd.DataFrame:
        """A table of how much each treatment contributes to each component.

        The squares of the values in a column add up to the statistic of that component.
        """
        return result_tables.contributions(self._analysis)

    @property
    def groups(self) -> pd.DataFrame:
        """A table with the n, rank_sum, mean_rank and median of each treatment."""
        return self._groups.copy()

    @property
    def blocks(self) -> pd.DataFrame | None:
        """A table with the size n of each block, and its agreement with the other blocks.

        The column ``agreement`` is Spearman's correlation between the block's ranks and the mean
        ranks in the other blocks. A value near -1 can mean that a taster has reversed the scale.
        For ordered treatments, the column ``trend`` is the correlation with the order of the
        treatments. The value is None if there are no blocks.
        """
        return block_table(self._analysis)

    @property
    def table(self) -> pd.DataFrame:
        """A table of counts, with one row for each treatment.

        In balanced blocks, it shows how often the treatment got each rank. Otherwise, it shows how
        often the treatment got each value of the response.

        Raises
        ------
        LimitError
            If the table would have more than 50 million cells.
        """
        return self._table.copy()

    @property
    def tie_variants(self) -> pd.DataFrame:
        """A table of the main test's statistic and p-value under each correction for ties."""
        return self._tie_variants.copy()

    @property
    def page(self) -> Page | None:
        """Page's statistic ``L``, with its ``mean`` and ``variance``.

        The value is None unless the treatments are ordered and the blocks are balanced.
        """
        return page(self._analysis)

    @property
    def pearson(self) -> float | None:
        """Pearson's chi-squared statistic for the table of counts.

        The value is None if the fit has blocks or covariates.
        """
        return count_table.pearson(self._analysis)

    @property
    def effect_size(self) -> pd.Series:
        """The effect sizes that apply to the design: kendall_w, epsilon_squared, spearman_rho.

        For two groups, and for signed ranks, there are also rank_biserial and r, which have a sign.
        """
        return effect_size(self._analysis)

    @property
    def f_approximation(self) -> f_form.FApproximation | None:
        """The F approximation to the Kruskal-Wallis, Friedman or Durbin test.

        It has the attributes ``statistic``, ``df_num``, ``df_denom`` and ``pvalue``. The value is
        None for other designs.

        Raises
        ------
        DataError
            If the residual variance is zero, as when all blocks give the same ranking.
        """
        return f_form.f_approximation(self._analysis)

    @cached_property
    def unadjusted(self) -> SmoothRankResults | None:
        """The fit of the same rows without the covariates, or None if there are no covariates."""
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
        """The textbook statistics that apply to the test: U, U_a, T, T_plus, H, chi2, L and z."""
        return pd.Series(classical(self._analysis), dtype=float, name="classical")

    def describe(self) -> pd.DataFrame:
        """Return descriptive statistics for each treatment, in the units of the response.

        Returns
        -------
        pandas.DataFrame
            The columns are n, median, q1, q3, min, max, mean and sd. The quartiles are computed by
            NumPy's default method. If the ratings are text, the table shows their labels and has no
            mean.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.SmoothRank.from_groups({"a": [1, 2, 4, 9], "b": [3, 5]}).fit()
        >>> res.describe()["q3"].tolist()
        [5.25, 4.5]
        """
        return result_tables.describe(self._analysis)

    def apa(self, term: str | None = None) -> str:
        """Return the main test and its effect size as text in APA style, for use in a paper.

        Parameters
        ----------
        term
            Leave this out. It is needed only with several factors; see `FactorialResults.apa`.

        Returns
        -------
        str
            The text says if the p-value is one-sided, exact or based on resampling. For ``y ~ 1``
            with no direction, the test is Pearson's, as it is in the report.

        Raises
        ------
        SmoothRankError
            If ``term`` is given and is not the name of the treatment.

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
        """Compare independent groups with a test that is valid even if their spreads differ.

        The Kruskal-Wallis test gives too many false positives if the smaller groups have the larger
        spread. For two groups, the statistic of this test is the square of the Brunner-Munzel
        statistic.

        Parameters
        ----------
        hypothesis
            The null hypothesis, as in `SmoothRank.fit`.

        Returns
        -------
        FactorialResults
            Its ``anova`` table contains the test, and its ``effects()`` method gives the relative
            effect of each group.

        Raises
        ------
        DataError
            If a group has only one observation, or the response does not vary within any group.
        LimitError
            If there are more than 1,000 groups.
        SmoothRankError
            If the design is not one of independent groups, the fit has covariates, the response
            consists of unordered categories, or ``hypothesis`` is not valid.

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
        """Plot the result. This needs the optional extra ``plot``.

        Parameters
        ----------
        kind
            The kind of plot:

            - "means" shows the mean ranks with intervals, letters and any fitted trend;
            - "map" shows each treatment's contributions to location and to dispersion;
            - "counts" shows the table of counts as residuals from the null hypothesis;
            - "data" shows the responses themselves, with letters;
            - "estimates" shows a forest plot of the estimates;
            - "blocks" shows how well each block agrees with the others.
        ax
            The axes to draw on. By default, a new figure is made.
        using
            A result of `pairwise` to use for the letters, or a result of `estimates` to use for the
            forest plot, instead of the default one. It must come from the same data.
        brackets
            This applies to "means" and "data". If True, the plot has brackets instead of letters. A
            bracket with the adjusted p-value is drawn over each pair that differs. If ``using`` was
            made with a control or a list of pairs, a bracket is drawn over each of those pairs.
            With "stars", the plot shows stars and a key instead of the p-values.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot. To save the plot, call ``ax.figure.savefig(path)``.

        Raises
        ------
        DataError
            If the values to plot cannot be computed, as with ``kind="estimates"`` for unordered
            categories.
        LimitError
            If there are more than 200 treatments, or too many brackets to read.
        SmoothRankError
            If an argument is not valid, ``kind`` does not apply to this design, ``using`` comes
            from other data, or the extra ``plot`` is not installed.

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
        """Check that ``using`` suits this kind of plot and this data, and return its content."""
        lettered = isinstance(using, PairwiseResults) and kind in ("means", "data")
        if not lettered and (kind != "estimates" or "meaning" not in getattr(using, "attrs", ())):
            raise SmoothRankError(
                "using takes a result of pairwise() for the kinds 'means' and 'data', or of "
                "estimates() for the kind 'estimates'."
            )
        check_same_data(using, self)
        return using._pairs if lettered else using

    if TYPE_CHECKING:
        # These belong to FactorialResults. They are declared here so that a program still passes
        # a type checker if it annotates a result with several factors as SmoothRankResults.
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
