"""A mixed-integer program as arrays: read from a Pyomo model, scaled, and handed to a solver."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression, SumExpression
from pyomo.repn import generate_standard_repn

from ..errors import InputError
from ..graph.compiled.jit import Array
from ..separation.rows import Row, Rows, VariableRows

# Pyomo's SCIP interface takes time quadratic in the length of one sum.
_TERMS_PER_SUM = 100


class Quadratic(NamedTuple):
    """The row `sum(value * z[left] * z[right]) >= 0`, in which the column -1 stands for the number 1."""

    name: str
    left: Array
    right: Array
    value: Array

    @classmethod
    def of(cls, name: str, terms: Iterable[tuple[int, int, float]]) -> "Quadratic":
        return cls(name, *map(np.array, zip(*terms, strict=True)))

    def terms(self, point: Array) -> Array:
        with_one = np.r_[point, 1.0]
        return self.value * with_one[self.left] * with_one[self.right]


class Sos(NamedTuple):
    """A special ordered set: at most `level` of the columns are not zero, and those are adjacent."""

    name: str
    level: int
    column: Array


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `cost @ z` within the bounds and the rows, of which those marked `equal` are equations."""

    cost: Array
    lower: Array
    upper: Array
    integer: Array
    rows: Rows
    equal: Array
    quadratics: tuple[Quadratic, ...] = ()
    sos: tuple[Sos, ...] = ()
    branching: Mapping[str, Array] = field(default_factory=dict)  # `priority` and `direction`, by column.

    @property
    def features(self) -> dict[str, str]:
        """What not every solver takes, each with a phrase that names it."""
        found = {name: f"the Suffix `{name}`" for name in self.branching}
        if self.sos:
            found["sos"] = f"the special ordered set `{self.sos[0].name}`"
        if self.quadratics:
            found["quadratic"] = f"the quadratic `{self.quadratics[0].name}`"
        return found

    def with_rows(self, *more: Rows) -> "Program":
        """The program with these inequalities too."""
        rows = Rows.stack([self.rows, *more])
        return replace(self, rows=rows, equal=np.pad(self.equal, (0, len(rows) - len(self.rows))))

    def with_fixed(self, zeros: Array, ones: Array) -> "Program":
        """The masks are over the leading columns, which are binary."""
        lower, upper = self.lower.copy(), self.upper.copy()
        upper[np.flatnonzero(zeros)], lower[np.flatnonzero(ones)] = 0, 1
        return replace(self, lower=lower, upper=upper)

    def rounded(self, point: Array) -> Array:
        return np.where(self.integer, np.round(point) + 0.0, point)

    @property
    def least(self) -> float:
        """The least cost within the bounds alone."""
        priced = self.cost != 0
        return math.fsum(self.cost[priced] * np.where(self.cost > 0, self.lower, self.upper)[priced])

    def to_pyomo(self) -> Any:
        """A flat model with variables `z`, all of them in the objective so that no interface drops one."""
        model = pyo.ConcreteModel()
        lower, upper = (
            [None if math.isinf(b) else b for b in side.tolist()] for side in (self.lower, self.upper)
        )
        model.z = pyo.Var(
            range(len(self.cost)),
            within=lambda _, j: pyo.Integers if self.integer[j] else pyo.Reals,
            bounds=lambda _, j: (lower[j], upper[j]),
        )
        z = list(model.z.values())
        model.objective = pyo.Objective(expr=linear_sum(z, range(len(z)), self.cost.tolist()))
        model.rows = pyo.ConstraintList()
        for (columns, values, least), equal in zip(self.rows, self.equal.tolist(), strict=True):
            body = linear_sum(z, columns, values)
            model.rows.add(body == least if equal else body >= least)
        with_one = [*z, 1]
        for row in self.quadratics:
            terms = zip(row.left.tolist(), row.right.tolist(), row.value.tolist(), strict=True)
            model.rows.add(sum(value * with_one[i] * with_one[j] for i, j, value in terms) >= 0)
        for number, each in enumerate(self.sos):
            members = [z[j] for j in each.column.tolist()]
            model.add_component(
                f"sos{number}", pyo.SOSConstraint(rule=lambda _, m=members: m, sos=each.level)
            )
        return model


def linear_sum(variables: list[Any], columns: Iterable[int], values: list[float]) -> Any:
    terms = [MonomialTermExpression((value, variables[j])) for j, value in zip(columns, values, strict=True)]
    sums = [LinearExpression(terms[at : at + _TERMS_PER_SUM]) for at in range(0, len(terms), _TERMS_PER_SUM)]
    return sums[0] if len(sums) == 1 else SumExpression(sums)


def _side(side: Any, absent: float, owner: Any) -> float:
    value = absent if side is None else pyo.value(side, exception=False)
    if value is None or math.isnan(value):  # No comparison with it holds, so the row would vanish.
        raise InputError(f"`{owner}` has a limit that is not a number. Give it a value.")
    return float(value)


