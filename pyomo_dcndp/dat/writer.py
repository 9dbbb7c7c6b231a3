"""Writing a problem as a `.dat` file that both Pyomo and our reader take."""

import ast
import re
from collections.abc import Hashable, Iterable
from typing import Any
from urllib.parse import quote

import numpy as np

from ..errors import InputError
from ..problem import Problem
from . import schema

# Pyomo's parser gives a meaning to some text even inside quotes: brackets, a lone * or :, `default`.
_SAFE_TEXT = re.compile(r'\w[^"*]*')
_KEYWORDS = ("default", "set", "param", "data", "end", "include", "load", "store", "table", "namespace")
_SINGLE = ("node", "group", "outage")
_LINE_WIDTH = 100


def dat_text(problem: Problem) -> str:
    if problem.objective == "custom":
        raise InputError(
            "A .dat file cannot hold a Python function. Write the problem with a named objective, and give "
            "the function when reading: dcndp.read(path, objective=function)."
        )
    if own := problem.parts.own_data:
        raise InputError(
            f"The problem has a model's own data ({', '.join(own.names)}), which would be lost. "
            f"Edit a copy of {own.file} instead."
        )
    data, spelling = schema.to_data(problem), _Spelling(problem)
    if "LINKS" in data:
        del data["EDGES"]

    def labels(name: str, key: Any) -> list[str]:
        return [spelling.of(label) for label in ([key] if schema.KINDS[name] in _SINGLE else key)]

    statements = ["# A distance-based critical node detection problem, for pyomo-dcndp."]
    if credit := problem.parts.graph.metadata.credit:
        statements.append(f"# Credit: {' '.join(credit.split())}")
    for name, value in data.items():
        if name in schema.SETS:
            members = (", ".join(labels(name, key)) for key in value)
            pattern = "{}" if schema.SETS[name] == 1 else "({})"
            statements.append(_statement("set", name, _wrapped(map(pattern.format, members))))
        elif name in schema.TABLES:
            spell = spelling.of if name in schema.TEXT_TABLES else str
            rows = [" ".join([*labels(name, key), spell(entry)]) for key, entry in value.items()]
            statements.append(_statement("param", name, rows))
        else:
            written = spelling.of(value) if name in (*schema.ENDS, "outage_risk") else value
            statements.append(f"param {name} := {written} ;")
    if spelling.stand_ins:
        rows = [f'{stand_in} "{encoded}"' for encoded, stand_in in spelling.stand_ins.items()]
        statements.append(_statement("param", "label", rows))
    return "\n".join(statements) + "\n"


class _Spelling:
    """How nodes, keys, groups and names stand in the file."""

    def __init__(self, problem: Problem) -> None:
        graph = problem.parts.graph
        self._position = {node: at for at, node in enumerate(problem.nodes)}
        self._taken = {*problem.nodes, *problem.elements, *graph.keys, *problem.names.values()}
        self._taken |= (
            {each.name for each in problem.parts.scenarios.given} if problem.parts.scenarios else set()
        )
        self.stand_ins: dict[str, str] = {}  # By the encoded label.
        self._nodes = [self._spelt(node, f"node_{at}") for node, at in self._position.items()]

    def of(self, label: Hashable) -> str:
        at = self._position.get(label)
        return self._spelt(label, f"text_{len(self.stand_ins)}") if at is None else self._nodes[at]

    def _spelt(self, label: Hashable, stand_in: str) -> str:
        if written := _written(label):
            return written
        while stand_in in self._taken:
            stand_in += "_"
        return self.stand_ins.setdefault(_encoded(label), f'"{stand_in}"')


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
