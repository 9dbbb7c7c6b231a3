"""Telling from their names which columns of a table hold the two ends of an edge."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...graph.attribute_names import X_NAMES, Y_NAMES, squeezed

# The words for each end, surest first: `start` and `end` are often dates, and `a` and `b` often data.
_END_WORDS = (
    (
        "source|from|src|origin|orig|sender|tail|init|von|quelle|origine|origen",
        "target|to|dst|tgt|trg|destination|dest|receiver|recipient|sink|head|term|nach|ziel|destino",
    ),
    ("start|begin|departure", "end|arrival|ziel"),
    ("u", "v"),
    ("i", "j"),
    ("o", "d"),
    ("f", "t"),
    ("1|a|first", "2|b|second"),
    ("0", "1"),  # PyPSA's bus0 and bus1.
)
_NODE_WORDS = {"station", "stop", "airport", "port", "town", "junction", "router", "protein"}
_SURE_RANKS = 2
_FILLER = re.compile("node|vertex|id$|^id")
_NOT_A_NODE = re.compile(
    "x|y|z|lat|latitude|lon|lng|long|longitude|year|day|.*(date|time|weight|cost|type|elev|zlev)"
)


class EndColumns(NamedTuple):
    rank: tuple[bool, int]  # Lower is likelier.
    source: int
    target: int

    @property
    def sure(self) -> bool:
        """Whether names like these are seldom the labels of nodes."""
        return self.rank[1] < _SURE_RANKS


def end_columns(names: Sequence[object]) -> list[EndColumns]:
    """The pairs of columns that are named like a source and a target, likeliest first."""
    bare = [_FILLER.sub("", squeezed(name)) for name in names[:200]]
    found = []
    for rank, (source_words, target_words) in enumerate(_END_WORDS):
        sources, targets = (_stems(bare, words) for words in (source_words, target_words))
        found += [
            EndColumns((bool(rest), rank), source, target)
            for source, rest in sources
            for target, other in targets
            if rest == other and source != target and not _NOT_A_NODE.fullmatch(rest)
        ]
    return sorted(found)


def node_word(source: str, target: str) -> str | None:
    """What the nodes are, if the names of both ends say so, as `station1` and `station2` do."""
    words = (set(re.findall("[a-z]+", name.lower())) for name in (source, target))
    return min(set.intersection(_NODE_WORDS, *words), default=None)


def are_default(names: Sequence[object]) -> bool:
    """Whether a program made the names up from the positions: `0`, `1` in pandas, `V1`, `V2` in R."""
    bare = list(map(squeezed, names))
    return len(bare) > 1 and any(
        all(name == f"{stem}{number}" for number, name in enumerate(bare, first))
        for stem, first in (("", 0), ("v", 1), ("x", 1), ("column", 1))
    )


def coordinate_columns(names: Sequence[object], end: int) -> tuple[int, int] | None:
    """The columns, such as `from_lon` and `from_lat`, that place the source (0) or the target (1)."""
    rests = _stems([squeezed(name) for name in names], "|".join(words[end] for words in _END_WORDS))
    xs, ys = ([at for at, rest in rests if rest in axis] for axis in (X_NAMES, Y_NAMES))
    return (xs[0], ys[0]) if xs and ys else None


def _stems(names: list[str], words: str) -> list[tuple[int, str]]:
    """Each way to take one of the words off the start or the end of a name."""
    found = set()
    for word in words.split("|"):
        found |= {(at, name.removeprefix(word)) for at, name in enumerate(names) if name.startswith(word)}
        found |= {(at, name.removesuffix(word)) for at, name in enumerate(names) if name.endswith(word)}
    return sorted(found)
