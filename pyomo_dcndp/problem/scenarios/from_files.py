"""Scenarios from tables, from hazard maps and from columns of depths."""

import os
from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.labelled import LabelledGraph
from .listing import Scenario


def table_scenarios(graph: LabelledGraph, given: Any, notes: list[str]) -> Any:
    """What a file or a data frame lists. Scenarios in any other form are given back as they are."""
    if not (isinstance(given, str | os.PathLike) or hasattr(given, "to_csv")):
        return given
    from ...io.tables.scenario_table import read_scenarios

    network = graph.to_networkx()
    scenarios = read_scenarios(given, network)
    notes += network.graph.get("dcndp_notes", ())
    return scenarios


def hazard_scenarios(graph: LabelledGraph, given: Any, depth: Any, notes: list[str]) -> list[Scenario]:
    """One for each hazard. A single one with no return period is certain."""
    if given is None:
        if depth is not None:
            raise InputError("--depth is the depth at which a link fails in a flood. Give --hazard too.")
        return []
    from ...io.hazards.exposure import Exposure
    from ...io.hazards.hazard import hazards_in

    exposure, scenarios = Exposure(graph, depth, notes), []
    for hazard in hazards_in(given):
        links = [graph.edges[at] for at in np.flatnonzero(exposure.failed(hazard)).tolist()]
        probability = 1.0 if hazard.years is None else None
        scenarios.append(Scenario(hazard.name, probability, links=links, return_period=hazard.years))
    if depth is not None and not exposure.depth_was_used:
        raise InputError("--depth does not apply to polygons: a link fails if it touches one. Leave it out.")
    return scenarios
