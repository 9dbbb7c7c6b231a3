"""A Pyomo model, as it is now, read into a program whose leading columns the engine understands."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.visitor import replace_expressions

from ...errors import InputError
from ...formulations.blocks import built_blocks
from ...formulations.ignored_edits import Snapshot
from ...formulations.indexing import Model
from ...graph.compiled.jit import Array
from ...problem.compact import ROUNDING
from ...run import Run
from ...separation.rows import Row, Rows
from ...solvers.program import Columns, Program, Quadratic
from .block_reading import VALID_CUTS, BlockReading, ReadAgain
from .components import branching, check_components, only_objective, ordered_sets, own_callbacks, written_rows


def read_blocks(model: Model) -> list[BlockReading]:
    blocks = [BlockReading(block) for block in built_blocks(model)]
    if not blocks:
        raise InputError(
            "Give a Problem; or a model from dcndp.build, or from create_instance on a dcndp abstract "
            "model; or a model that holds such models as active blocks."
        )
    return blocks


class ModelReading:
    """Columns are every block's x, then every block's connectivity variables, then any others.

    The program always minimises: the model's objective is `sign * (cost @ z + offset)`. If that
    has quadratic terms, one last column stands for their sum, and the row `epigraph` bounds it from below.
    Say `with_separators` if there will be any besides the model's own.
    """

    refuted = False  # A separator has returned False, which is a row that no set meets.
    before_callbacks: Snapshot | None = None  # Taken when a function of the user's is first called.

    def __init__(self, model: Model, relaxed: bool = False, with_separators: bool = False) -> None:
        while True:
            with suppress(ReadAgain):
                self._read(model, relaxed, with_separators)
                return

    def _read(self, model: Model, relaxed: bool, with_separators: bool) -> None:
        self.model, self.blocks = model, read_blocks(model)
        check_components(model, for_solver=True)
        first = self.blocks[0]
        # The block whose set is the answer. A model of several scenarios has none.
        self.main = first if first.model is model or len(self.blocks) == 1 else None
        self.columns = Columns([])
        for block in self.blocks:
            block.x = self._new_columns(block.x_variables)
        self.x = slice(0, len(self.columns.variables))
        for block in self.blocks:
            block.own = self._new_columns(block.own_variables)
        self.own = slice(self.x.stop, len(self.columns.variables))

        self.objective = only_objective(model)
        self.sign = 1 if self.objective.is_minimizing() else -1
        products: list[tuple[int, int, float]] = []
        columns, values, constant = self.columns.linear(self.objective.expr, self.objective, products)
        self.offset = self.sign * constant
        quadratics: list[Quadratic] = []
        rows, equal, self.origins = self._read_rows(quadratics)
        sos = ordered_sets(model, self.columns)
        self._require_own_variables()
        holders = [model, *(block.model for block in self.blocks)]
        if with_separators or any(own_callbacks(holder, "separators") for holder in holders):
            self._allow_for_separators()
        self.epigraph = None
        if products:
            unit, last = max(abs(value) for *_, value in products), len(self.columns.variables)
            self.columns.include(_stand_ins(1))
            terms = [(i, j, -self.sign * value / unit) for i, j, value in products]
            self.epigraph = Quadratic.of(self.objective.name, [*terms, (last, -1, 1.0)])
            quadratics.append(self.epigraph)
            columns, values = [*columns, last], [*values, self.sign * unit]
        self.columns.closed = True
        cost = np.bincount(np.array(columns, np.int64), values, len(self.columns.variables)).astype(float)
        bounds, hints = self.columns.bounds(relaxed), branching(model, self.columns.variables)
        self.program = Program(cost * self.sign, *bounds, rows, equal, tuple(quadratics), sos, hints)
        self._require_binary_x(relaxed)

        for block in self.blocks:
            self._find_rewards(block)
        exact = [block for block in self.blocks if block.exact]
        self.exact = len(exact) == len(self.blocks)
        # The columns whose values follow from the set. The others come from the solver.
        self.determined = np.arange(len(cost)) < self.x.stop
        for block in exact:
            self.determined[block.own] = True
        self.has_other_variables = not self.determined.all()
        # The rows that a candidate must be checked against: the graph meets those of an exact block.
        met = set[int]().union(*(block.own_rows for block in exact))
        unknown = np.array([id(origin.expr) not in met for origin in self.origins], np.bool_)
        turned = rows.select(unknown & equal)
        turned = Rows(turned.first, turned.column, -turned.value, -turned.lower)
        self.user_rows = Rows.stack([rows.select(unknown), turned])
        self._split_objective([b for b in exact if b.states_connectivity and not products])

    @property
    def formulation(self) -> str:
        return "+".join(dict.fromkeys(block.formulation for block in self.blocks))

    def _new_columns(self, variables: list[Any]) -> slice:
        start = len(self.columns.variables)
        self.columns.include(variables)
        if len(self.columns.variables) != start + len(variables):
            raise InputError("Two blocks share a variable. Give each its own, and link them by rows.")
        return slice(start, len(self.columns.variables))

    def _read_rows(self, quadratics: list[Quadratic]) -> tuple[Rows, Array, list[Any]]:
        """The linear rows, which are equations, and the Pyomo row behind each."""
        rows: list[Row] = []
        equal: list[bool] = []
        origins: list[Any] = []
        for constraint in written_rows(self.model):
            bounded = constraint.to_bounded_expression()
            found, is_equation = self.columns.rows(bounded, constraint, False, quadratics)
            rows += found
            equal += [is_equation] * len(found)
            origins += [constraint] * len(found)
        return Rows.of(rows), np.array(equal, np.bool_), origins

    def _require_own_variables(self) -> None:
        """Pyomo lets a row use the variable of any model, such as the one that this was cloned from."""
        for variable in self.columns.variables[self.own.stop :]:
            if variable.model() is not self.model.model():
                raise InputError(
                    f"The model uses a variable `{variable.name}` that was deleted, or belongs to another "
                    "model. Write its rows and objective with this model's own variables."
                )

    def _allow_for_separators(self) -> None:
        """Their rows may use any variable, and in a complete model may say anything of it."""
        self.columns.include(
            v for v in self.model.component_data_objects(pyo.Var, active=True) if not v.fixed
        )
        for block in self.blocks:
            if not block.lazy:
                block.edit = block.edit or "It has separators"

    def _require_binary_x(self, relaxed: bool) -> None:
        program = self.program
        lower, upper = program.lower[self.x], program.upper[self.x]
        fractional = ~program.integer[self.x] & ((lower != upper) | (lower != np.round(lower)))
        if (wrong := (fractional & (not relaxed)) | (lower < 0) | (upper > 1)).any():
            x = self.columns.variables[wrong.argmax()]
            raise InputError(
                f"Every x must be binary, but `{x.name}` is fixed at {x.value}. Fix it at 0 or 1."
                if x.fixed
                else f"Every x must be binary, but `{x.name}` is not. For the LP's bound, use dcndp.bound."
            )

    def _find_rewards(self, block: BlockReading) -> None:
        program, rows = self.program, self.program.rows
        if (program.cost[block.own] < 0).any():
            block.note_reward(f"The objective `{self.objective.name}`")
        block.check_bounds(program.lower[block.own], program.integer[block.own])
        own = (rows.column >= block.own.start) & (rows.column < block.own.stop)
        helps = own & ((rows.value > 0) | (program.equal[rows.row_of_entry] & (rows.value < 0)))
        for number in np.flatnonzero(rows.sum_by_row(helps)).tolist():
            row = self.origins[number]
            declared_valid = block.lazy and row.parent_component().local_name == VALID_CUTS
            if block.exact or block.lazy:
                if id(row.expr) not in block.own_rows and not declared_valid:
                    block.note_reward(f"The row `{row.name}`")
        lower, upper = np.r_[program.lower, 1.0], np.r_[program.upper, 1.0]
        for name, left, right, value in program.quadratics if block.exact or block.lazy else ():
            for column, other in ((left, right), (right, left)):
                rises = np.where(value > 0, upper[other] > 0, (value < 0) & (lower[other] < 0))
                if (rises & (column >= block.own.start) & (column < block.own.stop)).any():
                    block.note_reward(f"The quadratic `{name}`")

    def rewards_connectivity(self, rows: Rows) -> Array:
        """Which rows a larger value would help to meet, of a variable that is taken from the graph."""
        measured = (rows.column >= self.own.start) & self.determined[rows.column]
        return rows.sum_by_row(measured & (rows.value > 0)) > 0

    def _split_objective(self, measured: list[BlockReading]) -> None:
        """Write the objective as multiples of each `connectivity` that the graph gives, plus the rest."""
        program, size = self.program, len(self.program.cost)
        stand_ins = _stand_ins(len(measured))
        replaced = {id(block.model.connectivity): stand_ins[at] for at, block in enumerate(measured)}
        dense, self._constant = program.cost * self.sign, self.offset * self.sign
        if measured:
            expression = replace_expressions(self.objective.expr, replaced, remove_named_expressions=True)
            terms = Columns([*self.columns.variables, *stand_ins])
            columns, values, self._constant = terms.linear(expression, self.objective, [])
            dense = np.bincount(np.array(columns, np.int64), values, len(terms.variables)).astype(float)
        self._rest = dense[:size]
        multiples = zip(measured, dense[size:].tolist(), strict=False)
        self._multiples = [(block, multiple) for block, multiple in multiples if multiple]
        whole = program.integer.copy()
        for block in self.blocks:
            whole[block.own] |= block.exact and block.has_binary_values
        self.objective_is_connectivity = (
            bool(self._multiples)
            and all(self.sign * m > 0 for _, m in self._multiples)
            and not self._rest.any()
        )
        self.whole_objective = bool(
            all(block.problem.compact.whole_valued and m % 1 == 0 for block, m in self._multiples)
            and ((self._rest == 0) | (whole & (self._rest % 1 == 0))).all()
            and self._constant % 1 == 0
        )

    def true_objective(self, point: Array) -> float:
        """The model's objective, with the `connectivity` of each exact block taken from the graph."""
        rest = math.fsum(self._rest * point)
        if len(self._multiples) == 1:
            block, multiple = self._multiples[0]
            compact = block.problem.compact
            is_ceiling = math.isclose(self._constant, compact.ceiling, rel_tol=0.01 * ROUNDING)
            if compact.penalty is not None and multiple == -1 and is_ceiling:
                return compact.value(point[block.x] > 0.5) + rest  # The difference would lose the distances.
        totals = (m * block.problem.compact.total(point[block.x] > 0.5) for block, m in self._multiples)
        return self._constant + rest + math.fsum(totals)

    def completed(self, point: Array, run: Run, everywhere: bool = False) -> Array:
        """The point with the graph's connectivity in each exact block, or in every block that has it."""
        point = point.copy()
        for block in self.blocks:
            if block.family and block.own_variables and (block.exact or everywhere):
                point[block.own] = block.family.complete(point[block.x] > 0.5, run)
        return self.with_epigraph(point)

    def with_epigraph(self, point: Array) -> Array:
        """The point, which may lack that last column, with the true sum of the objective's products."""
        if self.epigraph is None:
            return point
        point = np.r_[point[: len(self.program.cost) - 1], 0.0]
        point[-1] = -math.fsum(self.epigraph.terms(point))
        return point

    def misses_target(self, deleted: Array) -> bool:
        return any(block.misses_target(deleted[block.x]) for block in self.blocks)

    def check_unedited(self) -> None:
        """Call it after a search, since a separator or heuristic may have changed the model during it."""
        if self.before_callbacks and (part := self.before_callbacks.changed()) is not None:
            raise InputError(
                f"A callback has changed the model at `{part.name}`, but the solver would not follow. Let a "
                "separator return a row instead, such as model.x[1] <= 0, or edit the model between solves."
            )

    def load(self, point: Array | None) -> None:
        load_values(self.columns.variables, point)


def _stand_ins(count: int) -> list[Any]:
    """Variables that belong to no model."""
    variables = [pyo.Var() for _ in range(count)]
    for variable in variables:
        variable.construct()
    return variables


@contextmanager
def keeping_values(model: Model) -> Iterator[None]:
    """Afterwards, give the model's variables the values that they had before."""
    before = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]
    try:
        yield
    finally:
        for variable, value in before:
            if variable.value != value:
                variable.set_value(value, skip_validation=True)


def load_values(variables: list[Any], point: Array | None) -> None:
    """Put values in the model's variables, or clear them."""
    values = [None] * len(variables) if point is None else point.tolist()
    for variable, value in zip(variables, values, strict=True):
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)
