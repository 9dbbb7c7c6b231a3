"""The length of each edge, from an attribute or a mapping."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import InputError, nearest, non_negative
from ..compiled.jit import Array
from .record import Attributes, StatedGraph, cells_of


def from_column(graph: StatedGraph, rows: Array, records: Sequence[Attributes], column: str) -> Array:
    """`records` are those of the graph's `rows`."""
    cells = cells_of(records, column)
    if set(map(type, cells)) <= {int, float} and max(cells, default=0) < 1e300:
        lengths = np.array(cells, np.float64)
        if (lengths >= 0).all():
            return lengths
    return np.array(
        [_checked(graph, row, cell, column) for row, cell in zip(rows.tolist(), cells, strict=True)]
    )


def from_mapping(edges: list[tuple[Hashable, ...]], two_way: Array, lengths: Mapping[Any, Any]) -> Array:
    """An edge is (u, v, key) or (u, v). If it runs both ways, it may be listed from either end."""
    found = []
    for (u, v, *key), either in zip(edges, two_way.tolist(), strict=True):
        spellings = [(u, v, *key), (v, u, *key), (u, v), (v, u)][:: 1 if either else 2]
        if (value := next((lengths[edge] for edge in spellings if edge in lengths), None)) is None:
            raise InputError(f"Edge ({u!r}, {v!r}) has no length. Give every edge a length.")
        found.append(non_negative(value, f"The length of edge ({u!r}, {v!r})"))
    return np.array(found, np.float64)


def _checked(graph: StatedGraph, row: int, cell: Any, column: str) -> float:
    u, v = graph.labels(row)
    try:
        return non_negative(cell, f"The length of edge ({u!r}, {v!r})")
    except InputError:
        if graph.file:
            raise graph.error(
                f"the length {column!r} of the edge from {u!r} to {v!r} is "
                f"{'missing' if cell is None else repr(cell)[:60]}. "
                "Give every edge a finite number that is 0 or more.",
                row,
            ) from None
        if cell is not None:
            raise
    data = graph.link_data[row]
    has = f" It has: {', '.join(map(str, data))}." if data else ""
    raise InputError(
        f"Edge ({u!r}, {v!r}) has no length {column!r}.{nearest(column, data)}{has} Give every edge a length."
    )
