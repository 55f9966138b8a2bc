"""The result of a fit. Each feature's code is in its own module; this class only delegates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._design.factorial.study import one_factor
from .._design.spec import DesignSpec
from .._factorial.fit import fit_factorial
from .._fit import count_table, result_tables
from .._fit.analysis import Analysis
from .._fit.names import headline_name
from .._fit.options import RESAMPLES
from .._fit.tie_variants import Page, page, tie_variants
from .._followup import f_form
from .._followup.blocks import block_table
from .._followup.effect_size import effect_size
from .._followup.notes import notes
from .._followup.pairs.comparisons import Request, compare
from .._followup.peaks import find_peak
from .._followup.splits import splits
from .._messages import refuse_unknown
from .._report.findings import findings
from .._report.numbers import probability
from .._report.progress import progress_bar
from .factorial_results import FactorialResults
from .frozen import Frozen
from .pairwise_results import PairwiseResults
from .peak_results import PeakResults
from .planning import SIMULATIONS, PowerResults
from .reportable import Reportable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._followup.ordered_tests import Jonckheere, MackWolfe
    from .._report.document import Document
    from .._report.page.sections import Section


class SmoothRankResults(Frozen, Reportable):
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

    _analysis: Analysis
    _progress: bool | None

    def __init__(self, analysis: Analysis, progress: bool | None) -> None:
        self.__dict__.update(_analysis=analysis, _progress=progress)

    @property
    def test(self) -> str:
        """The headline test's name: location if unordered, else the linear or quadratic trend."""
        return headline_name(self._analysis)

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

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about these data and these p-values."""
        return notes(self._analysis)

    @cached_property
    def findings(self) -> tuple[str, ...]:
        """What the data show at the 5% level, as plain sentences. Each has a test of its own."""
        return findings(self._analysis)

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
        """How strong the effect is: kendall_w, epsilon_squared or spearman_rho, as they apply."""
        return effect_size(self._analysis)

    @property
    def f_approximation(self) -> f_form.FApproximation | None:
        """The F form of Kruskal-Wallis, Friedman or Durbin; None for other designs.

        It has ``statistic``, ``df_num``, ``df_denom`` and ``pvalue``. With no residual variance
        it raises `DataError`.
        """
        return f_form.f_approximation(self._analysis)

    def summary(self) -> Document:
        """Give every table, with the findings and the notes, as statsmodels would.

        Print it, or call its ``as_text``, ``as_html``, ``as_latex`` or ``as_csv``.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Edits to its ``tables``, and text from ``add_extra_txt``, reach all four formats.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ programme", sr.datasets.load("employees"))
        >>> res.summary().tables[2].data[1]
        ['location', 'Kruskal-Wallis', '9.720', '3', '0.0211']
        """
        from .._report.summary import summary

        return summary(self._analysis)

    def pairwise(
        self,
        component: str = "location",
        *,
        test: str = "z",
        adjust: str = "holm",
        control: Any = None,
        alpha: float = 0.05,
        n_resamples: int = RESAMPLES,
        rng: Any = None,
        best: str | None = None,
        pairs: Sequence[tuple[Any, Any]] | None = None,
        alternative: str = "two-sided",
        workers: int | None = None,
        **unknown: Any,
    ) -> PairwiseResults:
        """Test which treatments differ.

        Parameters
        ----------
        component
            "location", "dispersion" or another of the fit's components.
        test
            On the fit's own ranks: "z" or "dunn" (Dunn's test one-way, the rank-sum z in blocks),
            "conover" (its t form), "nemenyi" (the studentised range) or "maxt" (the permutation
            maximum). With each pair ranked alone: "wilcoxon" (rank sums one-way, signed ranks in
            blocks), "sign", "dscf" (Dwass-Steel-Critchlow-Fligner) or "brunner-munzel" (for
            unequal spreads).
        adjust
            "none", or a method of statsmodels' ``multipletests`` or of R's ``p.adjust``.
            "nemenyi", "maxt" and "dscf" need none.
        control
            A level to compare each of the others with, in place of all pairs.
        pairs
            The only pairs to compare, as in ``[("b", "a")]``, which is b minus a.
        alternative
            With ``control`` or ``pairs``: "greater" or "less" tests one side, of a minus b.
        alpha
            The level for ``reject``, the letters and the critical difference.
        n_resamples, rng, workers
            For p-values from resamples, as in `SmoothRank.fit`. The seed and the threads are by
            default the fit's.
        best
            "high" or "low": which end gets the letter "a", and is marked in the diagram. By
            default the highest mean has "a", and no end is called best.

        Returns
        -------
        PairwiseResults
            A table of the pairs, and letters.

        Notes
        -----
        Many pairs give many chances of a false finding, so the p-values are adjusted. By default
        all the treatments are ranked together, so a pair's verdict can change when another is
        added. For a claim about two treatments alone, use ``test="wilcoxon"``. Treatments that
        share a letter were not shown to differ; that does not make them equal.

        References
        ----------
        Dunn, O. J. (1964). Multiple comparisons using rank sums. *Technometrics* 6, 241-252.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ programme", sr.datasets.load("employees"))
        >>> list(res.pairwise(adjust="none").letters)
        ['b', 'b', 'a', 'a']
        """
        refuse_unknown(unknown, [field.name for field in fields(Request)])
        asked = Request(
            component,
            test,
            adjust,
            control,
            alpha,
            n_resamples,
            rng,
            best,
            pairs,
            alternative,
            workers,
        )
        return PairwiseResults(compare(self._analysis, asked, progress_bar(self._progress)))

    def estimates(
        self,
        kind: str = "superiority",
        *,
        control: Any = None,
        pairs: Sequence[tuple[Any, Any]] | None = None,
        alpha: float = 0.05,
        simultaneous: bool = False,
    ) -> pd.DataFrame:
        """Estimate by how much each pair of treatments differs, with a confidence interval.

        Parameters
        ----------
        kind
            "superiority": the probability that a is higher than b, a tie counting half.
            "shift": Hodges and Lehmann's, a minus b, in the response's units.
            "odds-ratio": for a response with two values; Mantel and Haenszel's over blocks.
        control, pairs
            Which pairs, as in `pairwise`.
        alpha
            One minus the confidence level.
        simultaneous
            Whether the intervals hold all at once, by Bonferroni's rule.

        Returns
        -------
        pandas.DataFrame
            The columns are a, b, estimate, lower and upper. ``attrs["notes"]`` names any pair that
            was left out, and explains any limit that is infinite.

        Notes
        -----
        A p-value does not say how large a difference is, so report one of these beside it. The
        superiority needs only an order, and 0.5 is no difference. A shift needs real measurements,
        and supposes that the two treatments differ by that shift only.

        Examples
        --------
        >>> import smoothrank as sr
        >>> groups = {"old": [3, 5, 6, 8, 9, 11], "new": [7, 10, 12, 13, 15, 18]}
        >>> sr.SmoothRank.from_groups(groups).fit().estimates("shift")
             a    b  estimate  lower  upper
        0  new  old       5.5    1.0   10.0
        """
        from .._followup.estimates.table import estimates

        progress = progress_bar(self._progress)
        return estimates(self._analysis, kind, control, pairs, alpha, simultaneous, progress)

    def relative_effects(self, *, hypothesis: str = "effects") -> FactorialResults:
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

    def peak(self) -> PeakResults:
        """Test whether some inner level is higher than both the first and the last.

        The umbrella test also rejects for a rise that only levels off. This one needs the rise
        and the fall. It is for three or more ordered treatments.

        Returns
        -------
        PeakResults

        Notes
        -----
        Each inner level is compared with both ends, and keeps the larger p-value. The best of those
        is multiplied by the number of inner levels.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("-rank ~ C(product, ordered) | taster", sr.datasets.load("lemonade"))
        >>> res.peak().level, round(res.peak().pvalue, 4)
        ('C', 0.0243)
        """
        return PeakResults(find_peak(self._analysis, "peak"))

    def valley(self) -> PeakResults:
        """Test whether some inner level is lower than both the first and the last; see `peak`."""
        return PeakResults(find_peak(self._analysis, "valley"))

    def jonckheere(self, *, workers: int | None = None) -> Jonckheere:
        """Test for a rise or a fall along ordered treatments, by Jonckheere's method.

        It answers much the same question as the linear trend, and some fields expect it. It
        counts the pairs of observations that are in order, within any blocks.

        Parameters
        ----------
        workers
            As in `SmoothRank.fit`; by default the fit's.

        Returns
        -------
        object
            With ``statistic``, ``z``, ``pvalue`` and ``method``. The p-value follows the fit's
            alternative and method, and allows for ties. If an exact one is out of reach, it is
            Monte Carlo.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ C(programme, ordered)", sr.datasets.load("employees"))
        >>> res.jonckheere().statistic
        116.0
        """
        from .._followup import ordered_tests

        resampling = self._analysis.resampling(
            RESAMPLES, None, workers, progress_bar(self._progress)
        )
        return ordered_tests.jonckheere(self._analysis, resampling)

    def mack_wolfe(
        self,
        peak: Any = None,
        *,
        n_resamples: int = RESAMPLES,
        rng: Any = None,
        workers: int | None = None,
    ) -> MackWolfe:
        """Test for a rise and then a fall along ordered groups, by Mack and Wolfe's method.

        A rise to a plateau can make this test significant too. To claim a peak, use `peak`.

        Parameters
        ----------
        peak
            The level at which you expected the peak, before you saw the data. By default it is
            estimated, and the p-value then always comes from permutations.
        n_resamples, rng, workers
            As in `SmoothRank.fit`.

        Returns
        -------
        object
            With ``statistic``, ``z``, a one-sided ``pvalue``, the ``peak`` and the ``method``.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ C(programme, ordered)", sr.datasets.load("employees"))
        >>> res.mack_wolfe(rng=0).peak
        3
        """
        from .._followup import ordered_tests

        resampling = self._analysis.resampling(
            n_resamples, rng, workers, progress_bar(self._progress)
        )
        return ordered_tests.mack_wolfe(self._analysis, peak, resampling)

    def power(
        self,
        *,
        n: int | None = None,
        target: float | None = None,
        alpha: float = 0.05,
        n_simulations: int = SIMULATIONS,
        rng: Any = None,
        workers: int | None = None,
    ) -> PowerResults:
        """Plan the next study, with this one as its pilot.

        The pilot's blocks, or each group's observations, are drawn with replacement. The answer
        is optimistic, since it takes the pilot's differences as true.

        Parameters
        ----------
        n, target, alpha, n_simulations, rng, workers
            As in `smoothrank.power`.

        Returns
        -------
        PowerResults

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ product | taster", sr.datasets.load("lemonade"))
        >>> round(res.power(n=20, rng=0).power, 1)
        1.0
        """
        from .._many.power.pilot import piloted
        from .._many.power.simulation import plan

        threads = self._analysis.options.workers if workers is None else workers
        asked = n, target, alpha, n_simulations, rng, threads
        return PowerResults(plan(piloted(self._analysis), *asked, progress_bar(self._progress)))

    def plot(
        self,
        kind: str = "means",
        *,
        ax: Axes | None = None,
        using: PairwiseResults | pd.DataFrame | None = None,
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
            place of the default ones.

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
        from .._report.plots import plot

        given = using._pairs if isinstance(using, PairwiseResults) else using
        return plot(self._analysis, kind, ax, given)

    if TYPE_CHECKING:
        # A type checker cannot read the formula, so `fit` is declared to give this class. These
        # let it pass what is asked of the FactorialResults that some formulas give.
        anova: pd.DataFrame

        def effects(self, term: str | None = None, *, alpha: float = 0.05) -> pd.DataFrame: ...

    def _sections(self, others: Sequence[Any]) -> list[Section]:
        from .._report.page.sections import fit_sections

        pairs = (x._pairs for x in others if isinstance(x, PairwiseResults))
        own = (x for x in pairs if x.formula == self._analysis.study.formula)
        return fit_sections(self._analysis, next(own, None))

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
