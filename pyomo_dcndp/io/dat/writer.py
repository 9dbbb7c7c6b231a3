"""Writing a problem as a `.dat` file that both Pyomo and our reader take."""

import ast
import re
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from ...errors import InputError
from ...formulations.dat.own_data import ProblemWithData
from ...problem import Problem, model_data
from ..atomic import write_text

# Pyomo's parser gives a meaning to some text even inside quotes: brackets, a lone * or :, `default`.
_SAFE_TEXT = re.compile(r'\w[^"*]*')
_KEYWORDS = ("default", "set", "param", "data", "end", "include", "load", "store", "table", "namespace")
_LINE_WIDTH = 100


def write_dat(problem: Problem, path: str | Path) -> None:
    """Store the problem. One file serves every formulation, and every label reads back unchanged."""
    if problem.objective == "custom":
        raise InputError(
            "A .dat file cannot hold a Python function. Write the problem with a named objective, and give "
            "the function when reading: dcndp.read(path, objective=function)."
        )
    if isinstance(problem, ProblemWithData):
        raise InputError(
            f"The problem has a model's own data ({', '.join(problem.own_data.names)}), which would be lost. "
            f"Edit a copy of {problem.own_data.file} instead."
        )
    data, names, stand_ins = model_data.to_data(problem), {}, {}
    taken = set(problem.nodes)
    for position, label in enumerate(problem.nodes):
        names[label] = _written(label)
        if not names[label]:
            stand_in = f"node_{position}"
            while stand_in in taken:
                stand_in += "_"
            names[label], stand_ins[label] = f'"{stand_in}"', f'"{_encoded(label)}"'
    if stand_ins:
        data["label"] = stand_ins

    statements = ["# A distance-based critical node detection problem, for pyomo-dcndp."]
    for name, value in data.items():
        if model_data.SETS.get(name) == 1:
            statements.append(_statement("set", name, _wrapped(names[node] for node in value)))
        elif name in model_data.SETS:
            statements.append(
                _statement("set", name, _wrapped(f"({names[u]}, {names[v]})" for u, v in value))
            )
        elif name in model_data.TABLES:
            keys = ([key] if model_data.TABLES[name] == 1 else key for key in value)
            rows = (
                " ".join([*map(names.__getitem__, key), str(n)])
                for key, n in zip(keys, value.values(), strict=True)
            )
            statements.append(_statement("param", name, list(rows)))
        else:
            statements.append(f"param {name} := {names[value] if name in ('source', 'sink') else value} ;")
    write_text(path, "\n".join(statements) + "\n")


def _statement(keyword: str, name: str, lines: list[str]) -> str:
    return "\n".join([f"\n{keyword} {name} :=", *(f"  {line}" for line in lines), ";"])


def _wrapped(items: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < _LINE_WIDTH:
            lines[-1] += f" {item}"
        else:
            lines.append(item)
    return lines


def _written(label: Hashable) -> str:
    """The label as it stands in the file, or nothing if it needs a stand-in."""
    label = _native(label)
    if type(label) is int and abs(label) < 10**15:
        return str(label)
    safe = isinstance(label, str) and label.isprintable() and _SAFE_TEXT.fullmatch(label)
    return f'"{label}"' if safe and label not in _KEYWORDS else ""


def _native(label: Any) -> Any:
    if isinstance(label, tuple):
        return tuple(map(_native, label))
    return label.item() if isinstance(label, np.generic) else label


def _encoded(label: Hashable) -> str:
    literal = ascii(_native(label))
    try:
        if ast.literal_eval(literal) == label:
            return quote(literal, safe="")
    except (ValueError, SyntaxError):
        pass
    raise InputError(
        f"The label {label!r} cannot be stored in a .dat file. Use text, numbers or tuples of them."
    )
