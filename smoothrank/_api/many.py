"""Many responses in one call."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._errors import SmoothRankError
from .._fit.options import RESAMPLES
from .._followup.pairs.comparisons import Request
from .._messages import refuse_unknown
from .._report.progress import progress_bar
from .frozen import Frozen
from .model import FIT_OPTIONS
from .profile_table import ProfileTable
from .reportable import Reportable
from .results import SmoothRankResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._many.fit import ManyFit
    from .._report.document import Document
    from .._report.page.sections import Section

TOP = 40
MANY_OPTIONS = [name for name in FIT_OPTIONS if name != "hypothesis"]


def fit_many(
    formula: str,
    data: Any,
    *,
    by: str | Sequence[str] | None = None,
    adjust: str = "holm",
    alpha: float = 0.05,
    freq_weights: Any = None,
    missing: str = "drop",
    replicates: str = "keep",
    **options: Any,
) -> ManyResults:
    """Run one rank test on each of many responses, and allow for their number.

    Use it for the attributes of a sensory profile, the items of a survey, or the genes of an assay.

    Parameters
    ----------
    formula : str
        As in `fit`, with one factor. The responses are joined by ``+``. A ``.`` stands for every
        other numeric column, and ``. - id - age`` leaves some of those out.
    data : data frame, dict or path
        A row for each observation, and a column for each response.
    by : str or list of str, optional
        Repeat the analysis at each level of these columns. One adjustment covers all the tests.
    adjust : str, default "holm"
        "none", a method of statsmodels' ``multipletests`` such as "fdr_bh", or "maxt", which
        finds more when the responses are correlated.
    alpha : float, default 0.05
        The level for ``reject``.
    freq_weights, missing, replicates
        As in `SmoothRank.from_formula`. Each response has its own missing values.
    **options
        As in `SmoothRank.fit`. ``n_resamples``, ``rng`` and ``workers`` also serve "maxt".

    Returns
    -------
    ManyResults

    Notes
    -----
    Each row of the table is what `fit` gives for that response. A response that cannot be tested
    keeps its row, with the reason in ``note``, and is left out of the adjustment.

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

    unknown = {name: value for name, value in options.items() if name not in MANY_OPTIONS}
    refuse_unknown(
        unknown, ["by", "adjust", "alpha", "freq_weights", "missing", "replicates", *MANY_OPTIONS]
    )
    rng, progress = options.pop("rng", None), options.pop("progress", None)
    given = formula, data, by, adjust, alpha, freq_weights, missing, replicates
    return ManyResults(fit_responses(*given, options, rng, progress_bar(progress)), progress)


class ManyResults(Frozen, Reportable):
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

    _fit: ManyFit
    _progress: bool | None

    def __init__(self, fit: ManyFit, progress: bool | None) -> None:
        self.__dict__.update(_fit=fit, _progress=progress)

    @property
    def table(self) -> pd.DataFrame:
        """Each response's nobs, test, statistic, df, pvalue, pvalue_adjusted, reject and note."""
        return self._fit.table.copy()

    @property
    def components(self) -> pd.DataFrame:
        """Every response's components, in long form. Their p-values are not adjusted."""
        return self._components.copy()

    @property
    def findings(self) -> tuple[str, ...]:
        """Which tests are significant, in a sentence."""
        from .._report.many_findings import many_findings

        return many_findings(self._fit)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about these data and these p-values."""
        from .._many.notes import many_notes

        return many_notes(self._fit)

    def summary(self) -> Document:
        """A statsmodels Summary. Of more than 60 tests, it lists the strongest."""
        from .._report.many_summary import many_summary

        return many_summary(self._fit)

    def profile(
        self,
        value: str = "median",
        *,
        responses: Any = None,
        test: str = "z",
        adjust: str = "holm",
        alpha: float | None = None,
        best: str | None = None,
    ) -> ProfileTable:
        """Make the table of responses by treatments, with letters, that a sensory paper prints.

        Parameters
        ----------
        value : {"median", "mean_rank"}
            What stands before the letters.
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
        from .._many.profile import profile

        fit = self._fit
        resamples = fit.settings.options.get("n_resamples", RESAMPLES)
        level = fit.alpha if alpha is None else alpha
        asked = Request("location", test, adjust, None, level, resamples, fit.settings.seed, best)
        return ProfileTable._of(profile(fit, value, responses, asked, progress_bar(self._progress)))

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
        from .._report.plots import canvas_for, heat_map

        return heat_map(self._fit, top, canvas_for(ax))

    def __getitem__(self, key: Any) -> SmoothRankResults:
        return SmoothRankResults(self._fit.analysis(self._fit.row_of(key)), self._progress)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fit.table.index)

    def __len__(self) -> int:
        return len(self._fit.table)

    def _sections(self, others: Sequence[Any]) -> list[Section]:
        from .._report.page.sections import many_section

        sections = [many_section(self._fit, TOP)]
        if len(self) <= TOP and not any(isinstance(other, ProfileTable) for other in others):
            # Pairs, one sample and unordered categories have no profile.
            with contextlib.suppress(SmoothRankError):
                sections += self.profile()._sections(())
        return sections

    def __repr__(self) -> str:
        found = self._fit.table["reject"].sum()
        return (
            f"<ManyResults: {found:,} of {len(self._fit.tested):,} tests significant "
            f"({self._fit.adjust})>"
        )

    @cached_property
    def _components(self) -> pd.DataFrame:
        return self._fit.components(progress_bar(self._progress))
