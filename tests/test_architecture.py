"""Imports point one way, and the two routes stay apart."""

import ast
import sys

import pytest

from tests.support import ROOT

LAYERS = [
    "arithmetic",
    "linalg",
    "regression",
    "floating",
    "rational",
    "nag",
    "tolerances",
    "verdicts",
    "solvers",
    "suite",
    "tables",
    "checking",
    "hunting",
    "verifying",
    "teach",
    "stored",
    "web",
    "cli",
]
HELPERS = {"errors", "limits", "display", "files", "progress", "trees", "operations", "pickles"}
HELPERS |= {"complexes"}


def imports(paths):
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def used_by(layer):
    return set(imports((ROOT / "refreg" / layer).rglob("*.py")))


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_under_it(layer):
    inside = {name.split(".")[1] for name in used_by(layer) if name.startswith("refreg.")}
    assert inside <= HELPERS | set(LAYERS[: LAYERS.index(layer) + 1])


def test_the_exact_route_takes_only_records_and_checks_from_the_other():
    borrowed = {
        name.rpartition(".")[0]
        for name in used_by("rational")
        if name.startswith(("refreg.linalg", "refreg.floating", "refreg.regression"))
    }
    assert borrowed == {f"refreg.regression.{name}" for name in ("data", "results", "solution")}


def test_other_libraries_appear_only_in_adapters_and_pictures():
    """The readers ask for their extras by name, when they are used."""
    paths = [
        p
        for p in (ROOT / "refreg").rglob("*.py")
        if p.parent.name != "adapters" and p.name != "plots.py"
    ]
    assert {name.split(".")[0] for name in imports(paths)} - sys.stdlib_module_names == {
        "refreg",
        "mpmath",
    }
