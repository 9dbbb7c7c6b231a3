"""Imports run one way, as docs/architecture.md says, and a small solve loads nothing heavy."""

import ast
import importlib.util
import re
import subprocess
import sys

from support.shared_data import ROOT

PACKAGE = ROOT / "pyomo_dcndp"


def documented_depths():
    """By top-level name: its row in the table of layers."""
    section = (ROOT / "docs" / "architecture.md").read_text("utf-8").split("## Layers")[1].split("##")[0]
    cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    return {name: depth for depth, cell in enumerate(cells) for name in re.findall(r"`(\w+)/?`", cell)}


def imported_layers(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            parts = importlib.util.resolve_name("." * node.level + (node.module or ""), package).split(".")
            yield from parts[1:2] or [alias.name for alias in node.names if alias.name != "__version__"]


def test_a_layer_imports_only_from_those_below_it():
    depths, upwards = documented_depths(), []
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if not layer.startswith("__"):
            upwards += [
                (path.name, other) for other in imported_layers(path) if depths[other] < depths[layer]
            ]
    assert upwards == []


def test_the_default_method_waits_for_no_heavy_import():
    command = [sys.executable, "-X", "importtime", "-m", "pyomo_dcndp", "solve", "karate", "--budget", "3"]
    printed = subprocess.check_output(command, stderr=subprocess.STDOUT, text=True)
    loaded = set(re.findall(r"\| +(\S+)$", printed, re.MULTILINE))
    assert "numba" in loaded and not loaded & {"pyomo.environ", "matplotlib", "pyscipopt", "pandas"}
