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
# Options that users know from R and SciPy, and what to use in smoothrank instead.
_OTHERS_OPTIONS = {
    "paired": "Write 'Pair(after, before) ~ 1', or 'y ~ g | subject' with scores='signed-ranks'.",
    "mu": "Write 'Pair(y, 3) ~ 1' to test against the value 3.",
    "strata": "Put the strata after a bar, as in 'y ~ g | site'. " + SURVEYS,
    "cluster": "Write 'y ~ g | cluster', with replicates='mean'. " + SURVEYS,
    "exact": "Fit with method='exact'.",
    "zero_method": "Use zeros='drop' or zeros='pratt'.",
    **dict.fromkeys(
        ("correct", "correction"),
        "In place of a continuity correction, fit with method='exact'. To correct for multiple "
        "tests, give adjust= to pairwise() or fit_many().",
    ),
    **dict.fromkeys(
        ("conf_int", "conf_level"),
        "For a confidence interval, call res.estimates('shift', alpha=0.05) on the result.",
    ),
    **dict.fromkeys(("p_adjust", "p_adjust_method"), "Use res.pairwise(adjust='holm')."),
}


# Other programs' names for some of our options. They are suggested only where the call has ours.
_OUR_NAMES = {"seed": "rng", "random_state": "rng", "power": "target", "sheet_name": "sheet"}


def show(value: Any) -> str:
    """Format a value for a message. A string is quoted, and a long value is shortened."""
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else text[:77] + "..."


def listing(values: Iterable[Any], most: int = 8) -> str:
    """List the first ``most`` values as `show` formats them, and say how many more there are."""
    values = list(values)
    text = ", ".join(show(value) for value in values[:most])
    return text if len(values) <= most else f"{text} and {len(values) - most:,} more"


def in_words(items: Sequence[str], most: int = 6, last: str = "and") -> str:
    """Join items as 'a', 'a and b' or 'a, b and c'. A long list ends with a count of the rest."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def counted(n: int, noun: str) -> str:
    """Write a number with its noun in the singular or the plural, as in '1 row' and '2 rows'."""
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def nearest(name: Any, known: Iterable[Any]) -> str:
    """Return ' Did you mean ...?' with the closest known name, or '' if no name is close."""
    folded = {str(item).casefold(): item for item in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.62)
    return f" Did you mean {show(folded[close[0]])}?" if close else ""


def check_choice(option: str, value: Any, choices: Sequence[str]) -> str:
    """Check that the value of an option is one of the choices, and return it."""
    if not isinstance(value, str) or value not in choices:
        raise SmoothRankError(
            f"{option}={show(value)} is not known. Use one of {listing(choices, 20)}."
            + nearest(value, choices)
        )
    return value


def check_count(option: str, value: Any, limit: int) -> int:
    """Check that the value of an option is a whole number from 1 to the limit, and return it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise SmoothRankError(f"{option} must be a whole number, 1 or more; got {show(value)}.")
    if int(value) > limit:
        raise LimitError(f"{option}={value} is above the limit. Use {limit:,} or less.")
    return int(value)


def count_to(limit: int) -> Callable[[str, Any], int]:
    """Return `check_count` with a fixed limit, for use in the declaration of an option."""
    return functools.partial(check_count, limit=limit)


def check_workers(option: str, value: Any) -> int:
    """Check a number of threads, and return it. The value -1 gives one for each available core."""
    if isinstance(value, numbers.Integral) and value == -1:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    return check_count(f"{option} (or -1 for all cores)", value, 1024)


def check_share(option: str, value: Any) -> float:
    """Check that the value of an option is a number strictly between 0 and 1, and return it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise SmoothRankError(f"{option} must be a number between 0 and 1; got {show(value)}.")
    return float(value)


def check_flag(option: str, value: Any) -> bool:
    """Check that the value of an option is True or False, and return it."""
    if not isinstance(value, bool | np.bool_):
        raise SmoothRankError(f"{option} must be True or False; got {show(value)}.")
    return bool(value)


def refuse_unknown(given: Iterable[str], known: Collection[str]) -> None:
    """Raise UnknownOptionError, with advice, for the first given keyword that is not known."""
    for name in (name for name in given if name not in known):
        if name in _SURVEY_OPTIONS:
            raise UnknownOptionError(
                f"{SURVEYS} There is no option {name!r}. Use freq_weights only if each weight is "
                "a number of identical observations, as in a table of counts."
            )
        if name == "paired" and "blocks" in known:
            raise UnknownOptionError(
                "There is no option 'paired' here. Give blocks=True and scores='signed-ranks'."
            )
        if advice := _OTHERS_OPTIONS.get(name.replace(".", "_")):
            raise UnknownOptionError(f"There is no option {name!r} here. {advice}")
        meant = _OUR_NAMES[name] if _OUR_NAMES.get(name) in known else name
        raise UnknownOptionError(
            f"There is no option {name!r} here.{nearest(meant, known)} "
            f"The options are {', '.join(known)}."
        )


def explains_unknown_options(
    function: Callable[Arguments, Returned],
) -> Callable[Arguments, Returned]:
    """Decorate a function, so that an unknown keyword gives the error of `refuse_unknown`.

    The function then needs no ``**keywords`` in its signature, so a type checker can also find a
    misspelled option.
    """
    parameters = inspect.signature(function).parameters
    options = [
        name for name, parameter in parameters.items() if parameter.kind is parameter.KEYWORD_ONLY
    ]

    @functools.wraps(function)
    def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        refuse_unknown((name for name in keywords if name not in parameters), options)
        return function(*args, **keywords)

    return checked


_PACKAGES = {"docx": "python-docx"}


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional library. If it is missing, the error names the extra that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise SmoothRankError(
            f"{purpose} needs {_PACKAGES.get(module, module.partition('.')[0])}, which is not "
            "installed. "
            f'Install the extra {extra!r}: pip install "smoothrank[{extra}]".'
        ) from error
