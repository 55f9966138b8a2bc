"""Wording and checks shared by error messages and notes."""

import difflib
import functools
import importlib
import inspect
import numbers
import os
from collections.abc import Callable, Collection, Iterable, Sequence
from types import ModuleType
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ._errors import LimitError, SmoothRankError, UnknownOptionError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

SURVEYS = (
    "Survey weights and designs are not supported: they need a design-based test, such as "
    "svyranktest in R's package survey."
)
_SURVEY_OPTIONS = ("weights", "weight", "sample_weight", "pweights", "design", "psu", "ids", "fpc")
# Options of R and SciPy, and what does their job here.
_OTHERS_OPTIONS = {
    "paired": "Write 'Pair(after, before) ~ 1', or 'y ~ g | subject' with scores='signed-ranks'.",
    "mu": "Write 'Pair(y, 3) ~ 1' to test against the value 3.",
    "strata": "Put the strata after a bar, as in 'y ~ g | site'. " + SURVEYS,
    "cluster": "Write 'y ~ g | cluster', with replicates='mean'. " + SURVEYS,
    "exact": "Fit with method='exact'.",
    "zero_method": "Use zeros='drop' or zeros='pratt'.",
    **dict.fromkeys(
        ("correct", "correction"), "There is no continuity correction: use method='exact'."
    ),
    **dict.fromkeys(
        ("conf_int", "conf_level"), "Ask the result: res.estimates('shift', alpha=0.05)."
    ),
    **dict.fromkeys(("p_adjust", "p_adjust_method"), "Use res.pairwise(adjust='holm')."),
}


def show(value: Any) -> str:
    """A value as a message quotes it."""
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else text[:77] + "..."


def listing(values: Iterable[Any], most: int = 8) -> str:
    """The first few values, quoted, with a count of the rest."""
    values = list(values)
    text = ", ".join(show(value) for value in values[:most])
    return text if len(values) <= most else f"{text} and {len(values) - most:,} more"


def in_words(items: Sequence[str], most: int = 6, last: str = "and") -> str:
    """'a', 'a and b', 'a, b and c'; past the first few, a count of the rest."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def counted(n: int, noun: str) -> str:
    """'1 row', '2 rows'."""
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def nearest(name: Any, known: Iterable[Any]) -> str:
    """' Did you mean ...?', or nothing if no known name is close."""
    folded = {str(item).casefold(): item for item in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.62)
    return f" Did you mean {show(folded[close[0]])}?" if close else ""


def check_choice(option: str, value: Any, choices: Sequence[str]) -> str:
    """The value of an option that takes one of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise SmoothRankError(
            f"{option}={show(value)} is not known. Use one of {listing(choices, 20)}."
            + nearest(value, choices)
        )
    return value


def check_count(option: str, value: Any, limit: int) -> int:
    """The value of an option that takes a whole number from 1 to a limit."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise SmoothRankError(f"{option} must be a whole number, 1 or more; got {show(value)}.")
    if int(value) > limit:
        raise LimitError(f"{option}={value} is past the limit. Use {limit:,} or less.")
    return int(value)


def count_to(limit: int) -> Callable[[str, Any], int]:
    """`check_count` with its limit, for an option's declaration."""
    return functools.partial(check_count, limit=limit)


def check_workers(option: str, value: Any) -> int:
    """The number of threads: as given, or for -1 one for each core that we may use."""
    if isinstance(value, numbers.Integral) and value == -1:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    return check_count(f"{option} (or -1 for all cores)", value, 1024)


def check_share(option: str, value: Any) -> float:
    """The value of an option that takes a number between 0 and 1."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise SmoothRankError(f"{option} must be a number between 0 and 1; got {show(value)}.")
    return float(value)


def check_flag(option: str, value: Any) -> bool:
    """The value of an option that takes True or False."""
    if not isinstance(value, bool | np.bool_):
        raise SmoothRankError(f"{option} must be True or False; got {show(value)}.")
    return bool(value)


def refuse_unknown(given: Iterable[str], known: Collection[str]) -> None:
    """Raise for the first keyword that a call does not take."""
    for name in (name for name in given if name not in known):
        if name in _SURVEY_OPTIONS:
            raise UnknownOptionError(
                f"{SURVEYS} There is no option {name!r}. Only if each row stands for that many "
                "identical observations, as in a table of counts, use freq_weights."
            )
        if name == "paired" and "blocks" in known:
            raise UnknownOptionError(
                "There is no option 'paired' here. Give blocks=True and scores='signed-ranks'."
            )
        if advice := _OTHERS_OPTIONS.get(name.replace(".", "_")):
            raise UnknownOptionError(f"There is no option {name!r} here. {advice}")
        raise UnknownOptionError(
            f"There is no option {name!r} here.{nearest(name, known)} "
            f"The options are {', '.join(known)}."
        )


def explains_unknown_options(
    function: Callable[Arguments, Returned],
) -> Callable[Arguments, Returned]:
    """Give `refuse_unknown`'s advice for a keyword that is not in a function's signature.

    The signature then needs no ``**keywords``, so a type checker also finds a misspelled option.
    """
    parameters = inspect.signature(function).parameters
    options = [name for name, about in parameters.items() if about.kind is about.KEYWORD_ONLY]

    @functools.wraps(function)
    def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        refuse_unknown((name for name in keywords if name not in parameters), options)
        return function(*args, **keywords)

    return checked


_PACKAGES = {"docx": "python-docx"}


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or name the extra that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise SmoothRankError(
            f"{purpose} needs {_PACKAGES.get(module, module.partition('.')[0])}, which is not "
            "installed. "
            f'Install the extra {extra!r}: pip install "smoothrank[{extra}]".'
        ) from error
