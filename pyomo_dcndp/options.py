"""The options that state a problem: what each holds, its flag, and its names in a model's data.

The command line, `read`, `.dat` files, saved results and batch plans all follow these tables. Help reads
them too, so nothing heavy is imported.
"""

from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple

# The panels of the help.
FILE, NETWORK, PROBLEM, SCENARIOS = "Reading the file", "The network", "The problem", "Scenarios"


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


class Flag(NamedTuple):
    """An option as it is typed on the command line."""

    panel: str
    type: Any
    help: str
    metavar: str | None = None
    spelling: str = ""  # Separated by spaces, if they do not follow from the keyword.


class Option(NamedTuple):
    shape: Shape
    # Its names in the data, by what their keys are. They differ from the keywords because `budget`,
    # `objective` and `target` are components, and `delay` or `population` may well be one of the user's.
    # An option with none is stored as the graph that it makes, or as another option.
    names: dict[str, str]
    flag: Flag


def by_kind(pattern: str, *kinds: str) -> dict[str, str]:
    return {kind: pattern.format(kind=kind, KIND=kind.upper()) for kind in kinds}


MEMBERS = ("node", "edge", "link")  # A link is an edge with a key, where parallel ones are kept.
_TABLE = "FILE|COLUMN"

# The keywords of `read` that go to the reader of the network's file.
FILE_OPTIONS = {
    "format": Flag(FILE, str, "The file's format, if it is not recognised."),
    "source_column": Flag(FILE, str, "The column that holds one end of each edge.", "COLUMN"),
    "target_column": Flag(FILE, str, "The column that holds the other end.", "COLUMN"),
    "sheet": Flag(FILE, str, "The sheet to read from a workbook."),
    "network": Flag(FILE, str, "The network to read, of several. For OpenStreetMap: drive, bike or walk."),
    "delimiter": Flag(FILE, str, "The character between the columns."),
    "header": Flag(FILE, bool, "Whether the first row names the columns."),
    "encoding": Flag(FILE, str, "The encoding of the text, such as utf-8 or cp1252."),
    "layer": Flag(FILE, str, "The layer to read from a GIS file that has several."),
    "snap": Flag(FILE, float, "Join the ends of lines that are this close together.", "METRES"),
    "speeds": Flag(FILE, Path, "Speeds for OpenStreetMap, as rows of highway,speed in km/h.", "FILE"),
}
# The other keywords that `read` has and `Problem` has not.
READING_OPTIONS = {
    "reach": Flag(FILE, float, "Leave out points and outlines farther than this from every link.", "METRES"),
    "node_id": Flag(FILE, str, "The column of --node-table that holds the nodes.", "COLUMN"),
    "node_x": Flag(FILE, str, "The column of --node-table that holds x, or longitude.", "COLUMN"),
    "node_y": Flag(FILE, str, "The column of --node-table that holds y, or latitude.", "COLUMN"),
    "coordinates": Flag(FILE, Path, "Positions for plots and maps, as rows of node,x,y.", "FILE"),
    "largest_component": Flag(FILE, bool, "Keep only the largest component.", spelling="--largest-component"),
    "through_zones": Flag(NETWORK, bool, "Let paths pass through TNTP zones.", spelling="--through-zones"),
}
# The keywords of `Problem`. Groups come before the options that may name them.
OPTIONS = {
    "budget": Option(
        Shape.VALUE, {"": "B"}, Flag(PROBLEM, str, "The most to spend, such as 3 or 10%.", "B", "--budget -b")
    ),
    "reduce_to": Option(
        Shape.VALUE,
        {"": "beta"},
        Flag(PROBLEM, float, "With no budget, find the cheapest set that leaves this share of the value."),
    ),
    "raise_to": Option(
        Shape.VALUE,
        {"": "floor"},
        Flag(PROBLEM, float, "With no budget, find the cheapest set that lifts wiener or path to this."),
    ),
    "objective": Option(
        Shape.VALUE,
        {"": "metric"},
        Flag(PROBLEM, str, "How damage is measured: pairs (the default), harary, power, wiener or path."),
    ),
    "cutoff": Option(
        Shape.VALUE,
        {"": "L"},
        Flag(
            PROBLEM,
            str,
            "Count pairs farther apart than this as cut. Give a number, diameter or none. The default is 3 "
            "hops for the objective pairs without facilities, and otherwise none.",
            "L",
            "--cutoff -k",
        ),
    ),
    "p": Option(
        Shape.VALUE,
        {"": "p"},
        Flag(
            PROBLEM,
            float,
            "The base p of the objective power, in which a pair at distance d is worth p^d. By default 0.5.",
            spelling="--p",
        ),
    ),
    "penalty": Option(
        Shape.VALUE,
        {"": "M"},
        Flag(PROBLEM, float, "The distance that wiener and path count for a cut pair."),
    ),
    "source": Option(
        Shape.NODE,
        {"": "source"},
        Flag(PROBLEM, str, "For the objective path, the node at which it starts.", "NODE"),
    ),
    "target": Option(
        Shape.NODE,
        {"": "sink"},
        Flag(PROBLEM, str, "For the objective path, the node at which it ends.", "NODE"),
    ),
    "delete": Option(
        Shape.VALUE, {"": "deletes"}, Flag(PROBLEM, str, "What to delete: nodes (the default) or edges.")
    ),
    "directed": Option(
        Shape.SWITCH,
        {"": "directed"},
        Flag(
            NETWORK,
            bool,
            "Take each row for a one-way link, or ignore direction. By default the file is followed.",
            spelling="--directed/--undirected",
        ),
    ),
    "both_ways": Option(
        Shape.SWITCH,
        {"": "both_ways"} | by_kind("TWO_WAY_{KIND}S", "edge", "link"),
        Flag(
            PROBLEM,
            bool,
            "Delete both directions of a link together, or each direction alone.",
            spelling="--both-ways/--each-way",
        ),
    ),
    "whole_roads": Option(
        Shape.SWITCH,
        {"": "whole_roads"},
        Flag(
            PROBLEM, bool, "Delete all the links between two junctions as one. The default for OpenStreetMap."
        ),
    ),
    "groups": Option(
        Shape.GROUPS,
        by_kind("{kind}_group", *MEMBERS),
        Flag(PROBLEM, str, "What is deleted together, as rows of group,node or group,source,target.", _TABLE),
    ),
    "protect": Option(
        Shape.ELEMENTS,
        by_kind("PROTECTED_{KIND}S", *MEMBERS, "group"),
        Flag(PROBLEM, list[str], "Never delete this node, group or link. Repeatable.", "NODE"),
    ),
    "candidates": Option(
        Shape.ELEMENTS,
        by_kind("CANDIDATE_{KIND}S", *MEMBERS, "group"),
        Flag(PROBLEM, str, "Delete only from among these. COLUMN=VALUE,VALUE picks them by value.", _TABLE),
    ),
    "infected": Option(
        Shape.NODES,
        {"node": "INFECTED"},
        Flag(PROBLEM, list[str], "Count only the pairs that start at this node. Repeatable.", "NODE"),
    ),
    "no_through": Option(
        Shape.NODES,
        {"node": "NO_THROUGH_NODES"},
        Flag(NETWORK, list[str], "Paths may end at this node, but not pass through it. Repeatable.", "NODE"),
    ),
    "facilities": Option(
        Shape.NODES,
        {"node": "FACILITY_NODES"},
        Flag(
            PROBLEM,
            str,
            "Measure each node's route to the nearest of these. COLUMN=VALUE,VALUE picks them by value.",
            _TABLE,
        ),
    ),
    "paths": Option(
        Shape.VALUE,
        {"": "serves"},
        Flag(PROBLEM, str, "Which way routes run: to-facility as people go, or from-facility as water does."),
    ),
    "length": Option(
        Shape.BY_EDGE,
        {"edge": "length", "link": "link_length"},
        Flag(NETWORK, str, "Measure distance by this column. By default each edge is one hop.", "COLUMN"),
    ),
    "delay": Option(
        Shape.BY_EDGE,
        by_kind("{kind}_delay", "edge", "link"),
        Flag(PROBLEM, str, "Make a chosen edge this much longer, instead of deleting it.", "NUMBER|COLUMN"),
    ),
    "costs": Option(
        Shape.BY_ELEMENT,
        by_kind("{kind}_cost", *MEMBERS, "group"),
        Flag(PROBLEM, str, "Deletion costs, as rows of node,cost, source,target,cost or group,cost.", _TABLE),
    ),
    "default_cost": Option(Shape.VALUE, {}, Flag(PROBLEM, float, "The cost of whatever --costs leaves out.")),
    "population": Option(
        Shape.BY_NODE,
        {"node": "node_population"},
        Flag(PROBLEM, str, "Who needs a facility, as rows of node,population or a layer of homes.", _TABLE),
    ),
    "demand": Option(
        Shape.BY_PAIR,
        {"pair": "demand"},
        Flag(PROBLEM, Path, "The pairs that count, as rows of origin,destination,weight.", "FILE"),
    ),
    "scenarios": Option(
        Shape.SCENARIOS,
        {},
        Flag(SCENARIOS, Path, "What may fail, as rows of scenario,probability and a node or link.", "FILE"),
    ),
    "hazard": Option(
        Shape.VALUE,
        {},
        Flag(
            SCENARIOS,
            list[str],
            "A GeoTIFF of depths, polygons or a column of depths, with its return period. Repeatable.",
            "[YEARS=]SOURCE",
        ),
    ),
    "depth": Option(
        Shape.VALUE,
        {},
        Flag(SCENARIOS, float, "A link fails where the hazard is deeper than this. By default 0.3."),
    ),
    "failure": Option(
        Shape.BY_EDGE,
        by_kind("{kind}_failure_chance", "edge", "link"),
        Flag(SCENARIOS, str, "Each link fails by itself with this probability.", "P|COLUMN"),
    ),
    "success": Option(
        Shape.BY_ELEMENT,
        by_kind("{kind}_success_chance", *MEMBERS, "group"),
        Flag(SCENARIOS, str, "A deletion works only with this probability.", "P|COLUMN"),
    ),
    "samples": Option(
        Shape.VALUE,
        {"": "outage_samples"},
        Flag(SCENARIOS, int, "How many scenarios to draw for --failure and --success. By default 100."),
    ),
    "seed": Option(
        Shape.VALUE,
        {"": "outage_seed"},
        Flag(SCENARIOS, int, "The seed of the samples, and of every other random choice."),
    ),
    "risk": Option(
        Shape.VALUE,
        {"": "outage_risk"},
        Flag(SCENARIOS, str, "What to optimise: mean (the default), worst, or cvar:0.9 for the worst tenth."),
    ),
    "oneway": Option(
        Shape.COLUMN,
        {},
        Flag(NETWORK, str, "The column that marks one-way links, if its name is unusual.", "COLUMN"),
    ),
    "parallel": Option(
        Shape.VALUE, {}, Flag(NETWORK, str, "What to do with parallel links: merge them, or keep each one.")
    ),
    "include_closed": Option(
        Shape.SWITCH,
        {},
        Flag(NETWORK, bool, "Keep the links that are out of service.", spelling="--include-closed"),
    ),
    "node_table": Option(
        Shape.NODE_TABLE, {}, Flag(FILE, Path, "The nodes' names, positions and other columns.", "FILE")
    ),
    "names": Option(Shape.COLUMN, {}, Flag(FILE, str, "The column that names the nodes or edges.", "COLUMN")),
}
# Every keyword of `read` that has a flag.
FLAGS = FILE_OPTIONS | {keyword: option.flag for keyword, option in OPTIONS.items()} | READING_OPTIONS

LISTS = (Shape.NODES, Shape.ELEMENTS)
MAPPINGS = (Shape.GROUPS, Shape.BY_NODE, Shape.BY_EDGE, Shape.BY_ELEMENT, Shape.BY_PAIR)
# The options that may name a file.
TABLE_OPTIONS = tuple(
    keyword
    for keyword, option in OPTIONS.items()
    if option.shape in (*LISTS, *MAPPINGS, Shape.NODE_TABLE) and keyword != "length"
)
