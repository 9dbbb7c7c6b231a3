"""Whether a saved run answered the question that its settings ask today.

A run's id covers its settings, but not the defaults of the release that did it, nor a shapefile's .dbf.
"""

import hashlib
import json
import math
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ...errors import InputError, InputWarning
from .folder import Folder
from .jobs import Job

if TYPE_CHECKING:
    from ...problem import Problem

_NO_PART_OF_IT = ("format_version", "B", "node_name", "edge_name", "link_name")


def fingerprint(problem: "Problem") -> str:
    """Of the network and all that is asked of it, but for the budget."""
    from ...dat.schema import to_data

    data = sorted(
        (name, repr(value)) for name, value in to_data(problem).items() if name not in _NO_PART_OF_IT
    )
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:20]


def refuse_other_questions(jobs: Iterable[Job], folder: Folder) -> None:
    """Before any run is added to those that the folder holds."""
    checked = set()
    for job in jobs:
        if "result" not in (record := folder.record(job.id) or {}):
            continue
        settings = job.settings()
        asked = [settings.get("graph"), settings.get("files"), {**job.problem, "budget": None}]
        if (key := repr([*asked, record.get("question")])) in checked:
            continue
        checked.add(key)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            problem = job.load()
        if (
            record["question"] != fingerprint(problem)
            if "question" in record
            else _was_other(problem, record)
        ):
            raise InputError(
                f"The runs of {job.instance} in {folder.path} answered another question than the plan "
                "asks now, as a default or a file has changed. Give a new folder, or state the old defaults "
                "in the plan, as CHANGELOG.md lists them."
            )


def _was_other(problem: "Problem", record: Mapping[str, Any]) -> bool:
    """For a run with no fingerprint. The releases that saved those followed only the options given."""
    import numpy as np

    from ...graph.stated.building import build_graph
    from ...result import evaluate

    graph, variant = problem.parts.graph, problem.parts.variant
    given, is_map = graph.link_options, graph.source.keyed and bool(graph.source.file)
    if is_map or not math.isclose(evaluate(problem, []).objective, record["result"]["initial_objective"]):
        return True
    tables = [
        file["name"].lower() for role, file in record["settings"].get("files", {}).items() if role != "graph"
    ]
    if any(name.endswith((".geojson", ".json", ".gpkg", ".shp", ".zip")) for name in tables):
        return True  # Points went to other nodes.
    if variant.facilities is not None and (problem.objective, problem.parts.stated["cutoff"]) == (
        "pairs",
        "default",
    ):
        return True  # The cut-off was 3 hops.
    then = given._replace(
        directed=bool(given.directed),
        oneway=given.oneway or False,
        both_ways=list(graph.edges)
        if given.both_ways is True and given.directed
        else given.both_ways or False,
        parallel=given.parallel or "merge",
        include_closed=True,
    )
    try:
        old = build_graph(graph.source, then)
    except InputError:
        return True
    arrays = ("ends", "lengths", *["reverse"] * (problem.delete == "edges"))
    return old.directed != graph.directed or not all(
        np.array_equal(getattr(old, name), getattr(graph, name)) for name in arrays
    )
