"""Rank tests from a formula, split into location, dispersion, trend and umbrella components.

>>> import smoothrank as sr
>>> sr.fit("rank ~ product | taster", sr.datasets.load("lemonade"))
<SmoothRankResults: Friedman, chi2(4) = 9.04, p = 0.0601>
"""

from . import datasets
from ._api.factorial_results import FactorialResults
from ._api.fit import fit
from ._api.many import ManyResults, fit_many
from ._api.model import SmoothRank
from ._api.ordered import PeakResults
from ._api.pairs import PairwiseResults
from ._api.planning import PowerResults, power
from ._api.results import SmoothRankResults
from ._design.spec import DesignSpec
from ._errors import DataError, FormulaError, LimitError, SmoothRankError
from ._input.files import read
from ._notes import Finding, Note
from ._version import __version__

__all__ = [
    "DataError",
    "DesignSpec",
    "FactorialResults",
    "Finding",
    "FormulaError",
    "LimitError",
    "ManyResults",
    "Note",
    "PairwiseResults",
    "PeakResults",
    "PowerResults",
    "SmoothRank",
    "SmoothRankError",
    "SmoothRankResults",
    "__version__",
    "datasets",
    "fit",
    "fit_many",
    "power",
    "read",
]
