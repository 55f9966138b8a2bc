import ast
import contextlib
import keyword

import numpy as np
import pandas as pd
import pytest
from formulaic.parser import DefaultFormulaParser
from hypothesis import given, settings
from hypothesis import strategies as st

import smoothrank as sr
from smoothrank._formula.parse import parse
from smoothrank._formula.terms import Factor

from ..designs import assert_same_numbers

rng = np.random.default_rng(0)
DATA = pd.DataFrame(
    {
        "y": rng.normal(5, 1, 24).round(2),
        "x": rng.normal(5, 1, 24).round(2),
        "g": np.tile([1, 2, 10], 8),
        "h": np.repeat(["p", "q"], 12),
        "b": np.tile(np.repeat(range(4), 3), 2),
    }
)


def test_what_is_assumed_of_formulaic():
    """Its tree keeps a leading minus, a bar and a colon, and it does not evaluate calls."""
    root = DefaultFormulaParser(include_intercept=False).get_ast("-y ~ C(g, ordered):h | b")
    left, right = root.args
    assert [node.operator.symbol for node in (root, left, right, right.args[0])] == list("~-|:")
    assert left.args[0].token == "y"
    assert isinstance(ast.parse(right.args[0].args[0].token, mode="eval").body, ast.Call)
    assert DefaultFormulaParser(include_intercept=False).get_ast("y ~ 1").args[1].token == "1"


@pytest.mark.parametrize(
    ("response", "column"),
    [
        ("I(y - x)", DATA.y - DATA.x),
        ("I((y + 1) * 2 / x ** 2)", (DATA.y + 1) * 2 / DATA.x**2),
        ("log(y)", np.log(DATA.y)),
        ("np.sqrt (y)", np.sqrt(DATA.y)),
        ("exp(-y)", np.exp(-DATA.y)),
        ("abs(y - 5)", abs(DATA.y - 5)),
        ("round(y - x, 1)", (DATA.y - DATA.x).round(1)),
        ("np.round(y)", DATA.y.round()),
        ("-log10(y)", -np.log10(DATA.y)),
        ("round(I(b * 7 + g), -1)", (DATA.b * 7 + DATA.g).round(-1)),
    ],
)
def test_arithmetic(response, column):
    computed = sr.fit("z ~ h", DATA.assign(z=column), scores="values")
    assert_same_numbers(sr.fit(f"{response} ~ h", DATA, scores="values"), computed)


@pytest.mark.parametrize(
    ("term", "factor"),
    [
        ("g", Factor("g")),
        ("(C(g))", Factor("g")),
        ("C(g, ordered)", Factor("g", True)),
        ("C(g, ordered = True)", Factor("g", True)),
        ("C(g, ordered=False)", Factor("g", False)),
        ("C(ordered, ordered)", Factor("ordered", True)),
        (
            "C(g, levels=['a)', \"it's\", '`', -1.5, True])",
            Factor("g", None, ("a)", "it's", "`", -1.5, True)),
        ),
        ("C(g, ordered, scores=[0, -1, 1e-3])", Factor("g", True, None, (0, -1, 0.001))),
        ("C(g, ordered, scores='values')", Factor("g", True, None, "values")),
    ],
)
def test_factors(term, factor):
    assert parse(f"y ~ {term}").treatment == (factor,)


def test_interactions():
    treatments = sr.fit("y ~ C(h):g", DATA).design
    assert (treatments.treatment, treatments.levels[:4]) == ("h:g", ("p:1", "p:2", "p:10", "q:1"))
    blocks = sr.fit("y ~ g | h:C(b)", DATA)
    assert (blocks.design.block, blocks.design.n_blocks) == ("h:b", 8)
    assert_same_numbers(blocks, sr.fit("y ~ g | z", DATA.assign(z=DATA.h + DATA.b.astype(str))))


def test_combinations_that_would_print_alike_stay_apart():
    data = {"y": range(4), "g": ["a:b", "a"] * 2, "h": ["c", "b:c"] * 2}
    assert len(set(sr.fit("y ~ g:h", data).design.levels)) == 2


NAMES = [
    "C",
    "I",
    "ordered",
    "rank",
    "log",
    "np",
    "levels",
    "a.b",
    "größe",
    "µg",
    "评分",
    "हिंदी",
    "2nd",
    "_0_",
    "median",
]


@pytest.mark.parametrize("name", [*NAMES, "yield", "class", "None", "True", "lambda"])
def test_any_bare_name_in_any_place(name):
    expected = sr.fit("y ~ C(g, ordered) | b", DATA)
    for column, text in [
        ("y", "log({}) ~ C(g, ordered) | b"),
        ("g", "y ~ C({}, ordered) | b"),
        ("b", "y ~ C(g, ordered) | {}"),
    ]:
        assert_same_numbers(
            sr.fit(text.format(name), DATA.rename(columns={column: name})), expected
        )


