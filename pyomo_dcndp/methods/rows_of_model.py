"""Between a model with linear rows on x, and a problem with side rows."""

import pyomo.environ as pyo

from ..formulations.building import build
from ..formulations.indexing import Model
from ..problem import Problem
from ..problem.definition import with_rows
from ..problem.side_rows import Row
from .mip.restating import Restatement


def problem_with_rows(restated: Restatement) -> Problem:
    """Bounds on x become rows of one element."""
    kept = restated.kept & restated.problem.compact.deletable
    rows: list[Row] = [*restated.rows]
    rows += [([at], [-1.0], 0.0) for at in kept.nonzero()[0].tolist()]
    rows += [([at], [1.0], 1.0) for at in restated.forced.nonzero()[0].tolist()]
    return with_rows(restated.problem, rows)


def model_with_rows(problem: Problem, method: str) -> Model:
    model = build(with_rows(problem, ()), method)
    x = list(model.x.values())
    model.side_rows = pyo.ConstraintList()
    for columns, values, lower in problem.compact.rows or ():
        terms = [value * x[column] for column, value in zip(columns, values, strict=True)]
        model.side_rows.add((sum(terms) if terms else 0 * x[0]) >= lower)
    return model
