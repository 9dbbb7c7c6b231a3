"""The sets and parameters of the `.dat` format, and a problem in terms of them."""

from collections.abc import Collection
from typing import Any

from ..errors import InputError, nearest
from ..options import LISTS, MAPPINGS, MEMBERS, OPTIONS, Shape, by_kind
from ..problem import Problem
from ..problem.scenarios.listing import Scenario
from ..problem.stored import FORMAT_VERSION, stored_options


def _names(*shapes: Shape) -> dict[str, str]:
    chosen = (option for option in OPTIONS.values() if option.shape in shapes)
    return {name: kind for option in chosen for kind, name in option.names.items()}


NAME_TABLES = by_kind("{kind}_name", *MEMBERS)
SCALARS = {option.names[""]: keyword for keyword, option in OPTIONS.items() if "" in option.names}
SWITCHES = tuple(name for name, kind in _names(Shape.SWITCH).items() if not kind)
TWO_WAY = {kind: name for kind, name in OPTIONS["both_ways"].names.items() if kind}
ENDS = tuple(_names(Shape.NODE))
# An outage is a listed scenario. Users' own models may well have a set called SCENARIOS.
OUTAGES = by_kind("OUTAGE_{KIND}S", *MEMBERS)
_OF_OUTAGES = {"outage_probability": "outage", "outage_return_period": "outage"}
_SETS = {"NODES": "node", "EDGES": "edge", "LINKS": "link"} | _names(*LISTS)
_SETS |= {name: kind for kind, name in TWO_WAY.items()}
_SETS |= {name: f"{kind} of an outage" for kind, name in OUTAGES.items()}
_TABLES = _names(*MAPPINGS) | {name: kind for kind, name in NAME_TABLES.items()} | {"label": "stand-in"}
_TABLES |= _OF_OUTAGES
KINDS = _SETS | _TABLES
_WIDTH = {"node": 1, "edge": 2, "link": 3, "pair": 2, "group": 1, "stand-in": 1, "outage": 1}
_WIDTH |= {f"{kind} of an outage": 1 + _WIDTH[kind] for kind in MEMBERS}
# By name, the number of labels in a member or a key.
SETS, TABLES = ({name: _WIDTH[kind] for name, kind in kinds.items()} for kinds in (_SETS, _TABLES))
TEXT_TABLES = (*_names(Shape.GROUPS), *NAME_TABLES.values(), "label")  # The others hold numbers.
NEVER_EMPTY = (*OPTIONS["candidates"].names.values(), "FACILITY_NODES")  # A model would take it for absent.
NAMES = ("format_version", *SCALARS, *SETS, *TABLES)


class Table(dict[Any, Any]):
    """A parameter's values by key, and the value of the keys that are not listed."""

    default: Any = None


def check_name(name: str, own: Collection[str] = ()) -> None:
    """Refuse a name that is not ours or the model's own: Pyomo would ignore it and solve another problem."""
    known = (*NAMES, *own)
    if name not in known:
        raise InputError(
            f"Unknown name {name!r}.{nearest(name, known)} The names are: {', '.join(known)}. For data of "
            "your own, give a model that declares it: --model, or `model=` in dcndp.read."
        )


def to_data(problem: Problem) -> dict[str, Any]:
    """Scalars as values, sets as lists and tables as mappings. What is empty or unset is left out."""
    options, graph, first = stored_options(problem), problem.parts.graph, problem.nodes[0]
    options.pop("names", None)
    options["cutoff"] = "none" if problem.cutoff is None else problem.cutoff
    if options.get("candidates") == []:
        del options["candidates"]
        options["protect"] = list(problem.elements)
    for keyword, nobody in (("demand", (first, first)), ("population", first)):
        if options.get(keyword) == {}:  # A table in which nothing has weight is not the same as no table.
            options[keyword] = {nobody: 0}
    two_way = options.pop("both_ways") if isinstance(options.get("both_ways"), list) else None
    data: dict[str, Any] = {"format_version": FORMAT_VERSION}
    for name, keyword in SCALARS.items():
        if keyword in options:
            data[name] = int(options[keyword]) if name in SWITCHES else options[keyword]
    data |= {"NODES": list(problem.nodes), "EDGES": list(problem.edges)}
    edge, groups = "link" if graph.keys else "edge", options.get("groups", {})
    if graph.keys:
        data |= {"EDGES": list(dict.fromkeys(link[:2] for link in problem.edges)), "LINKS": data["EDGES"]}
    data |= {TWO_WAY[edge]: two_way} if two_way else {}
    member = "node" if problem.delete == "nodes" else edge
    for keyword, (shape, names, _) in OPTIONS.items():
        if keyword not in options or shape not in (*LISTS, *MAPPINGS):
            continue
        value = options[keyword]
        if isinstance(value, float):  # One probability for all.
            value = dict.fromkeys(problem.edges if shape is Shape.BY_EDGE else problem.elements, value)
        if shape is Shape.GROUPS:
            parts = {member: {item: name for name, items in value.items() for item in items}}
        elif shape in (Shape.ELEMENTS, Shape.BY_ELEMENT):
            parts = {
                kind: subset(value, [key for key in value if (key in groups) == (kind == "group")])
                for kind in (member, "group")
            }
        else:
            parts = {edge if shape is Shape.BY_EDGE else next(iter(names)): value}
        data |= {names[kind]: part for kind, part in parts.items() if part}
    for kind, labels, texts in (
        ("node", graph.nodes, graph.node_names),
        (edge, graph.edges, graph.edge_names),
    ):
        if texts:
            data[NAME_TABLES[kind]] = {labels[at]: texts[at] for at in sorted(texts)}
    return data | _outages(options.get("scenarios", ()), edge)


def _outages(scenarios: Collection[Scenario], edge: str) -> dict[str, Any]:
    """A scenario with a return period has the probability 0 here, so that one table has them all in order."""
    data = {
        "outage_probability": {each.name: each.probability or 0 for each in scenarios},
        "outage_return_period": {each.name: each.return_period for each in scenarios if each.return_period},
        OUTAGES["node"]: [(each.name, node) for each in scenarios for node in each.nodes],
        OUTAGES[edge]: [(each.name, *link) for each in scenarios for link in each.links],
    }
    return {name: value for name, value in data.items() if value}


def subset(value: Any, keys: list[Any]) -> Any:
    """A list or a mapping with just these of its keys."""
    return {key: value[key] for key in keys} if isinstance(value, dict) else keys
