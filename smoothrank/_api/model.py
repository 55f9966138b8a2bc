"""The model: data and a design, ready to be fitted."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

from .._design.factorial.slices import one_factor_advice
from .._design.factorial.study import FactorialStudy, factorial_study
from .._design.handling import Handling, Missing, RankedBlanks, Replicates
from .._design.shapes.choices import ChoiceOptions, Unranked, choices_study
from .._design.shapes.groups import groups_study
from .._design.shapes.sheet import GroupOptions
from .._design.shapes.table import table_study
from .._design.shapes.wide import WideOptions, wide_study
from .._design.spec import DesignSpec, Study
from .._design.study import build_study
from .._engine.partition.ties import Ties
from .._errors import FormulaError
from .._factorial.fit import fit_factorial
from .._fit.options import Alternative, Hypothesis, Method, Options, Zeros
from .._fit.run import analyse
from .._fit.scorings import ScoreName
from .._formula.parse import is_dot, parse
from .._input.frames import select
from .._messages import check_flag, explains_unknown_options
from .._options import UNSET
from .._report.progress import progress_bar
from .base import Frozen
from .factorial_results import FactorialResults
from .results import SmoothRankResults


class SmoothRank(Frozen):
    """A rank test's data and design. Make one with `from_formula` or another ``from_`` method.

    `smoothrank.fit` does that for you. Use this class for data that has a column for each
    treatment, for ballots, or for a table of counts; or to fit the same data in several ways.

    Examples
    --------
    >>> import smoothrank as sr
    >>> data = sr.datasets.load("lemonade")
    >>> model = sr.SmoothRank.from_formula("rank ~ product | taster", data)
    >>> model.design.family
    'complete blocks'
    >>> model.fit().test
    'Friedman'
    """

    _study: Study | FactorialStudy

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise TypeError(
            "Make a model with SmoothRank.from_formula, from_wide, from_groups, from_choices or "
            "from_table."
        )

    @classmethod
    def _of(cls, study: Study | FactorialStudy) -> SmoothRank:
        model = object.__new__(cls)
        model.__dict__["_study"] = study
        return model

    @classmethod
    @explains_unknown_options
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        freq_weights: Any = None,
        missing: Missing | str = Handling.missing,
        replicates: Replicates | str = Handling.replicates,
        subset: Any = None,
    ) -> SmoothRank:
        """Make a model of long data, which has a row for each observation.

        Parameters
        ----------
        formula
            ``response ~ treatment``, ``response ~ treatment | block``, ``Pair(after, before) ~ 1``
            or ``response ~ 1``; or with several factors ``response ~ a * b``,
            ``response ~ a * time | subject`` or ``response ~ treatment | row + column``.
            ``+ covariate(x)`` adjusts one treatment, and ``+ Error(block/a)`` makes a split plot.
        data
            A pandas, Polars or PyArrow frame, a dict of columns, a file's path, or a lazy frame
            (Polars, DuckDB, Dask), which is counted in its own engine. It is never changed.
        freq_weights
            The name of a column, or a vector, that says how many observations each row is.
        missing
            "drop" rows with a missing value, "drop-blocks" that lack a treatment, or "raise".
        replicates
            What the repeats of a treatment in a block are. "keep" counts them as independent, as
            the patients of a stratum are. "mean", "median" and "mean-rank" make them one unit,
            as a taster's repeated scores are.
        subset
            The rows to analyse: columns and the values to keep, as in ``{"visit": "Week 12",
            "arm": ["A", "B"]}``, or a vector of True and False.

        Returns
        -------
        SmoothRank
            Call its `fit` for the test.

        Examples
        --------
        >>> import smoothrank as sr
        >>> data = {"y": [3, 1, 4, None, 5, 9], "g": list("aaabbb")}
        >>> sr.SmoothRank.from_formula("y ~ g", data).design.n_dropped
        1
        """
        parsed, handling = parse(formula), Handling.checked(locals())
        if is_dot(parsed):
            raise FormulaError(
                "'.' stands for every other numeric column: use smoothrank.fit_many. A column of "
                "that name is `.`."
            )
        source = select(data, parsed.columns, freq_weights, parsed.rounded, handling.subset)
        build = factorial_study if parsed.terms else build_study
        return cls._of(build(parsed, source, handling))

    @classmethod
    def from_wide(
        cls,
        frame: Any,
        *,
        block: Hashable | None = None,
        ordered: bool = False,
        missing: Missing | RankedBlanks | str = WideOptions.missing,
        columns: Sequence[Hashable] | None = None,
        levels: Sequence[Any] | None = None,
        treatment: Hashable | None = None,
        reverse: bool = False,
        between: Hashable | Sequence[Hashable] | None = None,
        freq_weights: Any = None,
    ) -> SmoothRank:
        """Make a model of matched data: a row for each block, and a column for each treatment.

        If the columns are independent groups, so that a row means nothing, use `from_groups`. If
        they are places, such as "1st choice", use `from_choices`.

        Parameters
        ----------
        frame
            A frame, a dict of columns, a 2-D array or a file's path. A blank cell is missing.
        block
            The column that names the blocks, if there is one.
        ordered
            Whether the treatments are ordered, as the columns are.
        missing
            As in `from_formula`. Or "lowest" or "highest": the blanks tie below or above every
            value in their block, as the choices left off a ballot do, or failed runs.
        columns
            The columns to analyse, in this order. The others are ignored.
        levels
            Text ratings, from lowest to highest.
        treatment
            The column that names the treatments, if they are the rows and the blocks are the
            columns.
        reverse
            Whether the highest value gets rank 1, as with ``-y`` in a formula.
        between
            The column, or several, that says which group each row's subject is in. The columns
            are then repeated measures, and each row is one subject, even if its ID occurs in
            another group too.
        freq_weights
            The name of a column, or a vector, that says how many identical blocks each row stands
            for.

        Returns
        -------
        SmoothRank
            Call its `fit` for the test.

        Examples
        --------
        >>> import smoothrank as sr
        >>> panel = {"taster": ["Ann", "Bo"], "low": [2, 4], "mid": [5, 6], "high": [7, 9]}
        >>> sr.SmoothRank.from_wide(panel, block="taster", ordered=True).fit().page.L
        28.0
        """
        return cls._of(wide_study(frame, WideOptions.checked(locals())))

    @classmethod
    def from_choices(
        cls,
        data: Any,
        *,
        columns: Sequence[Hashable] | None = None,
        sep: str | None = None,
        items: Sequence[Any] | None = None,
        unranked: Unranked | str = ChoiceOptions.unranked,
        freq_weights: Any = None,
        ordered: bool = False,
    ) -> SmoothRank:
        """Make a model of ballots, each of which lists items from the first choice on.

        The first choice gets rank 1, and the result is that of `from_wide` on the ranks. An empty
        place closes up, and an item that is named twice counts at its first place.

        Parameters
        ----------
        data
            A list of lists; a frame, a dict or a file's path, with a column for each place, or
            with one column of cells such as ``tea;milk;cocoa``; or the path of a PrefLib file.
        columns
            The columns of the places, from the first choice on; or the one column that holds whole
            rankings. The others are ignored.
        sep
            The text between the items in a cell. By default it is whichever of ``;``, ``>``, ``|``
            and ``,`` occurs.
        items
            All the items, in order, including any that nobody chose.
        unranked
            The items that a ballot does not name tie for "last" place. With "drop", they count as
            not seen.
        freq_weights
            The name of a column, or a vector, that says how many ballots each row stands for.
        ordered
            Whether the items are ordered, as in ``items``.

        Returns
        -------
        SmoothRank
            Call its `fit` for the test.

        Raises
        ------
        DataError
            If a ballot cannot be read, or it is not clear which columns or separator to use.
        LimitError
            If the ballots times the items are more than 20 million.

        Examples
        --------
        >>> import smoothrank as sr
        >>> ballots = [["tea", "milk", "cocoa"], ["milk", "tea", "cocoa"]]
        >>> sr.SmoothRank.from_choices(ballots, freq_weights=[3, 1]).fit()
        <SmoothRankResults: Friedman, chi2(2) = 6.5, p = 0.0388>
        """
        return cls._of(choices_study(data, ChoiceOptions.checked(locals())))

    @classmethod
    def from_groups(
        cls,
        samples: Any,
        *,
        columns: Sequence[Hashable] | None = None,
        ordered: bool = False,
        levels: Sequence[Any] | None = None,
    ) -> SmoothRank:
        """Make a model of independent groups: a column, or a list, for each, of any lengths.

        Parameters
        ----------
        samples
            A dict of lists; a list of lists, which are numbered from 1; or a frame, a 2-D array
            or a file's path, with a column for each group and blanks under the short ones.
        columns
            The groups to analyse, in this order. The others are ignored.
        ordered
            Whether the groups are ordered, as they are given.
        levels
            Text ratings, from lowest to highest.

        Returns
        -------
        SmoothRank
            Call its `fit` for the test.

        Examples
        --------
        >>> import smoothrank as sr
        >>> sr.SmoothRank.from_groups({"control": [1, 8, 4, 5], "treated": [9, 12, 7]}).fit()
        <SmoothRankResults: Kruskal-Wallis, chi2(1) = 3.125, p = 0.0771>
        """
        return cls._of(groups_study(samples, GroupOptions.checked(locals())))

    @classmethod
    def from_table(cls, counts: Any, *, ordered: bool = False, blocks: bool = False) -> SmoothRank:
        """Make a model of counts: a row for each treatment, and a column for each category.

        Parameters
        ----------
        counts
            A frame, a 2-D array or a file's path, with the categories from lowest to highest.
            The treatments' labels are the index, or the first column.
        ordered
            Whether the treatments are ordered, as the rows are.
        blocks
            Whether the table counts how often each treatment got each rank, in untied complete
            or balanced incomplete blocks.

        Returns
        -------
        SmoothRank
            Call its `fit` for the test.

        Examples
        --------
        >>> import smoothrank as sr
        >>> grades = [[4, 14, 17, 6, 2], [10, 6, 9, 7, 6], [6, 7, 8, 6, 1]]
        >>> round(sr.SmoothRank.from_table(grades).fit().pearson, 3)
        11.985
        """
        flags = check_flag("ordered", ordered), check_flag("blocks", blocks)
        return cls._of(table_study(counts, *flags))

    @property
    def design(self) -> DesignSpec:
        """The design that was found."""
        return self._study.spec

    # A type checker cannot read the formula, which decides the class. With Any in the union it
    # takes the result for a SmoothRankResults, and believes an isinstance() that says otherwise.
    @explains_unknown_options
    def fit(
        self,
        *,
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
    ) -> SmoothRankResults | Any:
        """Run the test, and split it into components.

        Parameters
        ----------
        scores
            What number stands for each observation. Ranks suit most data. The choices are
            "ranks", "normal", "skillings-mack", "integers", "values", or a score for each
            category of the response from the lowest up. The default is "ranks", or "integers"
            for ``quantiles(...)`` and for one sample. ``spread(y)`` takes "values" or "fligner".
            In blocks, "signed-ranks", "quade" and "aligned" use the sizes of the differences too;
            the first is the default for ``Pair(...)``.
        order
            How many components: location, dispersion, skewness, ...
        degree
            How many trends in each, for ordered treatments: linear, quadratic, ...
        ties
            How to allow for ties. Keep the default unless you must match another program:
            "cmh" is the same test, "daniel" ignores ties, "statxact" ignores all but wholly tied
            blocks, and "conover" pools the correction over the blocks.
        alternative
            For ordered treatments, "two-sided", "increasing", "decreasing", "peak" or "valley",
            of the response as the formula writes it. "greater" and "less" are the same as
            "increasing" and "decreasing".
        method
            How p-values are found: "asymptotic" from a large-sample formula, "exact" from every
            arrangement of the data, or "montecarlo" from random ones. "auto" is exact where that
            is quick, else Monte Carlo where the formula is in doubt, else asymptotic.
        n_resamples, rng
            The number of resamples (9999 by default), and a seed or a numpy Generator. With None, a
            fresh seed is drawn, and a note gives it.
        progress
            Whether to show a bar. By default one appears on a terminal or in a notebook after
            two seconds.
        zeros
            For signed ranks: "drop" the pairs with no difference before ranking, or rank them too,
            as "pratt" does.
        hypothesis
            For ``y ~ a * b``, what each term tests: equal relative "effects" (the default), which
            allows unequal spreads, or equal "distributions". It is the only option of the designs
            with several factors.
        workers
            How many threads resample; -1 for one on each core. A seed gives the same p-values
            with any number.
        expected
            For ``y ~ 1``, the categories' proportions: a list from the lowest up, or a dict. With
            two categories, ``method="exact"`` and ``alternative="greater"``, it is the binomial
            test; ``{0: 2, 1: 1}`` is the triangle test, if 1 is a right answer.

        Returns
        -------
        SmoothRankResults or FactorialResults
            The second is for several factors, or rows and columns.

        Examples
        --------
        >>> import smoothrank as sr
        >>> data = sr.datasets.load("daniel")
        >>> model = sr.SmoothRank.from_formula("rank ~ C(condition, ordered) | subject", data)
        >>> round(model.fit(alternative="increasing", method="exact").pvalue, 5)
        0.12967
        """
        study, options = self._study, Options.checked(locals())
        if isinstance(study, FactorialStudy):
            advice = partial(one_factor_advice, study, "")
            options.check_for_factors(f"a {study.spec.family} design", advice)
            return FactorialResults(fit_factorial(study, options.hypothesis))
        return SmoothRankResults(analyse(study, options.for_study(study), progress_bar(progress)))

    def __repr__(self) -> str:
        return f"<SmoothRank: {self._study.formula}; {self.design.family}, n = {self.design.nobs}>"
