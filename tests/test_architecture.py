"""Imports run one way, and little is public."""

import ast
import graphlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import smoothrank as sr

ROOT = Path(sr.__file__).parent
LAYERS = [
    "_engine",
    "_formula",
    "_input",
    "_design",
    "_fit",
    "_followup",
    "_factorial",
    "_many",
    "_report",
    "_api",
    "_cli",
]
MODULES = [
    path.relative_to(ROOT) for layer in LAYERS for path in sorted((ROOT / layer).rglob("*.py"))
]


def imports(module):
    """The dotted names that a module imports; the package's own without 'smoothrank.'."""
    for node in ast.walk(ast.parse((ROOT / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*(module.parts[: -node.level] if node.level else ()), node.module]
            yield from (".".join(filter(None, [*base, alias.name])) for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_no_later_one(layer):
    used = {
        name.split(".")[0]
        for module in MODULES
        if module.parts[0] == layer
        for name in imports(module)
    }
    assert not used & set(LAYERS[LAYERS.index(layer) + 1 :])


def test_no_modules_import_one_another_in_a_circle():
    """The public classes are left out, because each kind of result can give the other."""
    names = {".".join(x.with_suffix("").parts).removesuffix(".__init__"): x for x in MODULES}
    graph = {
        name: {x if x in names else x.rpartition(".")[0] for x in imports(module)} - {name}
        for name, module in names.items()
        if not name.startswith("_api")
    }
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize("function", [sr.fit, sr.fit_many])
def test_a_signature_names_every_option_of_a_fit(function):
    parameters = inspect.signature(function).parameters
    assert all(x.kind is not x.VAR_KEYWORD for x in parameters.values())
    for method in sr.SmoothRank.fit, sr.SmoothRank.from_formula:
        for name, about in inspect.signature(method).parameters.items():
            assert name == "self" or parameters[name] == about
    with pytest.raises(TypeError, match="Did you mean 'method'"):
        function("y ~ g", {}, methd="exact")


def test_every_package_is_a_layer():
    assert {path.parent.name for path in ROOT.glob("_*/__init__.py")} == set(LAYERS)


def test_the_engine_sees_only_arrays():
    used = {name for module in MODULES if module.parts[0] == "_engine" for name in imports(module)}
    assert not any(name.startswith("pandas") for name in used)


def test_one_module_talks_to_formulaic():
    assert [
        m.name for m in MODULES if any(name.startswith("formulaic") for name in imports(m))
    ] == ["syntax.py"]


def test_heavy_libraries_are_imported_on_use():
    code = """if True:
        import sys, formulaic
        before = set(sys.modules)
        import smoothrank as sr
        sr.fit("rank ~ programme", sr.datasets.load("employees")).components
        heavy = {"statsmodels", "scipy.stats", "matplotlib", "tqdm", "polars", "python_calamine"}
        print(sorted(heavy & set(sys.modules) - before))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_public_names():
    def public(thing):
        return {name for name in dir(thing) if not name.startswith("_")}

    assert public(sr) == set(sr.__all__) - {"__version__"} == {
        "fit", "read", "datasets", "SmoothRank", "SmoothRankResults", "DesignSpec",
        "SmoothRankError", "FormulaError", "DataError", "LimitError",
        "PairwiseResults", "PeakResults", "FactorialResults",
        "fit_many", "ManyResults", "power", "PowerResults", "Note", "Finding",
    }  # fmt: skip
    assert public(sr.datasets) == {"load", "names"}
    assert public(sr.SmoothRank) == {
        "from_formula",
        "from_wide",
        "from_groups",
        "from_choices",
        "from_table",
        "design",
        "fit",
    }


def test_text_is_never_multiplied_by_a_condition():
    for module in MODULES:
        for node in ast.walk(ast.parse((ROOT / module).read_text(encoding="utf-8"))):
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
                text = isinstance(node.left, ast.JoinedStr | ast.List) or isinstance(
                    getattr(node.left, "value", 0), str
                )
                condition = isinstance(node.right, ast.Compare | ast.BoolOp) or ast.unparse(
                    node.right
                ).startswith(("bool(", "not "))
                assert not (text and condition), f"{module}:{node.lineno}"
