"""How large and how deeply nested a file may be. All are far beyond what can be solved."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

MAX_BYTES = 500_000_000  # After unpacking.
MAX_LINES = 20_000_000
MAX_CELLS = 100_000_000
MAX_COLUMNS = 20_000
MAX_NODES = 2_000_000
MAX_EDGES = 10_000_000
MAX_DEPTH = 100

# By what a file's start looks like: the marks of which each stands for one edge or one node.
_MARKS: dict[bytes, dict[str, tuple[bytes, ...]]] = {
    rb"\A\W*<(\?xml|!|graphml|gexf)": {"edges": (b"<edge ",), "nodes": (b"<node ",)},
    rb'\A\W*[\[{]\s*[\[{"]': {"edges": (b'"source"', b'"LineString"', b'"MultiLineString"')},
    rb"\bgraph\s*\[": {"edges": (b"edge [", b"edge\n"), "nodes": (b"node [", b"node\n")},
    rb"(?m)^\s*(param|set)\b.*:=": {},  # A .dat file lists an edge once for each of its values.
}


def excess(pieces: Iterable[bytes], is_text: bool) -> str | None:
    """The first limit that a file's bytes show it to pass, as in "20,000,000 lines". No piece is kept."""
    limits = {"bytes when unpacked": MAX_BYTES, "edges": MAX_EDGES, "nodes": MAX_NODES}
    limits |= {"lines": MAX_LINES, "cells": MAX_CELLS}
    counts: Counter[str] = Counter()
    start = b""
    for piece in pieces:
        start = start or piece[:10_000]
        counts["bytes when unpacked"] += len(piece)
        if is_text:
            counts.update(_counts(piece, start))
        for what, limit in limits.items():
            if counts[what] > limit + (_rows_above_edges(start) if what == "edges" else 0):
                return f"{limit:,} {what}"
    return None


def _counts(piece: bytes, start: bytes) -> dict[str, int]:
    """A mark that spans two pieces is missed, so the readers count again exactly."""
    letters = np.frombuffer(piece, np.uint8)
    ends = np.flatnonzero(letters == ord("\r" if b"\r" in start and b"\n" not in start else "\n"))
    if (marks := _marks(start)) is not None:
        return {"lines": len(ends)} | {what: sum(map(piece.count, some)) for what, some in marks.items()}
    # Any other text has at least one edge for each row that is neither blank nor a comment.
    firsts = letters[ends[ends < len(piece) - 1] + 1]
    rows = len(ends) - sum(np.count_nonzero(firsts == letter) for letter in b"\r\n#%")
    delimiter = max(b"\t;|,", key=start.count)
    cells = np.count_nonzero(letters == delimiter) if delimiter in start else 0
    return {"lines": len(ends), "edges": int(rows), "cells": int(cells)}


def _rows_above_edges(start: bytes) -> int:
    """A header, or the nodes of a Pajek file."""
    if pajek := re.search(rb"(?im)^\*vertices\s+(\d{1,9})", start):
        return int(pajek[1]) + 2
    return 0 if start[:1].isdigit() or _marks(start) is not None else 1


def _marks(start: bytes) -> dict[str, tuple[bytes, ...]] | None:
    return next((marks for pattern, marks in _MARKS.items() if re.search(pattern, start)), None)
