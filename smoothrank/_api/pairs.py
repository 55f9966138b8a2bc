"""Comparisons of pairs of treatments: tests, estimates of the differences, and equivalence."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._followup.estimates.equivalence import MarginKind, equivalence
from .._followup.estimates.table import EstimateKind, Estimating, estimates
from .._followup.pairs.comparisons import Comparisons, compare
from .._followup.pairs.named_tests import Best, PairTestName, Request
from .._messages import refuse_unknown
from .._options import UNSET
from .._report.kinds.frames import EquivalenceView
from .._report.kinds.pairs import PairsView
from .._report.words import apa
from .._report.words.estimates import meaning
from .._report.words.style import SUMMARY
from .base import FollowUps, Frozen, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Pairs(FollowUps):
    """The methods of `SmoothRankResults` that compare pairs of treatments."""

    def pairwise(
        self,
        component: str = Request.component,
        *,
        test: PairTestName | str = Request.test,
        adjust: str = Request.adjust,
        control: Any = None,
        alpha: float = Request.alpha,
        n_resamples: int = UNSET,
        rng: Any = None,
        best: Best | str | None = None,
        pairs: Sequence[tuple[Any, Any]] | None = None,
        alternative: str = Request.alternative,
        workers: int | None = None,
        # Type checkers treat every result of `fit` as this class, even with several factors. So
        # this signature must also accept the ``within=`` of `FactorialResults.pairwise`.
        **unknown: Any,
    ) -> PairwiseResults:
        """Test which pairs of treatments differ.

        Parameters
        ----------
        component
            The component to compare: "location", "dispersion" or another component of the fit.
        test
            The test for each pair. These tests use the ranks of the fit, in which all treatments
            are ranked together:

            - "z" or "dunn": Dunn's test for independent groups, or the z test of rank sums in
              blocks;
            - "conover": the t form of that test;
            - "nemenyi": the test based on the studentised range;
            - "maxt": the permutation test based on the largest statistic.

            These tests rank each pair separately:

            - "wilcoxon": the rank-sum test for independent groups, or the signed-rank test in
              blocks;
            - "sign": the sign test;
            - "dscf": the Dwass-Steel-Critchlow-Fligner test;
            - "brunner-munzel": the Brunner-Munzel test, which allows unequal spreads.
        adjust
            The adjustment for multiple testing. Give "none", or a method of statsmodels'
            ``multipletests`` or of R's ``p.adjust``. The tests "nemenyi", "maxt" and "dscf" need no
            further adjustment.
        control
            A control level. Each other level is compared with it, instead of comparing all pairs.
        pairs
            A list of the pairs to compare. For example, ``[("b", "a")]`` compares b minus a.
        alternative
            With ``control`` or ``pairs``, "greater" or "less" gives a one-sided test. It refers to
            the difference a minus b, where a and b are the columns of the result's table.
        alpha
            The significance level for the column ``reject``, the letters and the critical
            difference.
        n_resamples, rng, workers
            Options for p-values from resampling, as in `SmoothRank.fit`. By default, the values of
            the fit are used, except that "maxt" uses 9999 resamples.
        best
            Whether "high" or "low" values are best. The best treatment gets the letter "a", and
            that end of the diagram is marked. By default, the highest mean gets "a", and neither
            end is marked as best. For ballots, the default is "low".

        Returns
        -------
        PairwiseResults
            A table of the pairs, and letters that summarise it.

        Raises
        ------
        DataError
            If the data does not allow the chosen test. For example, "wilcoxon" cannot use a table
            of rank counts, "brunner-munzel" needs two observations in each group, and "conover"
            needs a residual variance above zero.
        LimitError
            If there are more than 2 million pairs, or more than 100,000 for a test that ranks each
            pair separately.
        SmoothRankError
            If the fit has no treatments, the response consists of unordered categories, or the test
            does not apply to this design. Also if a level that you name does not exist, you give
            both ``control`` and ``pairs``, or an option has an invalid value.
        TypeError
            If a keyword is not the name of an option. This error is also a `SmoothRankError`.

        Notes
        -----
        Testing many pairs increases the chance of a false positive, so the p-values are adjusted.

        By default, all the treatments are ranked together, so the result for a pair can change when
        other treatments are added. For a conclusion that depends on the two treatments only, use
        ``test="wilcoxon"``.

        If two treatments share a letter, the test did not show that they differ. This does not mean
        that they are equal.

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
        refuse_unknown(unknown, Request.declared())
        return PairwiseResults(compare(self._analysis, Request.checked(locals()), self._bar))

    def estimates(
        self,
        kind: EstimateKind | str | None = None,
        *,
        control: Any = None,
        pairs: Sequence[tuple[Any, Any]] | None = None,
        alpha: float = Estimating.alpha,
        simultaneous: bool = False,
    ) -> pd.DataFrame:
        """Estimate by how much each pair of treatments differs, with a confidence interval.

        Parameters
        ----------
        kind
            The quantity to estimate for each pair of treatments a and b:

            - "superiority" (the default) is the probability that an observation of a is higher than
              one of b, where a tie counts as one half.
            - "shift" is the Hodges-Lehmann estimate of a minus b, in the units of the response.
            - "risk-difference" is for a response with two values. It is the proportion of the
              higher value in a, minus that in b.
            - "odds-ratio" is for a response with two values. With blocks, it is the Mantel-Haenszel
              odds ratio.
            - "rank-biserial" is a correlation between -1 and 1. For independent groups, it is
              Cliff's delta. In blocks, it is computed from the signed ranks.
            - "share" is the proportion of each category in one sample. It is the default, and the
              only choice, for ``y ~ 1``.
        control, pairs
            The pairs to estimate, as in `pairwise`.
        alpha
            One minus the confidence level.
        simultaneous
            If True, the confidence level applies to all the intervals together, by Bonferroni's
            correction.

        Returns
        -------
        pandas.DataFrame
            The columns are a, b, estimate, lower and upper. For one sample, a is the category and
            there is no column b. ``attrs["notes"]`` names any pair that was left out, and explains
            any confidence limit that is infinite.

        Raises
        ------
        DataError
            If the response does not suit ``kind``. For example, an odds ratio needs a response with
            two values, and a shift needs an ordered response.
        LimitError
            If there are more than 100,000 pairs.
        SmoothRankError
            If ``kind`` does not apply to this design, the data is a table of rank counts, a level
            that you name does not exist, or an option has an invalid value.

        Notes
        -----
        A p-value does not say how large a difference is, so report an estimate together with it.
        The superiority needs only an ordered response, and a value of 0.5 means no difference. A
        shift needs real measurements. It assumes that the two distributions differ only by that
        shift.

        Examples
        --------
        >>> import smoothrank as sr
        >>> groups = {"old": [3, 5, 6, 8, 9, 11], "new": [7, 10, 12, 13, 15, 18]}
        >>> sr.SmoothRank.from_groups(groups).fit().estimates("shift")
             a    b  estimate  lower  upper
        0  new  old       5.5    1.0   10.0
        """
        return _explained(estimates(self._analysis, Estimating.checked(locals()), self._bar))

    def equivalence(
        self,
        margin: float | Sequence[float],
        kind: MarginKind | str | None = None,
        *,
        control: Any = None,
        pairs: Sequence[tuple[Any, Any]] | None = None,
        alpha: float = Estimating.alpha,
    ) -> pd.DataFrame:
        """Test whether treatments differ by less than a margin (equivalence or non-inferiority).

        A large p-value in an ordinary test never shows that there is no difference. This test can
        show that any difference is too small to matter. Choose the margin before you see the data.

        Parameters
        ----------
        margin
            A number m, or a pair of limits ``(low, high)``. A number m tests whether a shift or a
            risk difference is between -m and m, or whether a superiority is between 0.5 - m and 0.5
            + m. For non-inferiority, make one limit infinite. For example, ``(-2, math.inf)`` tests
            that a is not lower than b by 2 or more.
        kind
            "shift", "risk-difference" or "superiority", as in `estimates`. The default is the risk
            difference if the response has two values, and the shift otherwise.
        control, pairs
            The pairs to test, as in `pairwise`. For non-inferiority, give the standard treatment as
            ``control``.
        alpha
            The significance level of each one-sided test.

        Returns
        -------
        pandas.DataFrame
            The columns are a, b, estimate, lower, upper, pvalue and equivalent. The interval from
            lower to upper has the confidence level 1 - 2 alpha. The p-value is the larger of the
            two one-sided p-values. ``attrs["findings"]`` has one sentence for each pair. To plot
            the table, call ``res.plot("estimates", using=frame)``.

        Raises
        ------
        DataError
            If the response does not suit ``kind``, as in `estimates`. Also if you test the shift of
            a rating with a margin of one step of the scale or less.
        LimitError
            If there are more than 100,000 pairs.
        SmoothRankError
            If ``margin`` is not valid for this ``kind``, ``alpha`` is 0.5 or more, the fit has no
            treatments, the data is a table of rank counts, a level that you name does not exist, or
            an option has an invalid value.

        Warns
        -----
        UserWarning
            If the margin is not the same on both sides, and you have not said which level is the
            standard.

        Examples
        --------
        >>> import smoothrank as sr
        >>> groups = {"old": [3, 5, 6, 8, 9, 11], "new": [4, 5, 7, 7, 10, 12]}
        >>> sr.SmoothRank.from_groups(groups).fit().equivalence(5).round(3)
             a    b  estimate  lower  upper  pvalue  equivalent
        0  new  old       1.0   -3.0    4.0   0.018        True
        """
        frame = equivalence(self._analysis, margin, Estimating.checked(locals()), self._bar)
        frame.attrs["findings"] = EquivalenceView(frame).findings()
        # A printed frame does not show its notes. This note is also given as a warning, because
        # the choice of the standard level can reverse the conclusion.
        for note in frame.attrs["notes"]:
            if note.code == "no-control":
                warnings.warn(str(note), UserWarning, stacklevel=2)
        return _explained(frame)


