"""Reading a `.dat` file as inert data.

Pyomo's own parser runs `include` and `load`, ignores a misspelt set, and reads 007 as 7. This one refuses
whatever Pyomo would read in some surprising way.
"""

import json
import re
from typing import Any

import networkx as nx

from ..errors import InputError
from ..graph.labelled import collector_paused
from .data_reading import from_data, real_labels
from .own_data import OwnData
from .schema import KINDS
from .statements import DatError, statements
from .values import Reader

_COMMENTS = r"(?:\s|\#[^\n]*+|/\*.*?\*/)*+"
_OPENING = re.compile(
    rf"{_COMMENTS}(data\s*;|(set|param)\b[^;:\n]*+\s*+(:[^;\n]*)?:="
    r"|(set|param|table)\b[^;:]*+(:[^;:]*+){0,2}:=|param\s+\w+\s+default\s+[^\s;]+\s*;|namespace\s+\w+\s*\{"
    rf"|(include|load|namespace|table)\s[^\n,]*[;{{]\s*(\n|$))",
    re.DOTALL,
)


def is_dat(text: str) -> bool:
    """By content: other formats use the suffix too."""
    return bool(_OPENING.match(text))


@collector_paused()
def read_dat(
    text: str, file: str, overrides: dict[str, Any], for_model: bool
) -> tuple["nx.Graph[Any]", dict[str, Any], OwnData | None]:
    """The graph, the keywords of `Problem`, and, if it is for a model, the data under other names."""
    reader, in_matrix = Reader(None if for_model else {}), False
    try:
        for statement in statements(text):
            reader.take(statement)
            head = [token.text for token in statement.head[:2]]
            in_matrix |= statement.keyword == "set" and head[1:] == [":"] and KINDS.get(head[0]) == "edge"
        data = reader.finish()
    except DatError as error:
        raise error.in_file(file) from None
    if "EDGES" not in data and "LINKS" not in data:
        raise InputError(f"{file}: there is no set EDGES. For a graph with none, write `set EDGES := ;`.")
    try:
        graph, options = from_data(data, **overrides)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if credit := re.search(r"^# Credit: (.+)", text[:1000], re.MULTILINE):
        graph.graph["dcndp_metadata"] = json.dumps({"credit": credit[1]})
    if in_matrix and options.get("directed"):
        graph.graph["dcndp_notes"].append(
            "A + in a matrix is an arc from its column to its row, as in Pyomo."
        )
    if not reader.postponed:
        return graph, options, None
    labels = real_labels(data)
    links = [
        tuple(labels.get(label, label) for label in link)
        for link in data.get("LINKS") or data.get("EDGES", ())
    ]
    edges = frozenset((*links, *(link[:2] for link in links)))
    return graph, options, OwnData(file, reader.postponed, edges, labels)
