"""What is left of a file's problem once options override it, or only its largest component is kept."""

from typing import Any

import networkx as nx

from ..errors import InputError
from ..options import LISTS, MAPPINGS, OPTIONS, Shape
from ..problem import Problem, plain
from ..problem.goal import GOALS
from .schema import subset


def without_default_penalty(stored: dict[str, Any], graph: "nx.Graph[Any]") -> dict[str, Any]:
    """A file holds the default as a number, which would not follow new lengths or delays."""
    longest = max((d.get("length", 1) + d.get("delay", 0) for *_, d in graph.edges(data=True)), default=0)
    is_default = stored.get("objective") in ("wiener", "path") and stored.get("penalty") == len(graph) * (
        longest or 1
    )
    return {name: value for name, value in stored.items() if not (is_default and name == "penalty")}


def overridden(stored: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    stale = [*GOALS] if any(goal in given for goal in GOALS) else []
    stale += ["scenarios"] if given.get("hazard") is not None else []
    in_hops = "length" not in stored and stored.get("objective", "pairs") == "pairs"
    if given.get("length") is not None and in_hops and stored.get("cutoff") == 3:
        stale.append("cutoff")
    if given.get("objective", stored.get("objective")) != stored.get("objective"):
        stale += ["p", "source", "target"]
        stale += [] if given["objective"] in ("wiener", "path") else ["penalty"]
    return {name: value for name, value in stored.items() if name not in stale} | given


def override_notes(stored: dict[str, Any], given: dict[str, Any], problem: Problem) -> list[str]:
    """On the file's numbers that were meant for another objective or other lengths."""
    notes = []
    changed = "length" in given or problem.objective != stored.get("objective", "pairs")
    if changed and problem.cutoff is not None and problem.cutoff == stored.get("cutoff"):
        if "cutoff" not in given:
            notes.append(
                f"The file's cut-off of {problem.cutoff} still applies. To change it, give --cutoff."
            )
    if "penalty" in stored and "penalty" not in given and problem.penalty not in (None, stored["penalty"]):
        notes.append(
            f"The file's penalty of {plain(stored['penalty'])} was the default, which is now "
            f"{problem.penalty}. To set another, give --penalty."
        )
    return notes


def within(stored: dict[str, Any], graph: "nx.Graph[Any]") -> dict[str, Any]:
    """A file's data, less what it says of nodes that are not in the graph."""

    def present(key: Any) -> bool:
        return key in graph or (isinstance(key, tuple) and all(end in graph for end in key[:2]))

    kept = dict(stored)
    if "groups" in stored:
        kept["groups"] = [row for row in stored["groups"] if present(row[1])]
    groups = {name for name, _ in kept.get("groups", ())}
    for keyword, value in stored.items():
        shape = OPTIONS[keyword].shape
        if shape in (*LISTS, *MAPPINGS) and shape not in (Shape.GROUPS, Shape.BY_EDGE):
            named = groups if shape in (Shape.ELEMENTS, Shape.BY_ELEMENT) else ()
            kept[keyword] = subset(value, [key for key in value if present(key) or key in named])
    if "scenarios" in stored:
        kept["scenarios"] = [
            each._replace(nodes=list(filter(present, each.nodes)), links=list(filter(present, each.links)))
            for each in stored["scenarios"]
        ]
    if isinstance(stored.get("both_ways"), list):
        kept["both_ways"] = list(filter(present, stored["both_ways"]))
    for keyword, what in (("infected", "infected node"), ("facilities", "facility")):
        if kept.get(keyword) == []:
            raise InputError(f"No {what} is in the largest component. Leave out --largest-component.")
    return kept
