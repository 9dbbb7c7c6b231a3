"""What an answer says of each scenario, and of the loss that they bring on average."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.compact import ROUNDING
from ..problem.impact import rounded
from ..problem.numbers import plain
from ..problem.scenarios.estimate import Estimate
from ..problem.scenarios.outcomes import Scenarios
from ..problem.scenarios.problem import ScenarioProblem
from .tables import Table
from .terms import Terms
from .text import counted, label_text, rounded_text

_ROWS_SHOWN = 12


@dataclass(frozen=True)
class ScenarioValue:
    """One scenario, after the deletion.

    Attributes:
        name: What it is called.
        probability: How likely it is.
        objective: The value if it happens.
        loss: How much worse that is than the intact network with nothing deleted.
        stranded: The weight that was within reach in the intact network, and is not here.
        return_period: In years, if it was given one.
    """

    name: str
    probability: float
    objective: float
    loss: float
    stranded: float
    return_period: float | None
    _among: Scenarios = field(repr=False, compare=False)
    _place: int = field(repr=False, compare=False)

    @property
    def failed(self) -> list[Any]:
        """The nodes and the links that fail."""
        return self._among.failed(self._place)

    def to_dict(self, with_failed: bool = True) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if name[0] != "_" and value is not None}
        return fields | ({"failed": self.failed} if with_failed else {})


class UnderScenarios:
    """A set's values in the scenarios of its problem. They are worked out when they are asked for."""

    def __init__(self, problem: Problem, deleted: Array) -> None:
        compact = problem.compact
        assert isinstance(compact, ScenarioProblem)
        self.compact, self.deleted, self.scenarios = compact, deleted, compact.scenarios
        self.for_owner = compact.owner_decides(deleted)

    @property
    def intact_objective(self) -> float:
        return plain(self.compact.intact.value(self.compact.nothing()))

    @property
    def objective(self) -> float:
        return rounded(self.compact.risk_of(self.compact.values(self.deleted), self.for_owner))

    @property
    def expected_loss(self) -> float:
        return rounded(float(self.scenarios.probabilities @ self._losses()))

    @property
    def expected_stranded(self) -> float:
        return rounded(float(self.scenarios.probabilities @ self.compact.stranded(self.deleted)))

    @property
    def estimate(self) -> Estimate | None:
        return self.compact.estimate(self.deleted) if self.scenarios.sampling else None

    def values(self) -> list[ScenarioValue]:
        compact, scenarios = self.compact, self.scenarios
        columns = (
            scenarios.probabilities,
            compact.values(self.deleted),
            self._losses(),
            compact.stranded(self.deleted),
        )
        rows = zip(
            *(map(rounded, column.tolist()) for column in columns), scenarios.return_periods, strict=True
        )
        return [
            ScenarioValue(scenarios.name(at), probability, value, loss, stranded, plain(years), scenarios, at)
            for at, (probability, value, loss, stranded, years) in enumerate(rows)
        ]

    def fields(self, with_failed: bool) -> dict[str, Any]:
        """For JSON."""
        fields = {
            "risk": self.scenarios.risk.name,
            "intact_objective": self.intact_objective,
            "expected_loss": self.expected_loss,
            "scenarios": [value.to_dict(with_failed) for value in self.values()],
        }
        return fields | ({"estimate": self.estimate._asdict()} if self.estimate else {})

    def summary(self, terms: Terms) -> list[tuple[str, str]]:
        yearly = " a year" * any(self.scenarios.return_periods)
        loss, intact = terms.loss(self.expected_loss, ""), rounded_text(self.intact_objective)
        lines = [("Scenarios", risk_text(self.scenarios, self.for_owner))]
        if self.estimate:
            lines.append(("Estimate", estimate_text(self.estimate)))
        if not self.deleted.any():
            lines.append(("Loss", f"{loss}{yearly} on average, from {intact} in the intact network"))
        if terms.has_facilities:
            who = counted(self.expected_stranded, terms.who, "")
            lines.append(
                (
                    "Stranded",
                    f"{who} {terms.left_without}, {'in an average year' if yearly else 'on average'}",
                )
            )
        return lines

    def table(self) -> Table | None:
        """The listed scenarios; or, if they are many, those that add most to the expected loss."""
        if self.scenarios.sampling:
            return None
        values = self.values()
        shown = values
        if len(values) > _ROWS_SHOWN:
            shown = sorted(values, key=lambda value: -value.probability * value.loss)[:_ROWS_SHOWN]
        rows = [
            (
                label_text(value.name),
                f"{value.probability:.4g}",
                *map(rounded_text, (len(value.failed), value.objective, value.loss, value.stranded)),
            )
            for value in shown
        ]
        more = [(f"and {len(values) - len(rows)} more", *[""] * 5)] * (len(values) > len(rows))
        return [("Scenario", "Probability", "Failed", "Objective", "Loss", "Stranded"), *rows, *more]

    def _losses(self) -> Array:
        losses = np.abs(self.compact.values(self.deleted) - self.intact_objective)
        return np.where(losses > ROUNDING * self.intact_objective, losses, 0.0)


def risk_text(scenarios: Scenarios, for_owner: bool) -> str:
    """How the objective sums the scenarios up."""
    level, some = (
        scenarios.risk.level,
        counted(len(scenarios), "samples" if scenarios.sampling else "scenarios"),
    )
    if not level:
        return f"the objective is the mean over {some}"
    share = "worst" if level == 1 else f"mean of the worst {100 * (1 - level):.6g}%"
    whose = "where the damage is greatest" if for_owner else "where the network holds up best"
    return f"the objective is the {share} of {some}: {whose}"


def estimate_text(estimate: Estimate) -> str:
    text = f"{estimate.objective:.6g} on {estimate.samples} fresh samples"
    if estimate.low is None or estimate.high is None:
        return f"{text}; a worse case may not have been drawn"
    return f"{text}; the true value is from {estimate.low:.6g} to {estimate.high:.6g}, with 95% confidence"
