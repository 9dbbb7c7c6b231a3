"""What each option of a problem holds, and what it is called in a model's data.

Reading files, `.dat`, saved results and batch plans all follow `OPTIONS`.
"""

from enum import Enum, auto
from typing import Any, NamedTuple

from ..graph.metadata import TO_FACILITY
from .definition import Problem
from .links import AS_STORED

FORMAT_VERSION = 3  # Of the `.dat` files and saved results that are written.
FORMAT_VERSIONS = range(1, FORMAT_VERSION + 1)  # Of those that are read.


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
    SCENARIOS = auto()


class Option(NamedTuple):
    shape: Shape
    # Its names in the data, by what their keys are. They differ from the keywords because `budget`,
    # `objective` and `target` are components, and `delay` or `population` may well be one of the user's.
    names: dict[str, str]


def by_kind(pattern: str, *kinds: str) -> dict[str, str]:
    return {kind: pattern.format(kind=kind, KIND=kind.upper()) for kind in kinds}


MEMBERS = ("node", "edge", "link")  # A link is an edge with a key, where parallel ones are kept.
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
    "both_ways": Option(Shape.SWITCH, {"": "both_ways"} | by_kind("TWO_WAY_{KIND}S", "edge", "link")),
    "whole_roads": Option(Shape.SWITCH, {"": "whole_roads"}),
    "groups": Option(Shape.GROUPS, by_kind("{kind}_group", *MEMBERS)),
    "protect": Option(Shape.ELEMENTS, by_kind("PROTECTED_{KIND}S", *MEMBERS, "group")),
    "candidates": Option(Shape.ELEMENTS, by_kind("CANDIDATE_{KIND}S", *MEMBERS, "group")),
    "infected": Option(Shape.NODES, {"node": "INFECTED"}),
    "no_through": Option(Shape.NODES, {"node": "NO_THROUGH_NODES"}),
    "facilities": Option(Shape.NODES, {"node": "FACILITY_NODES"}),
    "paths": Option(Shape.VALUE, {"": "serves"}),
    "length": Option(Shape.BY_EDGE, {"edge": "length", "link": "link_length"}),
    "delay": Option(Shape.BY_EDGE, by_kind("{kind}_delay", "edge", "link")),
    "costs": Option(Shape.BY_ELEMENT, by_kind("{kind}_cost", *MEMBERS, "group")),
    "population": Option(Shape.BY_NODE, {"node": "node_population"}),
    "demand": Option(Shape.BY_PAIR, {"pair": "demand"}),
    "scenarios": Option(Shape.SCENARIOS, {}),
    "failure": Option(Shape.BY_EDGE, by_kind("{kind}_failure_chance", "edge", "link")),
    "success": Option(Shape.BY_ELEMENT, by_kind("{kind}_success_chance", *MEMBERS, "group")),
    "samples": Option(Shape.VALUE, {"": "outage_samples"}),
    "seed": Option(Shape.VALUE, {"": "outage_seed"}),
    "risk": Option(Shape.VALUE, {"": "outage_risk"}),
    # These are stored as the graph that they make, or as another option.
    "oneway": Option(Shape.COLUMN, {}),
    "parallel": Option(Shape.VALUE, {}),
    "include_closed": Option(Shape.SWITCH, {}),
    "default_cost": Option(Shape.VALUE, {}),
    "hazard": Option(Shape.VALUE, {}),
    "depth": Option(Shape.VALUE, {}),
    "node_table": Option(Shape.NODE_TABLE, {}),
    "names": Option(Shape.COLUMN, {}),
}
LISTS = (Shape.NODES, Shape.ELEMENTS)
MAPPINGS = (Shape.GROUPS, Shape.BY_NODE, Shape.BY_EDGE, Shape.BY_ELEMENT, Shape.BY_PAIR)
# The options that may name a file.
TABLE_OPTIONS = tuple(
    keyword
    for keyword, option in OPTIONS.items()
    if option.shape in (*LISTS, *MAPPINGS, Shape.NODE_TABLE) and keyword != "length"
)


def stored_options(problem: Problem) -> dict[str, Any]:
    """`problem.options()`, for a graph that carries no defaults of its own."""
    options = problem.options()
    for keyword, usual in (("no_through", []), ("paths", TO_FACILITY), *AS_STORED.items()):
        if options.get(keyword) == usual:
            del options[keyword]
    return options | ({"whole_roads": True} if problem.parts.elements.whole_roads else {})
