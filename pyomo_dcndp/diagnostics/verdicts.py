"""What the checker reports: a pass, or a counter-example that can be stated again."""

from dataclasses import dataclass, field
from typing import Any

from ..problem import Problem
from ..result import json_value

FORMAT_VERSION = 1


@dataclass(frozen=True)
class CounterExample:
    """A problem on which the model and enumeration disagree.

    Attributes:
        problem: The problem.
        fault: ``invalid_cut``; ``loses_optimum``, if the model's optimum is worse than the true one or
            missing; or ``too_weak``, if the model accepts a set or a value that is not really there.
        explanation: What went wrong, in a sentence or two.
        deleted: The set that shows it.
        row: The invalid cut.
    """

    problem: Problem
    fault: str
    explanation: str
    deleted: list[Any]
    row: str | None = None

    def code(self) -> str:
        """Python that states the problem again."""
        return problem_code(self.problem)


@dataclass(frozen=True)
class Check:
    """The checker's verdict. It is true if no counter-example was found.

    Attributes:
        counter_example: The smallest one, or None.
        cases: The problems that were compared with enumeration.
        cuts: The rows that were tried against every feasible set.
        refused: For each `InputError` that building the model raised, the number of problems it left out.
        complete: False if the time limit or Ctrl-C came first.
    """

    counter_example: CounterExample | None
    cases: int
    cuts: int
    refused: dict[str, int] = field(default_factory=dict)
    complete: bool = True

    def __bool__(self) -> bool:
        return self.counter_example is None

    def to_dict(self) -> dict[str, Any]:
        """As JSON values, with the counter-example's problem as Python code."""
        found = self.counter_example
        example = found and vars(found) | {"problem": found.code()}
        fields = vars(self) | {"counter_example": example}
        return json_value({"format_version": FORMAT_VERSION, "passed": bool(self), **fields})

    def __str__(self) -> str:
        if found := self.counter_example:
            code = "\n".join(f"    {line}" for line in found.code().splitlines())
            return f"Counter-example, at problem {self.cases}:\n\n{code}\n\n{found.explanation}"
        cuts = f" and {self.cuts:,} cuts" if self.cuts else ""
        lines = [f"No counter-example in {self.cases:,} problems{cuts}."]
        lines += [f"{count:,} more were refused: {reason}" for reason, count in self.refused.items()]
        return "\n".join(lines + ["Stopped before the last problem."] * (not self.complete))


def problem_code(problem: Problem) -> str:
    defaults = {"objective": "pairs", "delete": "nodes", "directed": False}
    options = {name: given for name, given in problem.options().items() if defaults.get(name, ()) != given}
    keywords = ", ".join(
        f"{name}={getattr(given, '__name__', repr(given))}" for name, given in options.items()
    )
    return (
        f"graph = nx.empty_graph({list(problem.nodes)}{', nx.DiGraph' * problem.directed})\n"
        f"graph.add_edges_from({list(problem.edges)})\nproblem = dcndp.Problem(graph, {keywords})"
    )
