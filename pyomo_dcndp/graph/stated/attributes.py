"""What a link's attributes say of it: which way it runs, whether it is in service, its id and its line."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import nearest
from ..attribute_names import LINK_ID_NAMES, squeezed
from ..compiled.jit import Array
from ..metadata import OSM_CREDIT, Metadata
from .record import ARC, EDGE, UNDECLARED, Attributes, StatedGraph

FORWARD, BOTH, BACKWARD, NEITHER, UNSTATED = 1, 0, -1, 2, 3


def _meanings(*groups: tuple[int, str]) -> dict[str, int]:
    return {word: meaning for meaning, words in groups for word in words.split()}


_YES, _NO = "yes y true t 1", "no n false f 0"
_FLAGS = _meanings((True, _YES), (False, _NO))
_KINDS = _meanings((ARC, "directed"), (EDGE, "undirected mutual"))
_SIDES = _meanings(
    (FORWARD, "forward ft indirection oneway one-way unidirectional"),
    (BACKWARD, "backward reverse reversed tf inoppositedirection"),
    (BOTH, "both b tw twoway two-way bothways bothdirections bidirectional"),
)
# OpenStreetMap's `alternating` and `reversible` roads run both ways, at different times.
_ONE_WAY = _SIDES | _meanings(
    (FORWARD, f"{_YES} [false,true] [true,false]"),  # OSMnx joins a one-way street to a two-way one.
    (BACKWARD, "-1"),
    (BOTH, f"{_NO} alternating reversible unknown"),
)
_ONE_WAY_NAMES = ("oneway", "is_oneway", "dir_travel")
_TWO_WAY_NAMES = ("twoway", "is_twoway", "bidirectional")
_DIRECTION_NAMES = ("direction", "dir", "directionality", "traffic_direction", "travel_direction", "trafdir")
_SERVICE_NAMES = ("in_service", "br_status")  # pandapower, MATPOWER
# These may mean something else, so they count only if they hold nothing but yes and no.
_OPEN_NAMES = ("active", "is_active", "enabled", "is_open")  # PyPSA, Esri
_CLOSED_NAMES = ("closed", "is_closed", "out_of_service")
_NO_ROAD = ("proposed", "planned", "construction", "abandoned", "razed")
_NO_LINK = (*_NO_ROAD, "closed", "outofservice", "underconstruction", "inactive", "decommissioned", "removed")
_ELECTRICAL = re.compile(r"(^|[\W_])(ohms?|kv|switch|breaker)($|[\W_])", re.IGNORECASE)
SERVICE_COLUMNS = (*_SERVICE_NAMES, *_OPEN_NAMES, *_CLOSED_NAMES, "status", "highway")
OSM_IDS = ("osmid", "osm_id", "osm_way_id")
_OF_THE_WAY_BACK = re.compile("^reverse_|^(ba|tf)(?=_)|(?<=_)(ba|tf)$", re.IGNORECASE)
_EMPTY = frozenset(("", "none", "nan", "<na>", "null", "na"))
# Unless it has a tag `oneway`, OpenStreetMap takes a way with one of these to be one-way.
_IMPLY_ONE_WAY = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}


class Directions(NamedTuple):
    ways: Array  # By row: FORWARD, BOTH, BACKWARD, NEITHER or UNSTATED.
    marked: Array  # By row: whether a one-way column says so. The others are just listed as arcs or edges.
    declared: Array  # By row: ARC, EDGE or UNDECLARED, by the format or by a column such as `directed`.
    column: str | None = None

    def at(self, rows: Array) -> "Directions":
        return Directions(self.ways[rows], self.marked[rows], self.declared[rows], self.column)


def directions(graph: StatedGraph, oneway: Any, strict: bool) -> Directions:
    """`oneway` names the column, or is False for none. Unless `strict`, an unclear cell says nothing."""
    declared = graph.declared if oneway is False else _declared(graph, strict)
    listed = np.where(declared == UNDECLARED, UNSTATED, declared).astype(np.int8)
    column, ways = (None, None) if oneway is False else _one_way_column(graph, oneway, strict)
    if oneway is not False:
        ways = _with_tags(graph, ways, declared)
    if ways is None:
        return Directions(listed, np.zeros(len(listed), np.bool_), declared)
    if column is not None:  # An empty cell means both ways, but it does not overrule a declared arc.
        ways[(ways == UNSTATED) & ((declared != ARC) | (oneway is not None))] = BOTH
    ways = _oriented(graph, ways, declared, strict)
    return Directions(np.where(ways == UNSTATED, listed, ways), ways != UNSTATED, declared, column)


def _declared(graph: StatedGraph, strict: bool) -> Array:
    """By GMNS's column `directed`, or Gephi's `Type`. GMNS's `dir_flag` only orients a link's shape."""
    for name, meanings in (("directed", _FLAGS | _KINDS), ("is_directed", _FLAGS), ("type", _KINDS)):
        if (column := graph.column(name)) is None:
            continue
        words = _words(graph.cells(column))
        if name != "type" or not meanings.keys().isdisjoint(words):  # Or else it is a type of road.
            kinds = _coded(graph, column, words, meanings, strict, "Write true or false.")
            return np.where(kinds == UNSTATED, graph.declared, kinds)
    return graph.declared


def _one_way_column(graph: StatedGraph, named: Any, strict: bool) -> tuple[str | None, Array | None]:
    if named is None:
        if (back := graph.column("reverse_cost")) and (there := graph.column("cost")):
            return back, _by_costs(graph, there, back)
        column = graph.column(*_ONE_WAY_NAMES, *_TWO_WAY_NAMES) or _direction_column(graph)
    elif (column := graph.column(str(named))) is None and len(graph.ends):
        raise graph.error(
            f"no edge has the attribute {named!r} (given in `oneway`).{nearest(named, graph.column_names)} "
            "Name the one that says which links are one-way."
        )
    if column is None:
        return None, None
    cells = graph.cells(column)
    words = _words(cells)
    if squeezed(column) in map(squeezed, _TWO_WAY_NAMES):
        meanings, advice = _meanings((BOTH, _YES), (FORWARD, _NO)), "Write yes or no."
    else:
        meanings = _ONE_WAY | _dialect(graph, column, cells, set(words), strict)
        advice = "Write yes or 1 for one-way, no or 0 for both ways, or -1 for one-way in reverse."
    return column, _coded(graph, column, words, meanings, strict, f"{advice} Or give --undirected.")


def _direction_column(graph: StatedGraph) -> str | None:
    """A column `direction` may as well hold points of the compass, or number a bus line's two trips."""
    # AequilibraE and TransCAD name the two directions AB and BA.
    is_model = any(re.match("ab_|.*_ab$|modes$", str(name), re.I) for name in graph.column_names)
    for column in filter(None, map(graph.column, _DIRECTION_NAMES)):
        words = set(_words(graph.cells(column))) - {""}
        is_signed = words <= {"1", "0", "-1"} and ("-1" in words or is_model)
        if words and (is_signed or (words - {"b"}) & _SIDES.keys()):  # Any other word is then refused.
            return column
    return None


