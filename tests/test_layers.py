"""Imports run one way, as docs/architecture.md says, and a small solve loads nothing heavy."""

import ast
import importlib.util
import re
import subprocess
import sys

import networkx as nx
from support.shared_data import ROOT

PACKAGE = ROOT / "pyomo_dcndp"


def documented_depths():
    """By module or package: its row in the table of layers."""
    section = (ROOT / "docs" / "architecture.md").read_text("utf-8").split("## Layers")[1].split("##")[0]
    cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    return {
        name.strip("/").replace("/", "."): depth
        for depth, cell in enumerate(cells)
        for name in re.findall(r"`([\w/]+)`", cell)
    }


def imports():
    """An arc from each module to each that it imports, be it in a function or only for a type."""
    paths = {".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in PACKAGE.rglob("*.py")}
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    graph = nx.DiGraph()
    for module, path in paths.items():
        package = ".".join(path.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{base}.{alias.name}" for alias in node.names if alias.name != "__version__"]
                graph.add_edges_from((module, name if name in paths else base) for name in names)
    return graph.subgraph(paths)


def test_a_layer_imports_only_from_those_below_it():
    depths = documented_depths() | {"__main__": -1}

    def depth(module):
        parts = module.split(".")[1:]
        return depths.get(".".join(parts[:2]), depths[parts[0]]) if parts else -1

    assert [(module, other) for module, other in imports().edges if depth(other) < depth(module)] == []


def test_no_modules_import_each_other_in_a_circle():
    assert next(nx.simple_cycles(imports()), None) is None


def test_the_default_method_waits_for_no_heavy_import():
    command = [sys.executable, "-X", "importtime", "-m", "pyomo_dcndp", "solve", "karate", "--budget", "3"]
    printed = subprocess.check_output(command, stderr=subprocess.STDOUT, text=True)
    loaded = set(re.findall(r"\| +(\S+)$", printed, re.MULTILINE))
    assert "numba" in loaded and not loaded & {"pyomo.environ", "matplotlib", "pyscipopt", "pandas"}
