"""When to look for rows, where, and how hard."""

import dataclasses
from collections.abc import Callable

import numpy as np

from ...formulations.odd_holes import OddHoles
from ...graph.compiled.jit import Array
from ...run import Run
from ...separation.family import SeparationOptions
from ...separation.projection import ProjectedRows
from ...separation.rows import Rows
from ...solvers.scaling import FEASIBILITY
from ..settings import Settings
from .reading import ModelReading
from .user_callbacks import Owned, callbacks_of, user_rows

Filter = Callable[[Rows, float], Rows]
THESIS_CUT_LIMIT = 150
_STEP_TOWARDS_LP = 0.3
_ROUNDS_IN_TREE = 2
_MOST_ROOT_ROUNDS = 200
_WORTHWHILE = 1e-4


class CutManager:
    """Each block's lazy family and the user's separators, under one policy."""

    def __init__(self, reading: ModelReading, settings: Settings, run: Run) -> None:
        self.reading, self.run = reading, run
        self.separators = callbacks_of(reading, "separators", settings.separators)
        self.strengtheners = [
            Owned(OddHoles(block.model), block) for block in reading.blocks if settings.odd_holes
        ]
        self.lazy_blocks = [block for block in reading.blocks if block.lazy]
        self.projected = all(isinstance(block.family, ProjectedRows) for block in reading.blocks)
        self._trees = settings.separation == "trees"
        self._limit = settings.cut_limit or (THESIS_CUT_LIMIT if self._trees else None)
        self._node, self._values = -1, list[float]()
        self._centre: Array | None = None

    def at_candidate(self, point: Array, run: Run | None = None) -> Rows:
        """Every candidate is searched in full until branching begins; after that the limit applies."""
        options = SeparationOptions(run or self.run, limit=self._limit if self._node > 1 else None)
        own = self._family_rows(point, options)
        return Rows.stack([own, user_rows(self.reading, self.separators, point, True)])

    def at_lp_optimum(self, point: Array) -> Rows:
        """All that is violated, for an LP bound."""
        return Rows.stack(
            [self._family_rows(point, SeparationOptions(self.run, exact=True)), self._user_rows(point)]
        )

    def at_fraction(self, point: Array, node: int, root: bool, violated: Filter) -> Rows:
        """Rows that `violated` lets through, or none if another round at this node would not pay."""
        if node != self._node:
            self._node, self._values = node, []
        self._values.append(float(self.reading.program.cost @ point))
        if self._stalled() if root else len(self._values) > _ROUNDS_IN_TREE:
            return Rows.of()
        options = SeparationOptions(self.run, trees=self._trees, limit=self._limit)
        rows = Rows.of()
        if root and self.projected:
            rows = violated(self._family_rows(self._stabilised(point), options), _WORTHWHILE)
        if not rows:
            self._centre = point if root else None
            rows = violated(self._family_rows(point, options), 10 * FEASIBILITY if root else _WORTHWHILE)
        return Rows.stack([rows, violated(self._user_rows(point), _WORTHWHILE)])

    def _stabilised(self, point: Array) -> Array:
        """LP points jump about. Cuts made between them and their running average cut far deeper."""
        centre = np.zeros_like(point) if self._centre is None else self._centre
        self._centre = centre + _STEP_TOWARDS_LP * (point - centre)
        return self._centre

    def _stalled(self) -> bool:
        values, patience = self._values, 5
        if len(values) <= 3 * patience:
            return False
        lately, in_all = values[-1] - values[-1 - patience], values[-1] - values[1]
        return len(values) > _MOST_ROOT_ROUNDS or lately <= 2e-4 * in_all

    def _family_rows(self, point: Array, options: SeparationOptions) -> Rows:
        parts = []
        for block in self.lazy_blocks:
            assert block.family is not None
            columns = np.r_[block.x, block.own]
            rows = block.family.rows(point[columns], options)
            parts.append(dataclasses.replace(rows, column=columns[rows.column]))
        return Rows.stack(parts)

    def _user_rows(self, point: Array) -> Rows:
        return user_rows(self.reading, [*self.separators, *self.strengtheners], point, False)