def _dialect(
    graph: StatedGraph, column: str, cells: list[Any], words: set[str], strict: bool
) -> dict[str, int]:
    """The words that mean something else in some programs' files."""
    if "b" in words or graph.column("fclass") or squeezed(column) == "dirtravel":
        letters = {"f": FORWARD, "t": BACKWARD}  # Geofabrik and HERE: from, or to, the line's start.
    elif (
        strict
        and (unclear := next((at for at, cell in enumerate(cells) if cell in ("F", "T")), None)) is not None
    ):
        raise graph.error(
            f"{column!r} is {cells[unclear]!r}, and F and T may mean false and true, or forward and against "
            "the line. Write yes, no, and -1 for one-way in reverse; or give --undirected.",
            unclear,
        )
    else:
        letters = {}
    is_esri = words & {"ft", "tf"} and words & {"", "b"}
    letters |= {"2": BOTH} if graph.column("reverse_cost") else {}  # osm2pgrouting
    return letters | ({"n": NEITHER} if is_esri else {})


def _by_costs(graph: StatedGraph, there: str, back: str) -> Array:
    """In pgRouting, a negative cost means that the link does not run that way. osm2po writes a million."""
    columns = [_words(graph.cells(name)) for name in (there, back)]
    large = {word for words in columns for word in words if re.match(r"\d{6}", word)}
    shut = large if large == {"1000000"} else ()  # Among other large costs, it is just a cost.
    forward, backward = (
        np.array([word[:1] != "-" and word not in shut for word in words], np.bool_) for words in columns
    )
    return np.where(forward | backward, forward.astype(np.int8) - backward, NEITHER).astype(np.int8)


