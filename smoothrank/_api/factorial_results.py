"""The result of a fit with several factors. Its methods call other modules for the calculations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from .._design.factorial.slices import one_factor_advice, slice_study
from .._design.spec import DesignSpec
from .._errors import SmoothRankError
from .._factorial import tables
from .._factorial.effects import FactorialFit
from .._factorial.pairs import compare_levels
from .._factorial.tests import term_tests
from .._followup.pairs.named_tests import Best, Request
from .._messages import check_choice, explains_unknown_options
from .._notes import Finding
from .._report.claims.evidence import of_term
from .._report.kinds.factorial import FactorialView
from .._report.numbers import p_equals
from .._report.words import apa
from .base import Frozen, Result, check_same_data
from .pairs import PairwiseResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .results import SmoothRankResults


class FactorialResults(Frozen, Result):
    """The result of a rank analysis of variance.

    This analysis is used for several factors, for repeated measures, and for designs with rows and
    columns. `smoothrank.fit` returns it for ``y ~ a * b``, ``y ~ a * time | subject``,
    ``y ~ a * b + Error(block/a)`` and ``y ~ g | row + column``.
    `SmoothRankResults.relative_effects` returns it for one factor.

    Notes
    -----
    A *cell* is one combination of the levels of the factors. The *relative effect* of a cell is the
    probability that an observation from that cell is higher than an observation from the study as a
    whole, where a tie counts as one half. The terms are tested on these effects. So an interaction
    here is an interaction on the scale of ranks. There may be no interaction in the units of the
    response.

    References
    ----------
    Brunner, Konietschke, Pauly and Puri (2017), Rank-based procedures in factorial designs.
    Brunner, Domhof and Langer (2002), Nonparametric Analysis of Longitudinal Data in Factorial
    Experiments.

    Examples
    --------
    >>> import smoothrank as sr
    >>> plots = {"variety": list("AAAABBBB") * 2, "nitrogen": [0] * 8 + [60] * 8}
    >>> plots["tonnes"] = [31, 35, 28, 33, 36, 32, 39, 34, 38, 33, 41, 37, 44, 40, 36, 47]
    >>> res = sr.fit("tonnes ~ variety * nitrogen", plots)
    >>> res.anova["pvalue"].round(3).to_dict()
    {'variety': 0.065, 'nitrogen': 0.001, 'variety:nitrogen': 0.882}
    """

    _fit: FactorialFit

    def __init__(self, fit: FactorialFit) -> None:
        self.__dict__.update(_fit=fit, _view=FactorialView(fit))

    @property
    def design(self) -> DesignSpec:
        """The design of the study, as it was detected in the data."""
        return self._fit.study.spec

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self.design.nobs

    @property
    def anova(self) -> pd.DataFrame:
        """A table with the test of each main effect and each interaction.

        The columns are statistic, df_num, df_denom and pvalue. With ``Error(...)``, the column
        stratum names the stratum whose residual is used to test the term.
        """
        return tables.anova(self._fit)

    @property
    def trends(self) -> pd.DataFrame | None:
        """A table of the linear and quadratic trends of each ordered factor.

        It also tests whether these trends differ between the levels of another factor. The rows are
        indexed by (term, trend), and the columns are those of `anova`. The trends of a single
        factor also have a signed ``z``. The value is None if no factor is ordered.
        """
        return tables.trends(self._fit)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The conclusions at the 5% level, as sentences."""
        return self._view.findings()

    def effects(self, term: str | None = None, *, alpha: float = 0.05) -> pd.DataFrame:
        """Return the relative effects, with their confidence intervals.

        Parameters
        ----------
        term
            A factor, or several factors joined by colons. The effects of its levels are averaged
            over the other factors. By default, the table shows every cell.
        alpha
            One minus the confidence level.

        Returns
        -------
        pandas.DataFrame
            The columns are n, effect, se, lower and upper. The confidence limits are computed on
            the logit scale, so they are always between 0 and 1.

        Raises
        ------
        SmoothRankError
            If ``term`` names a factor that is not in the fit, or ``alpha`` is not between 0 and 1.
        """
        return tables.effects(self._fit, term, alpha)

    def describe(self) -> pd.DataFrame:
        """Return descriptive statistics for each cell, in the units of the response.

        Returns
        -------
        pandas.DataFrame
            The columns are n, median, q1, q3, min, max, mean and sd.
        """
        return tables.describe(self._fit)

    def apa(self, term: str | None = None) -> str:
        """Return the test of a term as text in APA style, for use in a paper.

        Parameters
        ----------
        term
            A factor, or several factors joined by colons. By default, the text has one line for
            each term.

        Returns
        -------
        str
            Text such as ``"F(2.89, 112.78) = 3.77, p = .014"``.

        Raises
        ------
        SmoothRankError
            If ``term`` names a factor that is not in the fit, or an interaction that is not in the
            formula.
        """
        tests = term_tests(self._fit)
        if term is None and len(tests) > 1:
            return "\n".join(f"{test.name}: {apa.line(of_term(test))}" for test in tests)
        factors = tuple(sorted(tables.find_term(self._fit.study, term)))
        if test := next((test for test in tests if test.term == factors), None):
            return apa.line(of_term(test))
        raise SmoothRankError(
            f"The formula does not test {term}. Join its factors with * in place of +."
        )

    @explains_unknown_options
    def pairwise(
        self,
        term: str | None = None,
        *,
        within: str | None = None,
        adjust: str = Request.adjust,
        control: Any = None,
        pairs: Sequence[tuple[Any, Any]] | None = None,
        alternative: str = Request.alternative,
        alpha: float = Request.alpha,
        best: Best | str | None = None,
    ) -> PairwiseResults:
        """Test which levels of a factor differ in their relative effects.

        Parameters
        ----------
        term
            The factor whose levels are compared, or several factors joined by colons.
        within
            Another factor. The levels of ``term`` are then compared separately at each level of
            this factor. The table gets a first column ``within``, and one adjustment covers all the
            pairs. By default, the effects are averaged over the other factors.
        adjust, control, pairs, alternative, alpha, best
            As in `SmoothRankResults.pairwise`.

        Returns
        -------
        PairwiseResults
            A t test of each difference, and letters that summarise the tests.

        Raises
        ------
        SmoothRankError
            If the fit has several factors and you give no ``term``, if a factor or a level that you
            name is not in the fit, if ``within`` is a factor of ``term``, or if an option has an
            invalid value.
        LimitError
            If there are more than 100,000 pairs.
        TypeError
            If a keyword is not the name of an option. This error is also a `SmoothRankError`.
        """
        return PairwiseResults(compare_levels(self._fit, term, within, Request.checked(locals())))

    def at(self, levels: Mapping[str, Any], **options: Any) -> SmoothRankResults:
        """Analyse one part of the study, such as the last visit, as a study with one factor.

        Use this method to estimate a difference in the units of the response, to test equivalence
        within a margin, or to get an exact p-value, an effect size or the power of a new study.

        Parameters
        ----------
        levels
            A dict that gives one level for every factor except the factor to compare, as in
            ``{"visit": 12}``.
        **options
            Options of `SmoothRank.fit`, such as ``method="exact"``.

        Returns
        -------
        SmoothRankResults
            The usual result for the selected rows, which are ranked again without the other rows.
            The subjects or blocks are kept if the remaining factor varies within them. The p-values
            are not adjusted for any other parts of the study that you analyse.

        Raises
        ------
        DataError
            If a level is not in the data, or the selected rows cannot be analysed, as when all
            their responses are equal.
        LimitError
            If the analysis exceeds a limit, as in `SmoothRank.fit`.
        SmoothRankError
            If ``levels`` does not give one level for every factor except one, or an option has an
            invalid value.
        TypeError
            If a keyword is not the name of an option. This error is also a `SmoothRankError`.

        Examples
        --------
        >>> import smoothrank as sr
        >>> plots = {"variety": list("AAAABBBB") * 2, "nitrogen": [0] * 8 + [60] * 8}
        >>> plots["tonnes"] = [31, 35, 28, 33, 36, 32, 39, 34, 38, 33, 41, 37, 44, 40, 36, 47]
        >>> fertilised = sr.fit("tonnes ~ variety * nitrogen", plots).at({"nitrogen": 60})
        >>> fertilised.describe()["median"].to_dict()
        {'A': 37.5, 'B': 42.0}
        """
        from .model import SmoothRank

        return SmoothRank._of(slice_study(self._fit.study, levels)).fit(**options)

    def plot(
        self,
        term: str | None = None,
        kind: Literal["effects", "data"] | str = "effects",
        *,
        ax: Axes | None = None,
        using: PairwiseResults | None = None,
        brackets: bool | Literal["stars"] = False,
    ) -> Axes:
        """Plot the relative effects or the observations. This needs the optional extra ``plot``.

        Parameters
        ----------
        term
            The factors to show, as in `effects`. The last factor is placed along the axis. By
            default, all factors are shown, and the last is an ordered factor, a visit, or the
            factor with the most levels.
        kind
            "effects" shows the relative effects with their intervals, and draws one line for each
            level of the other factors. "data" shows the observations with their medians. It has one
            column for each level of the first factor, and the columns are grouped by the other
            factors.
        ax
            The axes to draw on. By default, a new figure is made.
        using
            For ``kind="data"``, a result of `pairwise` to use for the brackets, instead of the
            default one. The factor that it compares defines the columns, and its ``within`` factor
            defines the groups.
        brackets
            This applies to ``kind="data"``. If True, a bracket with the adjusted p-value is drawn
            over each pair of columns that differ within a group. With "stars", the plot shows stars
            and a key instead of the p-values.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.

        Raises
        ------
        LimitError
            If there are more than 200 cells to show, or too many brackets to read.
        SmoothRankError
            If an argument is not valid, ``brackets`` is given without ``kind="data"``, ``using`` is
            given without ``brackets`` or comes from other data, or the extra ``plot`` is not
            installed.
        """
        from .._report.plots import FACTORIAL_KINDS, check_brackets, draw_factorial, on_axes

        kind, marks = check_choice("kind", kind, FACTORIAL_KINDS), check_brackets(brackets)
        if term in FACTORIAL_KINDS and all(
            factor.name != term for factor in self._fit.study.factors
        ):
            raise SmoothRankError(
                "With several factors, the first argument of plot() is the term. Write "
                f"kind={term!r}."
            )
        if using is not None:
            if not (isinstance(using, PairwiseResults) and marks):
                raise SmoothRankError(
                    "using takes a result of pairwise(), and needs brackets=True or 'stars'."
                )
            check_same_data(using, self)
        pairs = None if using is None else using._pairs
        return on_axes(ax, draw_factorial, self._fit, term, kind, pairs, marks)

    def __repr__(self) -> str:
        terms = "; ".join(
            f"{name}, {p_equals(p)}" for name, p in self.anova["pvalue"].dropna().items()
        )
        return f"<FactorialResults: {terms}>"

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            hint = ""
            if name in _OF_ONE_FACTOR:
                ending = "(...)" if name in _METHODS else ""
                advice = one_factor_advice(self._fit.study, f".{name}{ending}")
                hint = f" See anova and effects(). {name} is for a result with one factor. {advice}"
            raise AttributeError(f"FactorialResults has no attribute {name!r}.{hint}")


# Methods and attributes that only a result with one factor has. Using one gives advice.
_METHODS = ("estimates", "equivalence", "power", "jonckheere", "mack_wolfe", "peak", "valley")
_OF_ONE_FACTOR = (
    *_METHODS,
    *("pvalue", "statistic", "df", "test", "components", "groups", "effect_size", "classical"),
)
