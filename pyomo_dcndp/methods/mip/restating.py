"""A model as a problem plus linear rows on x, which is all that the methods with no solver can take."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...errors import InputError
from ...formulations.blocks import built_blocks
from ...formulations.building import build
from ...formulations.indexing import Model
from ...problem import Problem
from ...problem.restatement import with_deletable, with_rows
from ...run import Run
from ...separation.rows import Row
from ...solvers.program import Columns
from .block_reading import BlockReading
from .components import active_rows, only_objective, own_callbacks
from .reading import ModelReading, load_values, read_blocks


def load_set(model: Model, problem: Problem, deleted: list[Any] | None) -> None:
    """Put a set and its true connectivity in a model that `restate` takes, or clear it."""
    (block,), point = built_blocks(model), None
    lazy, x = block.lazy_family, [block.x[element] for element in problem.elements]
    if deleted is not None:
        mask = problem.mask(deleted)
        point = np.r_[mask[: len(x)], lazy.separator.complete(mask, Run())]
    load_values([*x, *block.component(lazy.variable).values()], point)


def model_with_rows(problem: Problem, method: str) -> Model:
    """The way back from `restate`."""
    model = build(with_rows(problem, ()), method)
    x = list(model.x.values())
    model.side_rows = pyo.ConstraintList()
    for columns, values, lower in problem.compact.rows or ():
        terms = [value * x[column] for column, value in zip(columns, values, strict=True)]
        model.side_rows.add((sum(terms) if terms else 0 * x[0]) >= lower)
    return model


def restate(model: Model) -> Problem:
    """Refuses a model that is anything more than a known formulation with linear rows on x."""
    block, *others = read_blocks(model)
    _require(not others, "The model has several blocks")
    return restate_block(block, model)


def plain_reading(problem: Problem, abstract: Model) -> ModelReading:
    """A page's model of the problem, for a method that takes the two to be the same."""
    reading = ModelReading(build(problem, abstract))
    with suppress(InputError):
        same = restate_block(reading.blocks[0], reading.model)
        if not same.compact.rows and same.budget == problem.budget:
            return reading
    page = f"models/{abstract.name}.py"
    raise InputError(f"{page} has been edited. Put it back, and give your copy of it with --model.")


def restate_block(block: BlockReading, model: Model) -> Problem:
    _require(block.family is not None, "The formulation is your own")
    _require(
        not any(own_callbacks(m, "separators") for m in (model, block.model)), "The model has separators"
    )
    _require(not block.has_negative_data, "A cost or a weight is negative")
    problem = block.problem
    _check_connectivity_variables(block)
    _require(block.is_problems_objective(only_objective(model)), "The objective has been changed")

    goal = block.model.component("target" if problem.budget is None else "budget")
    if problem.budget is None:
        _require(block.has_problems_target, "The row `target` has been changed")
    elif block.budget != problem.budget:
        goal, problem = None, problem.replace(budget=float(problem.compact.costs.sum()) * (1 + 1e-9))
    columns = Columns(block.x_variables)
    rows: list[Row] = []
    for row in active_rows(model):
        if row is not goal and id(row.expr) not in block.own_rows:
            rows += columns.rows(row.to_bounded_expression(), row, split_equation=True)[0]
            _require(
                len(columns.variables) == len(block.x_variables), f"`{row.name}` has other variables than x"
            )

    lower, upper, integer = columns.bounds()
    binary = (integer | ((lower == upper) & (lower % 1 == 0))) & (lower >= 0) & (upper <= 1)
    _require(binary.all(), "Not every x is binary")
    kept = (upper < 1) | (lower > upper)  # Bounds that cross both keep an element and delete it.
    if (~kept & ~problem.compact.deletable).any():
        problem = with_deletable(problem, problem.compact.deletable | ~kept)
    rows += [([at], [-1.0], 0.0) for at in np.flatnonzero(kept & problem.compact.deletable).tolist()]
    rows += [([at], [1.0], 1.0) for at in np.flatnonzero((lower > 0) | (lower > upper)).tolist()]
    return with_rows(problem, ((list(at), list(values), least) for at, values, least in rows))


def _check_connectivity_variables(block: BlockReading) -> None:
    assert block.family is not None
    _require(block.edit is None, str(block.edit))
    lower, upper, integer = Columns(block.own_variables).bounds()
    wrong = (lower != 0) | (upper < block.family.upper * (1 - 1e-9))
    wrong |= integer & (not block.has_binary_values)
    if wrong.any():
        _require(False, f"`{block.own_variables[wrong.argmax()].name}` is fixed or bounded, or must be whole")


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise InputError(
            f"{otherwise}, and the methods with no solver take only the formulations of models/ "
            "with linear rows on x. Leave out the method, and the model is solved as written."
        )
