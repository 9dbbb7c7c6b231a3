"""EPANET's .inp files of water networks, through the extra `water`."""

import re
import traceback
import warnings
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...graph.attribute_names import squeezed
from ..extras import require_extra
from ..parsed import Attributes, Options, ParsedGraph
from ..source import Source, shown

_NODES, _LINKS = ("JUNCTIONS", "RESERVOIRS", "TANKS"), ("PIPES", "PUMPS", "VALVES")
# WNTR is spared the other sections, which cannot change the network but can be too new for it.
_READ = (*_NODES, *_LINKS, "DEMANDS", "STATUS", "PATTERNS", "CURVES", "COORDINATES", "VERTICES")
_UNREAD = (
    "TITLE TAGS CONTROLS RULES ENERGY EMITTERS LEAKAGE QUALITY SOURCES REACTIONS MIXING TIMES REPORT OPTIONS "
    "LABELS BACKDROP ROUGHNESS END"
).split()

Sections = dict[str, list[tuple[int, list[str]]]]  # The words of each line, with its number.


def read_epanet(source: Source, options: Options) -> ParsedGraph:
    if re.search(r"^[ \t]*\[(CONDUITS|SUBCATCHMENTS|OUTFALLS)\]", source.text, re.I | re.M):
        raise source.error("this is a SWMM .inp file, which is not read. Export its links as CSV.")
    require_extra("water", f"{source.name}: this is an EPANET .inp file")
    from wntr.epanet.util import FlowUnits, HydParam, from_si

    sections = _sections(source)
    lines = _check_ids(source, sections)
    model = _model(source, sections)
    units = FlowUnits[model.options.hydraulic.inpfile_units]

    def as_written(value: float, kind: Any) -> float:
        return float(f"{from_si(units, value, kind):.12g}")

    parsed = ParsedGraph(source, attributes={"crs": ""})
    placed = {words[0] for _, words in sections["COORDINATES"]}  # WNTR puts the others at (0, 0).
    for name, node in model.nodes():
        demand = sum(part.base_value for part in getattr(node, "demand_timeseries_list", ()))
        data: Attributes = {
            "kind": node.node_type.lower(),
            "base_demand": as_written(demand, HydParam.Demand),
        }
        parsed.nodes[name] = data | (dict(zip("xy", node.coordinates, strict=True)) if name in placed else {})
    for name, link in model.links():
        ends, kind = (link.start_node_name, link.end_node_name), link.link_type.lower()
        data = {
            "id": name,
            "kind": kind,
            "length": round(getattr(link, "length", 0.0), 6),
            "status": link.initial_status.name.lower().replace("opened", "open"),
            "oneway": kind == "pump"
            or bool(getattr(link, "check_valve", False))
            or getattr(link, "valve_type", None) in ("PRV", "PSV"),
        }
        if kind != "pump":
            data["diameter"] = as_written(link.diameter, HydParam.PipeDiameter)
        if placed.issuperset(ends):
            path = (link.start_node.coordinates, *link.vertices, link.end_node.coordinates)
            data["geometry"] = tuple(map(tuple, path))
        parsed.links.append((*ends, data, lines[name], None))
    if squeezed(options.length) == "length":
        source.notes.append("Lengths are in metres, and 0 for pumps and valves.")
    if "END" not in sections:
        source.notes.append("The file has no [END]. Check that it is whole.")
    return parsed


def _sections(source: Source) -> Sections:
    sections: Sections = defaultdict(list)
    name = "TITLE"
    for number, line in source.content_lines(";"):
        if heading := re.match(r"\[(\w*)\]?", line):
            spelt = heading[1].upper()
            found = next((known for known in (*_READ, *_UNREAD) if spelt in (known, known[:-1])), None)
            if found is None and name != "TITLE":
                raise source.error(f"{shown(line)} is not a section of an EPANET file. Mend it.", number)
            name = found or name
            sections.setdefault(name, [])
            if name == "END":
                break
        else:
            sections[name].append((number, line.partition(";")[0].split()))
    return sections


def _check_ids(source: Source, sections: Sections) -> dict[str, int]:
    """Each link's line. WNTR lets a repeated id replace the first."""
    nodes: dict[str, int] = {}
    links: dict[str, int] = {}
    for seen, names, what in ((nodes, _NODES, "node"), (links, _LINKS, "link")):
        for number, words in sorted(row for name in names for row in sections[name]):
            if seen.setdefault(words[0], number) != number:
                raise source.error(
                    f"the {what} {shown(words[0])} is also on line {seen[words[0]]}. Give each its own id.",
                    number,
                )
            for end in words[1:3] if what == "link" else ():
                if end not in nodes:
                    raise source.error(
                        f"the link {shown(words[0])} ends at {shown(end)}, which is no junction, reservoir "
                        "or tank. Mend the link, or add the node.",
                        number,
                    )
    for number, words in sections["PIPES"] + sections["VALVES"]:
        if len(words) > 8:
            raise source.error(
                f"{len(words)} values, where a link has up to 8. Give each link a line.", number
            )
    if not links:
        raise source.error("there are no pipes, pumps or valves in it. Check that the file is whole.")
    return links


def _model(source: Source, sections: Sections) -> Any:
    from wntr.epanet.io import InpFile

    stated = [row for row in sections["OPTIONS"] if row[1][0].upper() == "UNITS"]
    parts = {"OPTIONS": stated or [(0, ["UNITS", "GPM"])]} | {name: sections[name] for name in _READ}
    rows = [row for name, part in parts.items() for row in [(0, [f"[{name}]"]), *part]]
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about hydraulics.
        path = Path(folder) / "network.inp"
        path.write_text("\n".join(" ".join(words) for _, words in rows), "utf-8")
        try:
            return InpFile().read(str(path))
        except Exception as raised:  # WNTR raises every kind, and seldom says where.
            error: BaseException = raised
            while error.__cause__:
                error = error.__cause__
            frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
            readers = (frame for frame in frames if frame.f_code.co_name.startswith("_read_"))
            at = next((frame.f_locals.get("lnum") for frame in readers), None)
            number, words = rows[at - 1] if at else (0, [])
            what = shown(" ".join(words)) if number else "the file"
            cause = "a value is missing" if isinstance(error, IndexError) else str(error).split("\n")[0]
            raise source.error(f"WNTR cannot read {what} ({cause}). Mend it.", number) from None
