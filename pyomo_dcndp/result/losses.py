"""Who loses: each node's value before and after a deletion."""

from typing import Any

from ..errors import whole_number
from ..problem import Problem
from ..problem.impact import Impact, Loss, impact
from .answers import Evaluation, Result, json_value, problem_and_mask
from .naming import node_text
from .tables import Table, html_table, text_table
from .text import rounded_text

_ROWS_SHOWN = 20


class Losses(list[Loss]):
    """A `Loss` per node, the greatest first. It prints as a table, and ``pandas.DataFrame`` takes it.

    Attributes:
        stranded: The weight of the pairs that the deletion parts, or puts beyond the cut-off. With
            facilities, the people who lose all of them.
        within_reach: The weight of the pairs, or the people, that were within the cut-off before.
        stranded_damage: The part of the damage that is theirs: for `wiener` and `path`, their penalty
            less their old distance.
        detoured_damage: The rest, from the pairs that go a longer way.
        problem: The problem.
    """

    def __init__(self, problem: Problem, found: Impact) -> None:
        super().__init__(sorted(found.losses, key=lambda loss: -loss.loss))
        self.problem, self.stranded, self.within_reach = problem, found.stranded, found.within_reach
        self.stranded_damage, self.detoured_damage = found.stranded_damage, found.detoured_damage

    def to_dicts(self) -> list[dict[str, Any]]:
        """Each loss as JSON values, with the node's name if it has one."""
        names = self.problem.names
        return [
            json_value(loss._asdict() | ({"name": names[loss.node]} if loss.node in names else {}))
            for loss in self
        ]

    def __str__(self) -> str:
        return text_table(self._table())

    def _repr_html_(self) -> str:
        return html_table(self._table())

    def _table(self) -> Table:
        losing = [loss for loss in self if loss.loss or loss.cut_off]
        rows = [
            (
                node_text(loss.node, self.problem),
                *map(rounded_text, (loss.before, loss.after, loss.loss)),
                "deleted" if loss.deleted else "cut off" if loss.cut_off else "",
            )
            for loss in losing[:_ROWS_SHOWN]
        ]
        more = [(f"and {len(losing) - len(rows)} more", "", "", "", "")] * (len(losing) > len(rows))
        return [("Node", "Before", "After", "Loss", ""), *rows, *more]


def losses(result: Result | Evaluation, *, threads: int = 1) -> Losses:
    """Each node's value before and after the deletion of a result or an evaluation, exactly."""
    problem, deleted = problem_and_mask(result)
    return Losses(problem, impact(problem, deleted, whole_number(threads, "The number of threads", 1, 1024)))
