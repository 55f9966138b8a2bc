"""Eight example data sets, from the tables printed in Rayner and Best's papers."""

from importlib import resources as _resources
from typing import Any as _Any

import pandas as _pd

from .._messages import check_choice as _check_choice

__all__ = ["load", "names"]

_KRUSKAL = "Rayner and Best, 'Extensions to the Kruskal-Wallis test and a generalised median test'"
_BLOCKS = (
    "Rayner and Best, 'Nonparametric tests for data in randomised blocks with ordered alternatives'"
)
_TIES = (
    "Best, Rayner and Thas, 'Nonparametric tests for randomized block data with ties and ordered "
    "alternatives'"
)
_ABOUT: dict[str, dict[str, _Any]] = {
    "corn_quartiles": {
        "description": "Yields of corn grown by four methods, counted by pooled quartile.",
        "source": f"Conover (1980, p. 172), as classified in {_KRUSKAL}.",
        "formula": "quartile ~ method",
        "options": {"freq_weights": "count", "scores": "integers"},
    },
    "daniel": {
        "description": "Twelve subjects' heavily tied ranks of three ordered conditions.",
        "source": f"Daniel (1990, p. 281), as Table 5 of {_BLOCKS}.",
        "formula": "rank ~ C(condition, ordered) | subject",
        "options": {},
    },
    "dried_egg": {
        "description": "Off-flavour scores of ten dried egg samples, four to a sitting.",
        "source": f"Rayner and Best (1996), as Table 3 of {_BLOCKS}.",
        "formula": "-score ~ C(sample, ordered) | sitting",
        "options": {},
    },
    "employees": {
        "description": "Twenty employees from four training programmes, ranked by ability.",
        "source": f"Conover (1980, p. 238), as given in {_KRUSKAL}.",
        "formula": "rank ~ programme",
        "options": {},
    },
    "instructors": {
        "description": "Counts of the grades A to E that three instructors gave.",
        "source": f"Conover (1980, p. 233), as given in {_KRUSKAL}.",
        "formula": "C(grade, ordered) ~ instructor",
        "options": {"freq_weights": "count"},
    },
    "lemonade": {
        "description": "Ten tasters' ranks of five lemonades, A to E in order of sugar.",
        "source": f"Table 1 of {_BLOCKS}.",
        "formula": "rank ~ C(product, ordered) | taster",
        "options": {},
    },
    "lemonade_ties": {
        "description": "Five tasters' tied ranks of four lemonades, with 11% to 14% sugar.",
        "source": f"Sprent and Smeeton (2004, p. 233), as Table 1 of {_TIES}.",
        "formula": "rank ~ C(product, ordered) | taster",
        "options": {},
    },
    "milk": {
        "description": "Six judges on whether milk from four containers is fresh (1) or not (0).",
        "source": f"Table 3 of {_TIES}.",
        "formula": "fresh ~ C(container, ordered) | judge",
        "options": {},
    },
}


def names() -> list[str]:
    """Return the names of the example data sets that `load` accepts.

    Examples
    --------
    >>> import smoothrank as sr
    >>> sr.datasets.names()[:3]
    ['corn_quartiles', 'daniel', 'dried_egg']
    """
    return list(_ABOUT)


def load(name: str) -> _pd.DataFrame:
    """Return a new copy of an example data set, in long form.

    The frame's ``attrs`` contain a ``description`` and the ``source`` of the data. They also
    contain the ``formula`` and the ``options`` with which `smoothrank.fit` gives the analysis in
    the paper.

    Parameters
    ----------
    name
        The name of the data set. `names` returns the list of names.

    Returns
    -------
    pandas.DataFrame

    Raises
    ------
    SmoothRankError
        If ``name`` is not the name of an example data set.

    Examples
    --------
    >>> import smoothrank as sr
    >>> data = sr.datasets.load("instructors")
    >>> data.attrs["formula"], data.attrs["options"]
    ('C(grade, ordered) ~ instructor', {'freq_weights': 'count'})
    """
    about = _ABOUT[_check_choice("example", name, names())]
    with _resources.files(__name__).joinpath(f"{name}.csv").open("rb") as file:
        frame = _pd.read_csv(file)
    frame.attrs = {**about, "options": dict(about["options"])}
    return frame
