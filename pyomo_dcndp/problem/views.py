"""Between the arrays of `problem.compact` and the nodes, edges and elements that the user knows."""

from collections.abc import Hashable
from typing import Any

from ..graph.compiled.jit import Array
from .definition import Problem
from .transforms.facilities import HUB


def variant_features(problem: Problem) -> dict[str, str]:
    """What the problem has that a model written on its graph alone would miss, and what to call it."""
    variant = problem.parts.variant
    present = {
        "groups": problem.parts.elements.groups and "groups",
        "both ways": problem.both_ways and "links that are closed both ways",
        "whole roads": problem.parts.elements.is_road.any() and "whole roads",
        "parallel links": problem.parts.graph.keys and "parallel links that are kept",
        "no through": variant.no_through is not None and "nodes that paths may not pass",
        "facilities": variant.facilities is not None and "facilities",
        "delays": variant.delay is not None and "delays",
        "scenarios": problem.parts.scenarios is not None and "scenarios",
    }
    return {feature: words for feature, words in present.items() if isinstance(words, str)}


def affected(problem: Problem, deleted: Array) -> Array:
    """A mask over the elements as one over the user's nodes, or edges, whichever are deleted."""
    return deleted[problem.parts.elements.owner]


def solved_labels(problem: Problem) -> list[Hashable]:
    """For each node of `problem.compact`, the label of the node that it stands for.

    Under scenarios the node 7 is `7@1` in the first copy of the graph, `7@2` in the second, and so on.
    """
    compact = problem.compact.copies
    origins = compact.origins.tolist()
    if not compact.copy_of:
        return [HUB if at < 0 else problem.nodes[at] for at in origins]
    size = int((compact.copy_of.origins >= 0).sum())
    return [HUB if at < 0 else f"{problem.nodes[at]!r}@{1 + node // size}" for node, at in enumerate(origins)]


def by_element(problem: Problem, values: Array) -> dict[Any, Any]:
    """An array over the elements of `problem.compact`, by the user's labels."""
    return dict(zip(problem.elements, values[: problem.compact.dummy].tolist(), strict=True))