def _with_tags(graph: StatedGraph, ways: Array | None, declared: Array) -> Array | None:
    """With what OpenStreetMap's tags imply. GDAL packs most of them into the one column `other_tags`."""
    if not graph.column("other_tags", *_IMPLY_ONE_WAY):
        return ways
    packed = [
        dict(re.findall(r'"([^"]*)"=>"([^"]*)"', str(cell)))
        for cell in graph.cells(graph.column("other_tags"))
    ]
    tagged = np.array([_ONE_WAY.get(tags.get("oneway", ""), UNSTATED) for tags in packed], np.int8)
    for tag, values in _IMPLY_ONE_WAY.items():
        words = _words(graph.cells(graph.column(tag)))
        implied = np.array(
            [(word or tags.get(tag)) in values for word, tags in zip(words, packed, strict=True)]
        )
        tagged[(tagged == UNSTATED) & (declared == UNDECLARED) & implied.astype(np.bool_)] = FORWARD
    if ways is None:
        return None if (tagged == UNSTATED).all() else tagged
    return np.where(ways == UNSTATED, tagged, ways)


def _oriented(graph: StatedGraph, ways: Array, declared: Array, strict: bool) -> Array:
    """An undirected graph may list a link from either end. OSMnx notes the first in `from`."""
    starts = graph.cells(graph.column("from")) if graph.column("to") else graph.cells(None)
    for row in np.flatnonzero((np.abs(ways) == 1) & (declared != ARC)).tolist():
        tail, head = map(str, graph.labels(row))
        if str(starts[row]) == head:
            ways[row] *= -1
        elif strict and graph.declared[row] == EDGE and str(starts[row]) != tail:
            raise graph.error(
                f"the link between {tail} and {head} is one-way, but an undirected graph does not keep which "
                "way. Give a directed graph, such as a DiGraph, or --undirected (directed=False).",
                row,
            )
    return ways


def forward_name(name: str) -> str:
    """The column whose value for the way back this one holds; or itself, if it is not such a partner."""
    return _OF_THE_WAY_BACK.sub(lambda found: (found[1] or found[2] or "")[::-1], name, count=1)


def turned(data: Attributes, one_way_column: str | None) -> Attributes:
    """A link's attributes as seen from its other end: `cost` for `reverse_cost`, `time_ab` for `time_ba`."""
    changes: Attributes = {}
    spelt = {str(name).lower(): name for name in data}
    for word, name in spelt.items():
        if _OF_THE_WAY_BACK.search(word):
            other = spelt.get(forward_name(word), forward_name(str(name)))
            if other in data or one_way_column:  # A link that runs only in reverse may lack the other value.
                changes |= {name: data.get(other, data[name]), other: data[name]}
    if one_way_column is not None and one_way_column not in changes:
        changes[one_way_column] = "yes" if isinstance(data.get(one_way_column, ""), str) else 1
    return data | changes if changes else data


def differs_by_direction(graph: StatedGraph) -> bool:
    """Whether `turned` may change the attributes of a two-way link."""
    return any(_OF_THE_WAY_BACK.search(str(name)) for name in graph.column_names)


def states_direction(graph: StatedGraph) -> bool:
    """Whether it says of any link which way it runs, if only that it runs both ways."""
    found = directions(graph, None, strict=False)
    return bool(found.marked.any() or (found.ways == FORWARD).any())


def direction_columns(graph: StatedGraph) -> list[str]:
    """Those that may say which way a link runs."""
    names = (
        "directed",
        "is_directed",
        "type",
        *_DIRECTION_NAMES,
        "reverse_cost",
        "other_tags",
        *_IMPLY_ONE_WAY,
    )
    return list(filter(None, map(graph.column, (*names, *_ONE_WAY_NAMES, *_TWO_WAY_NAMES))))


def is_one_way_by(graph: StatedGraph, column: str) -> bool:
    """Whether this column would make any link of a plain edge list one-way."""
    records = [{name: data[name] for name in (column, "cost") if name in data} for data in graph.link_data]
    plain = replace(graph, link_data=records, declared=np.full(len(records), UNDECLARED))
    return not np.isin(directions(plain, None, strict=False).ways, (BOTH, UNSTATED)).all()


def may_be_read(graph: StatedGraph) -> bool:
    """Whether any attribute may say which way a link runs, or which two arcs are one link."""
    return bool(direction_columns(graph) or graph.column("geometry") or id_column(graph))


def described(graph: StatedGraph) -> Metadata:
    """With the credit and the words that an export of OpenStreetMap implies."""
    metadata = graph.metadata
    if graph.column(*OSM_IDS, "osmid_original") and not metadata.credit:
        metadata = replace(metadata, credit=OSM_CREDIT)
    if graph.column("osmid") and graph.column("highway") and metadata.link_word == Metadata().link_word:
        metadata = replace(
            metadata, node_word="junction", link_word="road", units={"length": "m"} | metadata.units
        )
    return metadata


