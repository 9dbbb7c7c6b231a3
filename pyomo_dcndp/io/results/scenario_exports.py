"""What an answer says of its scenarios, as rows of a table and as values for a map."""

from typing import Any

import numpy as np

from ...problem.impact import impact, rounded
from ...result import Evaluation, Result, problem_and_mask

_MOST_COLUMNS = 12  # With more scenarios than this, a layer has only what they come to on average.
Record = dict[str, Any]


def scenario_rows(answer: Evaluation) -> list[Record]:
    """One for each scenario. `expected_loss` is the mean over them all, and so is the same in every row."""
    (problem, deleted), expected_loss = problem_and_mask(answer), answer.expected_loss
    rows = []
    for at, value in enumerate(answer.scenarios or ()):
        cut_off = [loss.node for loss in impact(problem, deleted, scenario=at).losses if loss.cut_off]
        rows.append(
            {
                "scenario": value.name,
                "return_period": value.return_period,
                "probability": value.probability,
                "failed": len(value.failed),
                "objective": value.objective,
                "loss": value.loss,
                "expected_loss": expected_loss,
                "stranded": value.stranded,
                "cut_off": len(cut_off),
                "cut_off_nodes": cut_off,
            }
        )
    return rows


def scenario_marks(answer: Evaluation | Result) -> tuple[list[Record], list[Record]]:
    """For each node and each edge: its chances over all the scenarios, and then its lot in each."""
    problem, deleted = problem_and_mask(answer)
    scenarios = problem.parts.scenarios
    assert scenarios
    nodes: dict[str, Any] = dict.fromkeys(
        ("expected_loss", "cut_off_probability", "failure_probability"), 0.0
    )
    edges: dict[str, Any] = {"failure_probability": 0.0}
    for at, probability in enumerate(scenarios.probabilities.tolist()):
        outcome, losses = scenarios[at], impact(problem, deleted, scenario=at).losses
        loss, cut_off = np.array([each.loss for each in losses]), np.array([each.cut_off for each in losses])
        failed = outcome.links | outcome.nodes[problem.parts.graph.ends].any(axis=1)
        nodes["expected_loss"] += probability * loss
        nodes["cut_off_probability"] += probability * cut_off
        nodes["failure_probability"] += probability * outcome.nodes
        edges["failure_probability"] += probability * failed
        if not scenarios.sampling and at < len(scenarios.given) <= _MOST_COLUMNS:
            name = scenarios.name(at)
            nodes |= {f"loss {name}": loss, f"cut_off {name}": cut_off}
            edges[f"failed {name}"] = failed
    if not nodes["failure_probability"].any():
        del nodes["failure_probability"]
    return _records(nodes), _records(edges)


def _records(columns: dict[str, Any]) -> list[Record]:
    lists = (c.tolist() if c.dtype == np.bool_ else map(rounded, c.tolist()) for c in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