@given(
    st.text(st.characters(exclude_characters="`"), min_size=1)
    | st.sampled_from([*keyword.kwlist, "a | b", "y ~ x", "1", "a\\"])
)
def test_any_name_in_backticks(name):
    data = {name: [1, 2, 3, 4], name + "g": list("aabb")}
    result = sr.fit(f"abs(`{name}`) ~ `{name}g`", data)
    assert (result.statistic, result.design.treatment) == (pytest.approx(2.4), name + "g")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("y ~ g / h", "'y ~ g * h'"),
        ("y ~ g + (1|b)", "'y ~ g | b'"),
        ("y ~ (1|b)", "'y ~ treatment | b'"),
        ("y ~ g | b * h", "'y ~ g | b:h'"),
        ("y ~ g | b | h", "'y ~ g | b:h'"),
        ("y ~ g - 1", "'y ~ g'"),
        ("y - x ~ g", "'I(y - x)'"),
        ("my score ~ g", "backticks"),
        ("y", "response ~ treatment"),
        ("~ g", "response ~ treatment"),
        ("y ~", "response ~ treatment"),
        ("", "empty"),
        ("y ~ 1 | b", "takes no blocks"),
        ("y ~ log(g)", "C(column, ordered)"),
        ("y ~ -g", "C(column, ordered)"),
        ("y ~ .", "no column '.'"),
        ("y ~ C(g, Treatment)", "C(name, ordered)"),
        ("y ~ C(g, level=[1])", "unknown or repeated option 'level'"),
        ("y ~ C(g, levels=mine)", "does not read variables"),
        ("y ~ C(g, levels=[1, 1.0])", "twice"),
        ("y ~ C(g, scores=[1, 2, 3])", "C(g, ordered, scores"),
        ("y ~ C(g, ordered, scores=[1, 2])", "3 levels"),
        ("y ~ g | C(b, ordered)", "Blocks have no order"),
        ("y ~ C(g, ordered):h", "have no order"),
        ("y ~ g | g", "two roles"),
        ("-C(y) ~ g", "no order"),
        ("quantiles(y, 1) ~ g", "2 or more"),
        ("lg(y) ~ g", "Did you mean 'log'"),
        ("y ~ C(g", "Cannot read"),
        ("yy ~ g", "Did you mean 'y'"),
        ("3 ~ g", "`3`"),
    ],
)
def test_what_is_outside_the_grammar_shows_a_form_that_works(text, advice):
    with pytest.raises(sr.FormulaError) as caught:
        sr.fit(text, DATA)
    assert advice in str(caught.value)
    assert "\x1b" not in str(caught.value)


def test_a_formula_runs_no_code_and_reads_no_variables(tmp_path):
    z = DATA["y"]
    marker = tmp_path / "made"
    for text in (
        f"I(open({str(marker)!r}, 'w')) ~ g",
        f"y ~ {{open({str(marker)!r}, 'w')}}",
        "y.sum() ~ g",
        "I(z) ~ g",
    ):
        with pytest.raises(sr.FormulaError):
            sr.fit(text, DATA)
    assert not marker.exists()
    assert len(z)


@pytest.mark.parametrize(
    "text",
    [
        "y ~ " + "g" * 200_000,
        "abs(" * 40 + "y" + ")" * 40 + " ~ g",
        "I(" + "y + " * 5000 + "y) ~ g",
    ],
    ids=len,
)
def test_limits(text):
    with pytest.raises(sr.LimitError):
        sr.fit(text, DATA)


def test_thousands_of_levels_can_be_listed():
    levels = list(range(-1000, 1000))
    assert parse(f"y ~ C(g, ordered, levels={levels})").treatment[0].levels == tuple(levels)


PIECES = [
    *"yxghb~|:+-*/^()[],=`'\" .01%{}\\",
    "C(",
    "I(",
    "log(",
    "round(",
    "median(",
    "quantiles(",
    "ordered",
    "levels=[",
    "scores=",
    "**",
    "1e999",
    "yield",
    "np.",
    "é",
]
leaves = st.sampled_from(["y", "x", "g", "h", "0", "2", "-1", "0.5", "400", "1e308", "9" * 30])
expressions = st.recursive(
    leaves,
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner)
        | st.builds(
            "{}({})".format, st.sampled_from(["log", "exp", "sqrt", "abs", "round", "-"]), inner
        )
        | st.builds("round({}, {})".format, inner, leaves)
    ),
    max_leaves=6,
)
soup = st.lists(st.sampled_from(PIECES), max_size=10).map("".join)


@settings(max_examples=settings().max_examples * 10)
@given(
    st.text()
    | st.builds("{} ~ {}".format, soup, soup)
    | st.builds("y ~ C(g{})".format, soup)
    | st.builds("I({}) ~ b".format, expressions | soup)
)
def test_only_a_result_or_our_error_comes_out(text):
    with contextlib.suppress(sr.SmoothRankError):
        assert 0 <= sr.fit(text, DATA).pvalue <= 1
