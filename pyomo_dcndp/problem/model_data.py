"""What each option of a problem holds, and a problem as the named sets and parameters of a Pyomo model.

Reading files, `.dat`, saved results and batch plans all follow `OPTIONS`.
"""

from collections.abc import Collection
from enum import Enum, auto
from typing import Any, NamedTuple

from ..errors import InputError, nearest
from .definition import Problem, user_graph

FORMAT_VERSIONS = (1, 2)


class Shape(Enum):
    """What an option's value is made of."""

    VALUE = auto()
    SWITCH = auto()
    COLUMN = auto()
    NODE = auto()
    NODES = auto()
    ELEMENTS = auto()
    GROUPS = auto()
    BY_NODE = auto()
    BY_EDGE = auto()
    BY_ELEMENT = auto()
    BY_PAIR = auto()
    NODE_TABLE = auto()


class Option(NamedTuple):
    shape: Shape
    # Its names in the data, by what their keys are. They differ from the keywords because `budget`,
    # `objective` and `target` are components, and `delay` or `population` may well be one of the user's.
    names: dict[str, str]
    version: int = 1  # Of the `.dat` file or saved result that has it.


def _each(pattern: str, *kinds: str) -> dict[str, str]:
    return {kind: pattern.format(kind=kind, KIND=kind.upper()) for kind in kinds}


_MEMBERS = ("node", "edge", "link")  # A link is an edge with a key, where parallel ones are kept.
OPTIONS = {
    "budget": Option(Shape.VALUE, {"": "B"}),
    "reduce_to": Option(Shape.VALUE, {"": "beta"}),
    "raise_to": Option(Shape.VALUE, {"": "floor"}),
    "objective": Option(Shape.VALUE, {"": "metric"}),
    "cutoff": Option(Shape.VALUE, {"": "L"}),
    "p": Option(Shape.VALUE, {"": "p"}),
    "penalty": Option(Shape.VALUE, {"": "M"}),
    "source": Option(Shape.NODE, {"": "source"}),
    "target": Option(Shape.NODE, {"": "sink"}),
    "delete": Option(Shape.VALUE, {"": "deletes"}),
    "directed": Option(Shape.SWITCH, {"": "directed"}),
    "both_ways": Option(Shape.SWITCH, {"": "both_ways"}, 2),
    "groups": Option(Shape.GROUPS, _each("{kind}_group", *_MEMBERS), 2),
    "protect": Option(Shape.ELEMENTS, _each("PROTECTED_{KIND}S", *_MEMBERS, "group")),
    "candidates": Option(Shape.ELEMENTS, _each("CANDIDATE_{KIND}S", *_MEMBERS, "group"), 2),
    "infected": Option(Shape.NODES, {"node": "INFECTED"}),
    "no_through": Option(Shape.NODES, {"node": "NO_THROUGH_NODES"}, 2),
    "facilities": Option(Shape.NODES, {"node": "FACILITY_NODES"}, 2),
    "length": Option(Shape.BY_EDGE, {"edge": "length", "link": "link_length"}),
    "delay": Option(Shape.BY_EDGE, _each("{kind}_delay", "edge", "link"), 2),
    "costs": Option(Shape.BY_ELEMENT, _each("{kind}_cost", *_MEMBERS, "group")),
    "population": Option(Shape.BY_NODE, {"node": "node_population"}, 2),
    "demand": Option(Shape.BY_PAIR, {"pair": "demand"}),
    # These are stored as the graph that they make, or as another option.
    "k": Option(Shape.VALUE, {}),
    "facility": Option(Shape.NODES, {}, 2),
    "oneway": Option(Shape.COLUMN, {}, 2),
    "parallel": Option(Shape.VALUE, {}, 2),
    "node_table": Option(Shape.NODE_TABLE, {}, 2),
    "names": Option(Shape.COLUMN, {}, 2),
}
LISTS = (Shape.NODES, Shape.ELEMENTS)
MAPPINGS = (Shape.GROUPS, Shape.BY_NODE, Shape.BY_EDGE, Shape.BY_ELEMENT, Shape.BY_PAIR)
# The options that may name a file.
TABLE_OPTIONS = tuple(
    keyword
    for keyword, option in OPTIONS.items()
    if option.shape in (*LISTS, *MAPPINGS, Shape.NODE_TABLE) and keyword not in ("facility", "length")
)


def _names(*shapes: Shape) -> dict[str, str]:
    chosen = (option for option in OPTIONS.values() if option.shape in shapes)
    return {name: kind for option in chosen for kind, name in option.names.items()}


NAME_TABLES = _each("{kind}_name", *_MEMBERS)
SCALARS = {option.names[""]: keyword for keyword, option in OPTIONS.items() if "" in option.names}
SWITCHES = tuple(_names(Shape.SWITCH))
ENDS = tuple(_names(Shape.NODE))
_SETS = {"NODES": "node", "EDGES": "edge", "LINKS": "link"} | _names(*LISTS)
_TABLES = _names(*MAPPINGS) | {name: kind for kind, name in NAME_TABLES.items()} | {"label": "stand-in"}
KINDS = _SETS | _TABLES
_WIDTH = {"node": 1, "edge": 2, "link": 3, "pair": 2, "group": 1, "stand-in": 1}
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


def stored_options(problem: Problem) -> dict[str, Any]:
    """`problem.options()`, for a graph that carries no defaults of its own."""
    options = problem.options()
    for keyword, usual in (("no_through", []), ("parallel", "merge")):
        if options.get(keyword) == usual:
            del options[keyword]
    return options


def needed_version(options: Collection[str]) -> int:
    return max(OPTIONS[keyword].version for keyword in options)


def to_data(problem: Problem) -> dict[str, Any]:
    """Scalars as values, sets as lists and tables as mappings. What is empty or unset is left out."""
    options, graph, first = stored_options(problem), user_graph(problem), problem.nodes[0]
    options.pop("names", None)
    options["cutoff"] = "none" if problem.cutoff is None else problem.cutoff
    if options.get("candidates") == []:
        del options["candidates"]
        options["protect"] = list(problem.elements)
    for keyword, nobody in (("demand", (first, first)), ("population", first)):
        if options.get(keyword) == {}:  # A table in which nothing has weight is not the same as no table.
            options[keyword] = {nobody: 0}
    named = graph.node_names or graph.edge_names
    data: dict[str, Any] = {"format_version": needed_version([*options, *["names"] * bool(named)])}
    for name, keyword in SCALARS.items():
        if keyword in options:
            data[name] = int(options[keyword]) if name in SWITCHES else options[keyword]
    data |= {"NODES": list(problem.nodes), "EDGES": list(problem.edges)}
    edge, groups = "link" if graph.keys else "edge", options.get("groups", {})
    if graph.keys:
        data |= {"EDGES": list(dict.fromkeys(link[:2] for link in problem.edges)), "LINKS": data["EDGES"]}
    member = "node" if problem.delete == "nodes" else edge
    for keyword, (shape, names, _) in OPTIONS.items():
        if keyword not in options or shape not in (*LISTS, *MAPPINGS):
            continue
        value = options[keyword]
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
    return data


def subset(value: Any, keys: list[Any]) -> Any:
    """A list or a mapping with just these of its keys."""
    return {key: value[key] for key in keys} if isinstance(value, dict) else keys
