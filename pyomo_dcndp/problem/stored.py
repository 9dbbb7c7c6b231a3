"""What a file keeps of a problem."""

from typing import Any

from ..graph.metadata import TO_FACILITY
from .definition import Problem
from .links import AS_STORED

FORMAT_VERSION = 3  # Of the `.dat` files and saved results that are written.
FORMAT_VERSIONS = range(1, FORMAT_VERSION + 1)  # Of those that are read.


def stored_options(problem: Problem) -> dict[str, Any]:
    """`problem.options()`, for a graph that carries no defaults of its own."""
    options = problem.options()
    for keyword, usual in (("no_through", []), ("paths", TO_FACILITY), *AS_STORED.items()):
        if options.get(keyword) == usual:
            del options[keyword]
    return options | ({"whole_roads": True} if problem.parts.elements.whole_roads else {})
