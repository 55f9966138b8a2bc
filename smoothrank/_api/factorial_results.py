"""The result of a fit with several factors. This class only delegates."""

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
    """A rank analysis of variance: for several factors, repeated measures, or rows and columns.

    `smoothrank.fit` gives one for ``y ~ a * b``, ``y ~ a * time | subject``,
    ``y ~ a * b + Error(block/a)`` and ``y ~ g | row + column``, as does
    `SmoothRankResults.relative_effects` for one factor.

    Notes
    -----
    A cell's *relative effect* is the chance that one of its observations is higher than one from
    the study at large, a tie counting half. The terms are tested on those effects. So an
    interaction here is one on the scale of ranks, which need not be one in the response's units.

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
        """The design that was found."""
        return self._fit.study.spec

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self.design.nobs

    @property
    def anova(self) -> pd.DataFrame:
        """A row for each main effect and interaction: statistic, df_num, df_denom, pvalue.

        With ``Error(...)``, the column stratum says whose residual each is tested against.
        """
        return tables.anova(self._fit)

    @property
    def trends(self) -> pd.DataFrame | None:
        """Each ordered factor's linear and quadratic trends, and whether they differ by another.

        The rows are (term, trend), and the columns those of `anova`. A factor's own trends also
        have a signed ``z``. It is None if no factor is ordered.
        """
        return tables.trends(self._fit)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What the data show at the 5% level, as plain sentences."""
        return self._view.findings()

    def effects(self, term: str | None = None, *, alpha: float = 0.05) -> pd.DataFrame:
        """Give the relative effects, with their confidence intervals.

        Parameters
        ----------
        term
            A factor, or several joined by colons, for its levels' means over the other factors.
            By default every cell.
        alpha
            One minus the confidence level.

        Returns
        -------
        pandas.DataFrame
            The columns are n, effect, se, lower and upper. The limits are found on the logit
            scale, so they stay between 0 and 1.
        """
        return tables.effects(self._fit, term, alpha)

    def describe(self) -> pd.DataFrame:
        """Give each cell's n, median, q1, q3, min, max, mean and sd, in the response's units."""
        return tables.describe(self._fit)

    def apa(self, term: str | None = None) -> str:
        """Give a term's test as a journal prints it.

        Parameters
        ----------
        term
            A factor, or several joined by colons. By default every term, a line each.

        Returns
        -------
        str
            Such as ``"F(2.89, 112.78) = 3.77, p = .014"``.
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
            The factor whose levels to compare, or several joined by colons.
        within
            Another factor, at each level of which to compare them. The table then has a first
            column ``within``, and the adjustment is over all the pairs. By default the levels
            are averaged over the other factors.
        adjust, control, pairs, alternative, alpha, best
            As in `SmoothRankResults.pairwise`.

        Returns
        -------
        PairwiseResults
            The t tests of the differences, and letters.
        """
        return PairwiseResults(compare_levels(self._fit, term, within, Request.checked(locals())))

    def at(self, levels: Mapping[str, Any], **options: Any) -> SmoothRankResults:
        """Analyse one slice of the study, such as the last visit, as a study with one factor.

        Use it to estimate a difference in the response's units, to test a margin, or to get an
        exact p-value, an effect size or the power of a new study.

        Parameters
        ----------
        levels
            One level for every factor except the one to compare, as in ``{"visit": 12}``.
        **options
            Such as ``method="exact"``; see `SmoothRank.fit`.

        Returns
        -------
        SmoothRankResults
            The ordinary result for the slice's rows, which are ranked anew. It keeps the subjects
            or blocks if the remaining factor varies inside them. Its p-values are not adjusted
            for any other slices that you analyse.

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
        """Draw the relative effects, or the observations. This needs the extra ``plot``.

        Parameters
        ----------
        term
            As in `effects`. Its last factor runs along the axis. By default it has every factor,
            and the last is an ordered one, a visit, or the one with the most levels.
        kind
            "effects": the relative effects with their intervals, and a line for each level of the
            other factors. "data": the observations with their medians, in a column for each level
            of the first factor, grouped by the other factors.
        ax
            Where to draw; by default a new figure.
        using
            For "data": a result of `pairwise` for the brackets, in place of the default one. Its
            factor gives the columns, and its ``within`` gives the groups.
        brackets
            For "data": a bracket with its adjusted p-value over each pair of columns that differ
            inside a group. With "stars", stars and a key take the place of the p-values.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        from .._report.plots import FACTORIAL_KINDS, check_brackets, draw_factorial, on_axes

        kind, marks = check_choice("kind", kind, FACTORIAL_KINDS), check_brackets(brackets)
        if term in FACTORIAL_KINDS and all(x.name != term for x in self._fit.study.factors):
            raise SmoothRankError(
                f"With several factors, the term comes first. Write kind={term!r}."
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


_METHODS = ("estimates", "equivalence", "power", "jonckheere", "mack_wolfe", "peak", "valley")
_OF_ONE_FACTOR = (
    *_METHODS,
    *("pvalue", "statistic", "df", "test", "components", "groups", "effect_size", "classical"),
)
