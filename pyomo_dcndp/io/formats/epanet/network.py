"""The junctions, reservoirs and tanks of an .inp file, and the pipes, pumps and valves between them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from ....errors import InputError
from ....graph.metadata import FROM_FACILITY, Metadata
from ...parsed import Attributes, Options, ParsedGraph
from ...source import Source, shown
from .demands import US_UNITS, Patterns, flow_unit, read_demands, read_patterns
from .sections import Line, Sections, read_sections
from .states import ACTIVE, CLOSED, NO_FLOW, OPEN, link_states, pipe_status

_NODES, _LINKS = ("junction", "reservoir", "tank"), ("pipe", "pump", "valve")
_VALVES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
_FOOT = 0.3048


def read_epanet(source: Source, options: Options) -> ParsedGraph:
    if re.search(r"^[ \t]*\[(CONDUITS|SUBCATCHMENTS|OUTFALLS)\]", source.text, re.I | re.M):
        raise source.error("this is a SWMM .inp file, which is not read. Export its links as CSV.")
    sections = read_sections(source)
    unit, patterns = flow_unit(sections), read_patterns(sections)
    metadata = Metadata(
        node_word="junction",
        link_word="pipe",
        facility_word="source",
        units={
            "length": "m",
            "demand": unit,
            "base_demand": unit,
            "diameter": "in" if unit in US_UNITS else "mm",
        },
        paths=FROM_FACILITY,
        categories={"kind": [*_NODES, *_LINKS]},
    )
    parsed = ParsedGraph(source, keyed=True, attributes={"crs": ""}, metadata=metadata)
    links = _by_id(sections, _LINKS, "link")
    if not links:
        raise source.error("there are no pipes, pumps or valves in it. Check that the file is whole.")
    _add_nodes(parsed, sections, patterns)
    states = link_states(sections, {link: kind for link, (kind, _) in links.items()}, patterns)
    bends = defaultdict(list)
    for link, point in _points(sections["VERTICES"]):
        bends[link].append(point)
    for link, (kind, line) in links.items():
        tail, head = _ends(line, parsed)
        data = {"id": link, "kind": kind} | _link_data(
            line, kind, states[link], _FOOT if unit in US_UNITS else 1
        )
        if all("x" in parsed.nodes[end] for end in (tail, head)):
            start, end = ((parsed.nodes[end]["x"], parsed.nodes[end]["y"]) for end in (tail, head))
            data["geometry"] = (start, *bends[link], end)
        if set(states[link]) - {CLOSED} == {NO_FLOW}:
            tail, head, data["oneway"] = head, tail, True
            data |= {"geometry": data["geometry"][::-1]} if "geometry" in data else {}
        parsed.links.append((tail, head, data, line.number, None))
    if str(options.length).lower() == "length" and unit in US_UNITS:
        source.notes.append("The file's lengths, which are in feet, were turned into metres.")
    if "END" not in sections:
        source.notes.append("The file has no [END]. Check that it is whole.")
    return parsed


def _by_id(sections: Sections, kinds: tuple[str, ...], what: str) -> dict[str, tuple[str, Line]]:
    """The kind and the line of each node, or of each link."""
    found: dict[str, tuple[str, Line]] = {}
    for kind in kinds:
        for line in sections[f"{kind.upper()}S"]:
            if (other := found.setdefault(line.words[0], (kind, line))[1]) is not line:
                raise line.error(
                    f"the {what} {shown(line.words[0])} is also on line {other.number}. Give each its own id."
                )
    return found


def _add_nodes(parsed: ParsedGraph, sections: Sections, patterns: Patterns) -> None:
    nodes = _by_id(sections, _NODES, "node")
    demands = read_demands(sections, patterns, set(nodes))
    for node, (kind, line) in nodes.items():
        if kind == "tank" and (len(line.words) <= 3 or line.value(5, "the tank's diameter") == 0):
            kind = "reservoir"  # Its level cannot change.
        base, mean = demands.get(node, (0.0, 0.0))
        supply = kind != "junction" or mean < 0
        parsed.nodes[node] = {"kind": kind, "base_demand": base, "demand": max(mean, 0.0), "supply": supply}
    for node, (x, y) in _points(sections["COORDINATES"]):
        parsed.nodes.get(node, {}).update(x=x, y=y)
    if inflows := [node for node, demand in demands.items() if demand.mean < 0]:
        parsed.source.notes.append(
            f"{len(inflows)} junction(s), such as {shown(inflows[0])}, have an inflow, and so no demand. "
            "`--facilities supply` picks them together with the reservoirs and tanks."
        )


def _points(lines: list[Line]) -> Iterator[tuple[str, tuple[float, float]]]:
    """EPANET passes over a faulty one, since it only draws them."""
    for line in lines:
        with suppress(InputError):
            yield line.words[0], (line.value(1, "x"), line.value(2, "y"))


def _ends(line: Line, parsed: ParsedGraph) -> tuple[str, str]:
    ends = line.word(1, "its first node"), line.word(2, "its second node")
    for end in ends:
        if end not in parsed.nodes:
            raise line.error(
                f"the link {shown(line.words[0])} ends at {shown(end)}, which is not a junction, reservoir "
                "or tank. Correct the link, or add the node."
            )
    return ends


def _link_data(line: Line, kind: str, states: list[str], metres: float) -> Attributes:
    status = ACTIVE if states[0] == NO_FLOW else states[0]
    data: Attributes = {"length": 0.0, "status": status, "in_service": set(states) != {CLOSED}}
    if kind == "pump":
        return data | {"oneway": True}
    if len(line.words) > 8:
        raise line.error(f"{len(line.words)} values, where a link has up to 8. Give each link a line.")
    if kind == "pipe":
        data["length"] = round(line.value(3, "the pipe's length") * metres, 6)
        data |= {"diameter": line.value(4, "the pipe's diameter")} if len(line.words) > 4 else {}
        return data | {"oneway": pipe_status(line) == "CV"}
    diameter = line.value(3, "the valve's diameter")
    if (valve := line.keyword(4, *_VALVES)) is None:
        raise line.error(
            f"{shown(line.word(4, 'its type'))} is not a type of valve. Write one of: {', '.join(_VALVES)}."
        )
    # These two shut against a reverse flow, unless they are fixed open.
    return data | {"diameter": diameter, "oneway": valve in ("PRV", "PSV") and OPEN not in states}
