"""The class `SmoothRank`, which contains the data and the design of a study before it is fitted."""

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
    """A model for a rank test, which contains the data and the design of the study.

    Create a model with `from_formula` or with another ``from_`` method. `smoothrank.fit` does this
    for you. Use this class if your data has one column for each treatment, consists of ballots, or
    is a table of counts. You can also use it to fit the same data in several ways.

    Raises
    ------
    TypeError
        If you call ``SmoothRank(...)`` directly, instead of one of the ``from_`` methods.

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
        """Create a model from a study that has already been built."""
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
        """Create a model from data in long form, which has one row for each observation.

        Parameters
        ----------
        formula
            With one factor, write ``response ~ treatment`` or ``response ~ treatment | block``. For
            pairs, write ``Pair(after, before) ~ 1``, and for one sample ``response ~ 1``. With
            several factors, write ``response ~ a * b``, ``response ~ a * time | subject`` or
            ``response ~ treatment | row + column``. Add ``+ covariate(x)`` to adjust the test of
            one factor for a covariate, or ``+ Error(block/a)`` for a split plot.
        data
            A pandas, Polars or PyArrow data frame, a dict of columns, the path of a file, or a lazy
            frame (Polars, DuckDB, Dask). The rows of a lazy frame are counted by its own library.
            Your data is never changed.
        freq_weights
            The name of a column, or a vector, that says how many observations each row represents.
        missing
            How to handle missing values. "drop" leaves out the rows that have a missing value.
            "drop-blocks" leaves out the blocks that lack a treatment. "raise" gives an error.
        replicates
            How to handle repeated observations of a treatment in one block. "keep" treats them as
            independent, which is right for different patients in one stratum. "mean", "median" and
            "mean-rank" combine them into one value, which is right for repeated scores from one
            taster.
        subset
            The rows to analyse. Give a dict of columns and the values to keep, as in
            ``{"visit": "Week 12", "arm": ["A", "B"]}``, or a vector of True and False.

        Returns
        -------
        SmoothRank
            The model. Call its `fit` method to run the test.

        Raises
        ------
        FormulaError
            If the formula is not valid, or a column that you name is not in the data.
        DataError
            If the data cannot be read or does not suit the formula. For example, there is only one
            treatment, ``subset`` asks for a value that does not occur, or a value is missing and
            ``missing="raise"``.
        LimitError
            If the formula or the data exceeds a limit of size, such as 10,000 independent groups.
        SmoothRankError
            If an option has an invalid value.
        TypeError
            If a keyword is not the name of an option. This error is also a `SmoothRankError`.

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
                "In a formula, '.' means every other numeric column. To test many responses, use "
                "smoothrank.fit_many. If a column is really named '.', write it in backticks, as "
                "`.`."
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
        """Create a model from data with one row for each block and one column for each treatment.

        If the columns are independent groups, so that the values in a row are not related, use
        `from_groups`. If the columns are places in a ranking, such as "1st choice", use
        `from_choices`.

        Parameters
        ----------
        frame
            A data frame, a dict of columns, a 2-D array or the path of a file. A blank cell is a
            missing value.
        block
            The column that contains the names of the blocks, if there is one.
        ordered
            If True, the treatments are ordered, in the order of the columns.
        missing
            How to handle blank cells. The choices of `from_formula` apply. In addition, "lowest" or
            "highest" ranks the blank cells as ties below or above every value in their block. This
            is useful for items that were left off a ballot, or for runs that failed.
        columns
            The columns to analyse, in this order. The other columns are ignored.
        levels
            If the ratings are text, their labels from lowest to highest.
        treatment
            The column that contains the names of the treatments. Give it if the rows are the
            treatments and the columns are the blocks.
        reverse
            If True, the highest value gets rank 1, as with ``-y`` in a formula.
        between
            The column, or a list of columns, that gives the group of each row's subject. The other
            columns are then repeated measures. Each row is a separate subject, even if the same ID
            also occurs in another group.
        freq_weights
            The name of a column, or a vector, that says how many identical blocks each row
            represents.

        Returns
        -------
        SmoothRank
            The model. Call its `fit` method to run the test.

        Raises
        ------
        FormulaError
            If a column that you name is not in the data.
        DataError
            If the data cannot be read as blocks and treatments. For example, there are fewer than
            two treatments, a column looks like an ID, or two rows name the same block.
        LimitError
            If the data exceeds a limit of size, such as 1,000 treatments.
        SmoothRankError
            If an option has an invalid value, or two options conflict, such as ``block`` and
            ``treatment``.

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
        """Create a model from ballots. A ballot lists items in order, with the first choice first.

        The first choice gets rank 1, and the result is the same as that of `from_wide` on the
        ranks. If a place on a ballot is empty, the later choices move up. If an item is named
        twice, only its first place counts.

        Parameters
        ----------
        data
            The ballots, in one of these forms:

            - a list of lists;
            - a data frame, a dict or the path of a file, with one column for each place, or with
              one column of cells such as ``tea;milk;cocoa``;
            - the path of a PrefLib file.
        columns
            The columns of the places, starting with the first choice, or the single column that
            contains whole rankings. The other columns are ignored.
        sep
            The text that separates the items in a cell. By default, it is whichever of ``;``,
            ``>``, ``|`` and ``,`` occurs in the cells.
        items
            All the items, in order, including any that nobody chose.
        unranked
            How to handle the items that a ballot does not name. With "last", they tie for last
            place. With "drop", they are treated as items that the voter did not see.
        freq_weights
            The name of a column, or a vector, that says how many ballots each row represents.
        ordered
            If True, the items are ordered, in the order of ``items``.

        Returns
        -------
        SmoothRank
            The model. Call its `fit` method to run the test.

        Raises
        ------
        FormulaError
            If a column that you name is not in the data.
        DataError
            If a ballot cannot be read or names an item that is not in ``items``, or if it is not
            clear which columns or which separator to use.
        LimitError
            If there are more than 1,000 items, or the number of ballots times the number of items
            is more than 20 million.
        SmoothRankError
            If an option has an invalid value.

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
        """Create a model from independent groups, with one column or one list for each group.

        The groups can have different sizes.

        Parameters
        ----------
        samples
            The observations, in one of these forms:

            - a dict of lists;
            - a list of lists, in which case the groups are numbered from 1;
            - a data frame, a 2-D array or the path of a file, with one column for each group and
              blank cells at the end of the shorter columns.
        columns
            The groups to analyse, in this order. The other groups are ignored.
        ordered
            If True, the groups are ordered, in the order in which they are given.
        levels
            If the ratings are text, their labels from lowest to highest.

        Returns
        -------
        SmoothRank
            The model. Call its `fit` method to run the test.

        Raises
        ------
        FormulaError
            If ``columns`` names a group that is not in the data.
        DataError
            If the data cannot be read as groups. For example, there are fewer than two groups, or a
            group contains text and you did not give ``levels``.
        LimitError
            If the data exceeds a limit of size, such as 10,000 groups.
        SmoothRankError
            If an option has an invalid value.

        Examples
        --------
        >>> import smoothrank as sr
        >>> sr.SmoothRank.from_groups({"control": [1, 8, 4, 5], "treated": [9, 12, 7]}).fit()
        <SmoothRankResults: Kruskal-Wallis, chi2(1) = 3.125, p = 0.0771>
        """
        return cls._of(groups_study(samples, GroupOptions.checked(locals())))

    @classmethod
    def from_table(cls, counts: Any, *, ordered: bool = False, blocks: bool = False) -> SmoothRank:
        """Create a model from a table of counts, with treatments as rows and categories as columns.

        Parameters
        ----------
        counts
            A data frame, a 2-D array or the path of a file. The categories must be in order from
            lowest to highest. The labels of the treatments are taken from the index or from the
            first column.
        ordered
            If True, the treatments are ordered, in the order of the rows.
        blocks
            If True, the table counts how often each treatment got each rank. The blocks must have
            no ties, and must be complete or form a balanced incomplete design.

        Returns
        -------
        SmoothRank
            The model. Call its `fit` method to run the test.

        Raises
        ------
        DataError
            If the table cannot be read, or a count is missing, negative or not a whole number. Also
            if ``blocks=True`` and the counts cannot come from balanced blocks.
        LimitError
            If the table exceeds a limit of size, such as a total count of 10**15.
        SmoothRankError
            If ``ordered`` or ``blocks`` is not True or False.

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
        """The design of the study, as it was detected in the data."""
        return self._study.spec

    # The formula decides the class of the result, and a type checker cannot read the formula.
    # With Any in the union, it treats the result as a SmoothRankResults, but it still accepts an
    # isinstance() check for another class.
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
        """Run the test, and split its statistic into components.

        Parameters
        ----------
        scores
            The numbers that replace the observations in the test. Ranks are suitable for most data.
            The choices are "ranks", "normal", "skillings-mack", "integers", "values", or a list
            with one score for each category of the response, from lowest to highest. The default is
            "ranks", except for ``quantiles(...)`` and for one sample, where it is "integers". For
            ``spread(y)``, choose "values" or "fligner". In blocks, you can also choose
            "signed-ranks", "quade" or "aligned", which also use the sizes of the differences.
            "signed-ranks" is the default for ``Pair(...)``.
        order
            The number of components to compute. The first three are location, dispersion and
            skewness.
        degree
            For ordered treatments, the number of trends to compute in each component. The first two
            are the linear and the quadratic trend.
        ties
            The correction for ties. Keep the default unless you need to match another program.
            "cmh" gives the same test as the default. "daniel" ignores ties. "statxact" ignores ties
            except in blocks where all values are tied. "conover" pools the correction over the
            blocks.
        alternative
            The alternative hypothesis for ordered treatments: "two-sided", "increasing",
            "decreasing", "peak" or "valley". It refers to the response as it is written in the
            formula, including any minus sign. "greater" means the same as "increasing", and "less"
            the same as "decreasing".
        method
            How the p-values are computed. "asymptotic" uses a large-sample approximation. "exact"
            uses every permutation of the data, and "montecarlo" uses random permutations. "auto"
            gives an exact p-value if that is quick. Otherwise, it gives a Monte Carlo p-value if
            the approximation may be inaccurate, and an asymptotic one if not.
        n_resamples, rng
            The number of resamples (9999 by default), and a seed or a NumPy Generator. If ``rng``
            is None, a new seed is drawn and is reported in a note.
        progress
            Whether to show a progress bar. By default, a bar appears after two seconds in a
            terminal or a notebook.
        zeros
            For signed ranks, how to handle pairs whose difference is zero. "drop" leaves them out
            before ranking. "pratt" includes them in the ranking.
        hypothesis
            For ``y ~ a * b``, the null hypothesis of each term. "effects" (the default) tests
            whether the relative effects are equal, and allows the spreads to differ.
            "distributions" tests whether the distributions are equal. This is the only option that
            applies to designs with several factors.
        workers
            The number of threads for resampling, or -1 for one thread on each core. A given seed
            gives the same p-values with any number of threads.
        expected
            For ``y ~ 1``, the expected proportions of the categories, as a dict or as a list from
            the lowest category to the highest. With two categories, ``method="exact"`` and
            ``alternative="greater"``, you get the binomial test. For example, ``{0: 2, 1: 1}``
            gives the triangle test, if 1 means a correct answer.

        Returns
        -------
        SmoothRankResults or FactorialResults
            The result, which is a `FactorialResults` if the design has several factors, or has rows
            and columns.

        Raises
        ------
        DataError
            If the test cannot be computed from this data. For example, the scores are all equal, or
            a design with several factors has no variation within its cells.
        LimitError
            If the analysis exceeds a limit of size or work. For example, an exact p-value would
            take too long, or ``order`` is more than 50.
        SmoothRankError
            If an option has an invalid value, or does not apply to this design. For example,
            ``alternative="increasing"`` needs ordered treatments.
        TypeError
            If a keyword is not the name of an option. This error is also a `SmoothRankError`.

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
