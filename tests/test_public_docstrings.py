"""Every public function and method that takes arguments documents the errors that it raises."""

import builtins
import inspect
import re

import pytest

import smoothrank as sr
from smoothrank._api.ordered import Jonckheere, MackWolfe
from smoothrank._api.profile_table import ProfileTable

EXPORTED = [getattr(sr, name) for name in sr.__all__]
# Users get these classes from methods, although the package does not export them.
RETURNED = [Jonckheere, MackWolfe, ProfileTable]


def is_in_the_api(thing):
    return getattr(thing, "__module__", "").startswith("smoothrank._api")


def public_functions():
    """The public functions and methods of smoothrank._api, including the inherited methods."""
    for thing in filter(is_in_the_api, EXPORTED + RETURNED):
        if not inspect.isclass(thing):
            yield thing
            continue
        for name, member in inspect.getmembers(thing, inspect.isroutine):
            is_public = not name.startswith("_") or name == "__getitem__"
            if is_public and callable(member) and is_in_the_api(member):
                yield member


def takes_arguments(function):
    return bool(set(inspect.signature(function).parameters) - {"self"})


def sections(function):
    """The text of each numpydoc section, by its heading and in the order of the docstring."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function) or "", flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


FUNCTIONS = {
    function.__qualname__: function for function in public_functions() if takes_arguments(function)
}


def test_functions_and_every_kind_of_method_are_checked():
    assert {
        "fit",
        "fit_many",
        "power",
        "SmoothRank.from_formula",
        "SmoothRank.fit",
        "Pairs.pairwise",
        "Result.report",
        "ManyResults.__getitem__",
        "ProfileTable.to_csv",
    } <= set(FUNCTIONS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_raises_section_follows_returns(name):
    headings = list(sections(FUNCTIONS[name]))
    assert "Returns" in headings and "Raises" in headings
    assert headings.index("Raises") == headings.index("Returns") + 1


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_entry_names_an_exception_and_says_when_it_is_raised(name):
    entries = re.split(r"\n(?=\S)", sections(FUNCTIONS[name])["Raises"].strip())
    for entry in entries:
        error, _, when = entry.partition("\n")
        assert issubclass(getattr(sr, error, None) or getattr(builtins, error), Exception)
        assert when.strip(), error
