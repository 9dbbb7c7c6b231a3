"""Scenarios as the network's owner sees them: what may be reinforced, and what fails once it is."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...graph.compiled.jit import Array
from ..definition import Problem, from_parts
from .outcomes import Outcome, Scenarios
from .problem import ScenarioProblem


@dataclass(frozen=True, eq=False)
class _Reinforced(Scenarios):
    sound: Outcome = dataclasses.field(kw_only=True)  # The links and the nodes that never fail.

    def __getitem__(self, at: int) -> Outcome:
        links, nodes, spared = super().__getitem__(at)
        return Outcome(links & ~self.sound.links, nodes & ~self.sound.nodes, spared)


def reinforced(problem: Problem, elements: Array) -> Problem:
    """The problem in whose scenarios these elements do not fail. It is for evaluating, not for storing."""
    compact, graph = scenario_problem(problem), problem.parts.graph
    members = elements[problem.parts.elements.owner]
    sound = Outcome(members, np.zeros(len(graph.nodes), np.bool_))
    if problem.delete == "nodes":
        sound = Outcome(np.zeros(len(graph.ends), np.bool_), members)
    given = {field.name: getattr(compact.scenarios, field.name) for field in dataclasses.fields(Scenarios)}
    scenarios = _Reinforced(**given, sound=sound)
    return from_parts(problem.parts, scenarios=scenarios, compact=compact.under(scenarios))


def scenario_problem(problem: Problem) -> ScenarioProblem:
    assert isinstance(problem.compact, ScenarioProblem)
    return problem.compact


def what_fails(problem: Problem) -> set[str]:
    """`nodes`, `edges`, both or neither."""
    scenarios = problem.parts.scenarios
    if not scenarios:
        return set()
    links = any(len(each.links) for each in scenarios.given) or (
        scenarios.sampling and scenarios.sampling.failure
    )
    nodes = any(len(each.nodes) for each in scenarios.given)
    return {kind for kind, fails in (("nodes", nodes), ("edges", links)) if fails}


def may_fail(problem: Problem) -> Array:
    """By element: whether any of its nodes or links fails in some scenario."""
    scenarios, elements = scenario_problem(problem).scenarios, problem.parts.elements
    found = np.zeros(elements.count, np.bool_)
    for at in range(len(scenarios)):
        outcome = scenarios[at]
        found[elements.owner[outcome.nodes if elements.on_nodes else outcome.links]] = True
    return found


def about_what_fails(problem: Problem) -> Problem:
    """The problem about links, if only they fail, and nothing says that it is about nodes."""
    parts = problem.parts
    has_goal = any(value is not None for value in parts.goal)
    if parts.stated.get("delete") or has_goal or what_fails(problem) != {"edges"}:
        return problem
    options = problem.options()
    if any(name in options for name in ("protect", "candidates", "costs", "groups", "success")):
        return problem
    return from_parts(problem.replace(delete="edges").parts, notes=parts.notes)


def choosable(problem: Problem) -> Array:
    """By element: whether it may be reinforced."""
    parts = problem.parts
    return ~parts.protected if parts.candidates is None else parts.candidates & ~parts.protected


def require_no_attacker(problem: Problem) -> None:
    """Refuse what only an attacker gives a meaning to."""
    goal = next((name for name, value in problem.parts.goal._asdict().items() if value is not None), None)
    if goal:
        raise InputError(
            f"`fortify` cannot take both scenarios and an attacker's `{goal}`. Leave out "
            f"--{goal.replace('_', '-')} to reinforce against the scenarios, or leave out the scenarios to "
            "protect against an attacker. What the defence may cost is --defence."
        )
    sampling = scenario_problem(problem).scenarios.sampling
    if sampling and sampling.success:
        raise InputError(
            "`success` is the chance that an attacker's deletion works, and reinforcement has no attacker. "
            "Give `failure` for the chance that a link fails."
        )
    require_elements_that_fail(problem)


def require_elements_that_fail(problem: Problem) -> None:
    if (kinds := what_fails(problem)) and problem.delete not in kinds:
        (kind,) = kinds
        raise InputError(
            f"Only {kind} fail in these scenarios, but the problem is about {problem.delete}. Give --delete "
            f"{kind} to reinforce them."
        )