class Columns:
    """Numbers Pyomo variables, and turns linear expressions over them into arrays."""

    def __init__(self, leading: Iterable[Any]) -> None:
        self.variables = list(leading)
        self.closed = False  # No new variable may appear, since the solver has its columns.
        self._number = {id(variable): number for number, variable in enumerate(self.variables)}
        self._lists: dict[int, tuple[Any, Array, Array]] = {}  # Each is held, so that its id stays its own.

    def linear(
        self, expression: Any, owner: Any, products: list[tuple[int, int, float]] | None = None
    ) -> tuple[list[int], list[float], float]:
        """Columns, coefficients and constant, at the present values of parameters and fixed variables.

        Quadratic terms are refused, unless there is a list of `products` to add them to.
        """
        try:
            terms = generate_standard_repn(expression, quadratic=products is not None)
            values, constant = [float(value) for value in terms.linear_coefs], float(terms.constant)
        except (ValueError, TypeError, AttributeError) as error:
            raise InputError(
                f"Cannot read `{owner}` ({error}). Give a value to every parameter and fixed variable in it. "
                "In a rule, use the rule's own argument, and not the abstract model."
            ) from error
        if terms.nonlinear_expr is not None:
            kind = "linear" if products is None else "linear or quadratic"
            raise InputError(f"`{owner}` is not {kind}. Write it with {kind} rows and extra variables.")
        if not math.isfinite(sum(values) + sum(terms.quadratic_coefs) + constant):
            raise InputError(f"`{owner}` has a coefficient that is not a finite number. Correct it.")
        if products is not None:
            for (left, right), value in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True):
                if value:  # Pyomo keeps the products that cancel.
                    products.append((self.number(left, owner), self.number(right, owner), float(value)))
        return [self.number(variable, owner) for variable in terms.linear_vars], values, constant

    def number(self, variable: Any, owner: Any) -> int:
        """The variable's column, which is a new one if it had none."""
        if id(variable) not in self._number:
            if self.closed:
                raise InputError(f"`{owner}` uses `{variable.name}`, which is not in the model being solved.")
            self.include([variable])
        return self._number[id(variable)]

    def rows(
        self, bounded: tuple[Any, Any, Any], owner: Any, split_equation: bool, quadratics: Any = None
    ) -> tuple[list[Row], bool]:
        """The rows of (lower, body, upper), and whether the one row returned is an equation.

        A quadratic row is refused, unless there is a list of `quadratics` to add it to instead.
        """
        products: Any = None if quadratics is None else []
        columns, values, constant = self.linear(bounded[1], owner, products)
        lower, upper = _side(bounded[0], -math.inf, owner), _side(bounded[2], math.inf, owner)
        if products:
            products += [(column, -1, value) for column, value in zip(columns, values, strict=True)]
            for sign, side in ((1, lower), (-1, upper)):
                if math.isfinite(side):
                    row = Quadratic.of(owner.name, [*products, (-1, -1, constant - side)])
                    quadratics.append(row._replace(value=sign * row.value))
            return [], False
        if lower == upper and not split_equation:
            return [(columns, values, lower - constant)], True
        rows: list[Row] = [(columns, values, lower - constant)] if lower > -math.inf else []
        if upper < math.inf:
            rows.append((columns, [-value for value in values], constant - upper))
        return rows, False

    def renumbered(self, given: VariableRows, owner: Any) -> Rows:
        """The same rows over these columns."""
        variables, rows = given
        if id(variables) not in self._lists:
            numbers = [-1 if v.fixed else self.number(v, owner) for v in variables]
            fixed = [float(v.value) if v.fixed else 0.0 for v in variables]
            self._lists[id(variables)] = variables, np.array(numbers, np.int64), np.array(fixed)
        _, number, constant = self._lists[id(variables)]
        lower = rows.lower - rows.sum_by_row(rows.value * constant[rows.column])
        rows = rows.with_entries(number[rows.column] >= 0)
        return Rows(rows.first, number[rows.column], rows.value, lower)

    def include(self, variables: Iterable[Any]) -> None:
        """Give a column to each that has none."""
        for variable in variables:
            if self._number.setdefault(id(variable), len(self.variables)) == len(self.variables):
                self.variables.append(variable)

    def bounds(self, relaxed: bool = False) -> tuple[Array, Array, Array]:
        """Lower bounds, upper bounds, and which variables are integer."""
        limits = np.array([variable.bounds for variable in self.variables], np.float64).reshape(-1, 2)
        lower, upper = np.where(np.isnan(limits), [-np.inf, np.inf], limits).T.copy()
        integer = np.array([variable.is_integer() for variable in self.variables], np.bool_)
        for number, variable in enumerate(self.variables):
            if not (integer[number] or variable.is_continuous()):
                raise InputError(f"The domain of `{variable.name}` has gaps. Use binary variables for it.")
            if variable.fixed:
                if variable.value is None:
                    raise InputError(f"`{variable.name}` is fixed but has no value. Fix it to a number.")
                lower[number] = upper[number] = variable.value  # As in Pyomo, whatever its bounds and domain.
                integer[number] &= variable.value % 1 == 0
        whole = integer & (not relaxed)
        return np.where(whole, np.ceil(lower), lower), np.where(whole, np.floor(upper), upper), integer