def in_service(graph: StatedGraph) -> Array:
    """By row. An empty cell means that it is."""
    usable = np.ones(len(graph.ends), np.bool_)
    if (column := graph.column(*_SERVICE_NAMES)) is not None:
        advice = "Write true or false, or give --include-closed."
        usable = _coded(graph, column, _words(graph.cells(column)), _FLAGS, True, advice) != 0
    else:
        for name in (*_OPEN_NAMES, *_CLOSED_NAMES, "status"):
            if (column := graph.column(name)) is not None:
                words = _words(graph.cells(column))
                is_out = _says_closed(graph, name, words)
                if name in ("closed", "is_closed", "is_open") or "closed" in words:
                    _refuse_switches(graph, column, is_out)
                usable &= ~is_out
    if (column := graph.column("highway")) is not None:
        usable &= np.array([word not in _NO_ROAD for word in _words(graph.cells(column))], np.bool_)
    return usable


def _says_closed(graph: StatedGraph, name: str, words: list[str]) -> Array:
    is_branch = graph.column("angmin") or (graph.column("r") and graph.column("x"))
    if name == "status" and not (is_branch and set(words) <= {"", *_FLAGS}):  # MATPOWER's is 1 or 0.
        return np.array([squeezed(word) in _NO_LINK for word in words], np.bool_)
    shut = name in _CLOSED_NAMES if set(words) <= {"", *_FLAGS} else None
    return np.array([word != "" and _FLAGS.get(word, UNSTATED) == shut for word in words], np.bool_)


def _refuse_switches(graph: StatedGraph, column: str, is_closed: Array) -> None:
    """A closed road carries nothing, but a closed switch conducts, and most switches are closed."""
    is_electrical = any(_ELECTRICAL.search(str(name)) for name in graph.column_names)
    if is_closed.any() and (is_electrical or 2 * is_closed.sum() > len(is_closed)):
        raise graph.error(
            f"{column!r} says that {is_closed.sum():,} of {len(is_closed):,} links are closed, which may "
            "mean out of service or, for a switch, conducting. Give a column `in_service` of true and false, "
            "or --include-closed to keep every link.",
            int(is_closed.argmax()),
        )


def closed_links(graph: StatedGraph) -> set[tuple[str, ...]]:
    """The texts by which a table may name a link that is out of service: its id, or its ends."""
    found: set[tuple[str, ...]] = set()
    column = id_column(graph)
    for row in np.flatnonzero(~in_service(graph)).tolist():
        u, v, name = map(str, (*graph.labels(row), graph.link_data[row].get(column or "id")))
        found |= {(name,), (u, v), (v, u), (u, v, name), (v, u, name)}
    return found


def id_column(graph: StatedGraph) -> str | None:
    return graph.column(*LINK_ID_NAMES, "gid")


def spelt_id(value: Any) -> Hashable:
    """A form in which ids can be compared. OSMnx lists the ways that it has joined, in any order."""
    word = _word(value) if not isinstance(value, str) else value.strip()
    return frozenset(re.findall(r"\w+", word)) if word.startswith("[") else word or None


def line_of(data: Attributes) -> Hashable:
    """A link's points, the same from either end; None if it has no line."""
    line = data.get("geometry")
    if hasattr(line, "wkt"):
        line = line.wkt  # type: ignore[union-attr]
    if isinstance(line, str):
        line = [point.split() for point in re.findall(r"[-\d.][^,()]*", line)]
    if not isinstance(line, tuple | list) or not all(isinstance(point, tuple | list) for point in line):
        return None
    points = tuple(map(tuple, line))
    return min(points, points[::-1]) or None


def _word(cell: Any) -> str:
    word = str(cell).strip().lower().replace(" ", "").removesuffix(".0")
    return "" if word in _EMPTY else word


def _words(cells: list[Any]) -> list[str]:
    return list(map(_word, cells))


def _coded(
    graph: StatedGraph, column: str, words: list[str], meanings: Mapping[str, int], strict: bool, advice: str
) -> Array:
    for row, word in enumerate(words if strict else ()):
        if word and word not in meanings:
            cell = graph.link_data[row][column]
            raise graph.error(f"edge {graph.labels(row)!r} has {column} = {cell!r}. {advice}", row)
    return np.array([meanings.get(word, UNSTATED) for word in words], np.int8)