def _explained(frame: pd.DataFrame) -> pd.DataFrame:
    """Add ``attrs["meaning"]``, which explains the estimates in words, and return the frame."""
    frame.attrs["meaning"] = meaning(frame.attrs, SUMMARY)
    return frame


class PairwiseResults(Frozen, Result):
    """The tests of pairs of treatments, as returned by `SmoothRankResults.pairwise`.

    Examples
    --------
    >>> import smoothrank as sr
    >>> res = sr.fit("rank ~ product | taster", sr.datasets.load("lemonade"))
    >>> round(res.pairwise(test="nemenyi").critical_difference, 3)
    1.929
    """

    _pairs: Comparisons

    def __init__(self, pairs: Comparisons) -> None:
        self.__dict__.update(_pairs=pairs, _view=PairsView(pairs))

    @property
    def table(self) -> pd.DataFrame:
        """A table with one row for each pair.

        The columns are a, b, difference, se, statistic, pvalue, pvalue_adjusted and reject.
        """
        return self._pairs.verdicts.table()

    @property
    def letters(self) -> pd.Series | None:
        """The letters of each level (a compact letter display).

        Two levels share a letter if they were compared and do not differ significantly. The value
        is None if you chose only some of the pairs with ``control`` or ``pairs``.
        """
        return self._pairs.verdicts.letters()

    @property
    def critical_difference(self) -> float | None:
        """The size that a difference must exceed to be significant.

        The value is None unless the same critical difference applies to all pairs.
        """
        return self._pairs.verdicts.critical_difference

    def apa(self) -> str:
        """Return one line of text in APA style for each pair, with its adjusted p-value."""
        return "\n".join(apa.of_pairs(self._pairs))

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw a critical-difference diagram. This needs the optional extra ``plot``.

        Parameters
        ----------
        ax
            The axes to draw on. By default, a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.

        Raises
        ------
        LimitError
            If there are more than 200 levels.
        SmoothRankError
            If ``ax`` is not a matplotlib Axes, or the extra ``plot`` is not installed.
        """
        from .._report.plots import difference_diagram, on_axes

        return on_axes(ax, difference_diagram, self._pairs.verdicts)

    def __repr__(self) -> str:
        pairs = self._pairs.verdicts
        return (
            f"<PairwiseResults: {pairs.test}, {pairs.reject.sum()} of {len(pairs.reject)} pairs "
            "differ>"
        )
