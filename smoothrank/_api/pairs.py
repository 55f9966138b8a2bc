"""Which treatments differ, and by how much."""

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
        # `fit` is typed as giving this class, so a type checker must accept ``within=`` here too.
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
            For p-values from resamples, as in `SmoothRank.fit`. By default they are the fit's,
            except that "maxt" draws 9999.
        best
            "high" or "low": which end gets the letter "a", and is marked in the diagram. By
            default the highest mean has "a", and no end is called best. For ballots it is "low".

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
            "superiority", the default: the probability that a is higher than b, a tie counting
            half.
            "shift": Hodges and Lehmann's, a minus b, in the response's units.
            "risk-difference": for a response with two values, a's share of the higher value minus
            b's.
            "odds-ratio": for a response with two values; Mantel and Haenszel's over blocks.
            "rank-biserial": from -1 to 1; for groups Cliff's delta, and in blocks that of the
            signed ranks.
            "share", which is the only kind for ``y ~ 1`` and its default: each category's share.
        control, pairs
            Which pairs, as in `pairwise`.
        alpha
            One minus the confidence level.
        simultaneous
            Whether the intervals hold all at once, by Bonferroni's rule.

        Returns
        -------
        pandas.DataFrame
            The columns are a, b, estimate, lower and upper. For one sample, a is the category and
            there is no b. ``attrs["notes"]`` names any pair that was left out, and explains any
            limit that is infinite.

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
        """Test whether treatments differ by less than a margin: equivalence, or non-inferiority.

        A large p-value never shows that there is no difference. This can show that there is none
        that matters. Choose the margin before you see the data.

        Parameters
        ----------
        margin
            m for a shift or a risk difference between -m and m, or for a superiority between
            0.5 - m and 0.5 + m. Or ``(low, high)``; ``(-2, math.inf)`` tests that a is not lower
            than b by 2 or more.
        kind
            "shift", "risk-difference" or "superiority", as in `estimates`. The default is the risk
            difference for a response with two values, and otherwise the shift.
        control, pairs
            Which pairs, as in `pairwise`. For non-inferiority, ``control`` is the standard.
        alpha
            The level of each one-sided test.

        Returns
        -------
        pandas.DataFrame
            The columns are a, b, estimate, the 1 - 2 alpha interval lower and upper, pvalue (the
            larger of the two one-sided ones) and equivalent. ``attrs["findings"]`` has a sentence
            for each pair, and ``res.plot("estimates", using=frame)`` draws it.

        Warns
        -----
        UserWarning
            If the margin is not the same on both sides, and nothing says which level is the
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
        # A printed frame does not show its notes, and this one can reverse the verdict.
        for note in frame.attrs["notes"]:
            if note.code == "no-control":
                warnings.warn(str(note), UserWarning, stacklevel=2)
        return _explained(frame)


def _explained(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame of estimates, whose ``attrs`` now also say in words what it holds."""
    frame.attrs["meaning"] = meaning(frame.attrs, SUMMARY)
    return frame


class PairwiseResults(Frozen, Result):
    """Which treatments differ; from `SmoothRankResults.pairwise`.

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
        """Each pair's a, b, difference, se, statistic, pvalue, pvalue_adjusted, reject."""
        return self._pairs.verdicts.table()

    @property
    def letters(self) -> pd.Series | None:
        """Levels share a letter if they were compared and do not differ. None for chosen pairs."""
        return self._pairs.verdicts.letters()

    @property
    def critical_difference(self) -> float | None:
        """The difference beyond which a pair is rejected, if one value serves all pairs."""
        return self._pairs.verdicts.critical_difference

    def apa(self) -> str:
        """Give each pair's test as a journal prints it, a line each, with the adjusted p-value."""
        return "\n".join(apa.of_pairs(self._pairs))

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw a critical-difference diagram, and return the Axes. Needs the extra ``plot``."""
        from .._report.plots import difference_diagram, on_axes

        return on_axes(ax, difference_diagram, self._pairs.verdicts)

    def __repr__(self) -> str:
        pairs = self._pairs.verdicts
        return (
            f"<PairwiseResults: {pairs.test}, {pairs.reject.sum()} of {len(pairs.reject)} pairs "
            "differ>"
        )
