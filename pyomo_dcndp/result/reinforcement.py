"""The answer of `fortify` when there are scenarios and no attacker."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from ..problem import Problem
from ..problem.scenarios.reinforced import reinforced
from .answers import Result
from .fortification import Fortification
from .scenarios import UnderScenarios
from .text import describe_change, rounded_text


@dataclass(frozen=True)
class Reinforcement(Fortification):
    """What to reinforce, so that it fails in no scenario. Nothing is deleted.

    `objective` is the value under the problem's risk measure with `fortified` reinforced, and
    `undefended_objective` that with nothing reinforced. `initial_objective` is that of the intact network.
    `scenarios`, `expected_loss` and `estimate` are after the reinforcement. The baseline reinforces the
    elements that avert most alone, for their cost.

    Attributes:
        undefended_expected_loss: The mean loss over the scenarios with nothing reinforced.
    """

    undefended_expected_loss: float = 0
    baseline_heading: ClassVar[str] = "By the ranking alone"

    @cached_property
    def reinforced(self) -> Problem | None:
        """The problem in whose scenarios nothing fails that is reinforced."""
        return self.problem and reinforced(self.problem, self.problem.mask(self.fortified or ()))

    @property
    def under_scenarios(self) -> UnderScenarios | None:
        problem = self.reinforced
        return None if problem is None else UnderScenarios(problem, problem.compact.nothing())

    def _fields(self) -> dict[str, Any]:
        return {name: value for name, value in super()._fields().items() if name != "reinforced"}

    def _outcome_lines(self) -> list[tuple[str, str]]:
        lines = [line for line in Result.summary(self) if line[0] not in ("Deleted", "Delayed", "Cost")]
        undefended = describe_change(self.undefended_objective, self.initial_objective or 0)
        loss = rounded_text(self.undefended_expected_loss)
        return [*lines, ("Undefended", f"{undefended}, with a loss of {loss} on average")]

    def _baseline_text(self) -> str:
        return "reinforcing those that avert most alone"
