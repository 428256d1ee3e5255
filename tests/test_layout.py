"""The shape of the source, and the public names that later releases must keep."""

import ast
import importlib
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from helpers import ROOT

LAYERS = ["runtime", "data", "model", "solvers", "analysis", "reports", "app", "cli"]
PUBLIC = {
    "data": "InputError LotleadError OutputError Policy Problem Shop example_shop generate_shop read_policy read_shop "
    "shop_from_frames write_shop",
    "model": "Cost Evaluation build_model evaluate",
    "solvers": "Plan Solution SolverError UnsupportedExpressionError list_solvers optimize solve_model",
    "analysis": "Comparison Simulation TriedPlan compare plan_shop simulate sweep",
    "reports": "figures read_result write_result",
    "cli": "main",
}


def imported_layers(file):
    package = ["lotlead", *file.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ("absolute import" for alias in node.names if alias.name.startswith("lotlead"))
        elif isinstance(node, ast.ImportFrom) and node.level:
            module = package[: len(package) - node.level + 1] + (node.module.split(".") if node.module else [])
            yield from module[1:2] or [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("lotlead"):
            yield "absolute import"


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_above_it(layer):
    found = {name for file in (ROOT / layer).rglob("*.py") for name in imported_layers(file)}
    assert layer in found
    assert found <= set(LAYERS[: LAYERS.index(layer) + 1])


def module_files(path):
    return path.with_suffix(".py"), path / "__init__.py"


def test_no_modules_import_each_other():
    """Not in a circle either, nor inside a function or for types alone."""
    imports = {}
    for file in (file for layer in LAYERS for file in (ROOT / layer).rglob("*.py")):
        imports[file] = set()
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                for alias in node.names:
                    places = (each for path in (source / alias.name, source) for each in module_files(path))
                    imports[file].add(next(filter(Path.is_file, places)))
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 100


@pytest.mark.parametrize("layer", PUBLIC)
def test_public_names(layer):
    module = importlib.import_module(f"lotlead.{layer}")
    assert sorted(module.__all__) == PUBLIC[layer].split()
    assert all(getattr(module, name).__doc__ for name in module.__all__)


def modules_after(*arguments):
    code = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); from lotlead.cli import main; main()"
    output = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True)
    return set(output.stdout.splitlines()[-1].split())


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    loaded = modules_after(*arguments)
    assert "click" in loaded
    assert not loaded & {"pyomo", "pandas", "casadi", "idaes", "numpy"}


def test_a_plain_solve_imports_only_what_it_needs():
    loaded = modules_after("solve", str(ROOT / "data/examples/factory"))
    assert "casadi" in loaded
    assert not loaded & {"numba", "matplotlib", "idaes", "openpyxl", "pyomo.environ"}
