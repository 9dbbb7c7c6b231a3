"""From a problem, or nothing, to a Pyomo model."""

from collections.abc import Callable

from ..dat.portal import problem_portal
from ..errors import InputError, one_of
from ..problem import Problem
from .benders import benders
from .ecm import ecm
from .indexing import Model
from .pbm import pbm
from .pbml import pbml
from .subdivision import subdivision

FORMULATIONS: dict[str, Callable[[bool], Model]] = {
    "ecm": ecm,
    "pbml": pbml,
    "pbm": pbm,
    "subdivision": subdivision,
    "benders": benders,
}


def abstract_model(method: str = "pbm", *, lazy: bool = True) -> Model:
    """A new `AbstractModel` of a formulation, for `create_instance` on a `.dat` file or for `build`.

    With `lazy=False` every path row is written out, so that any Pyomo solver can take an instance.
    """
    return FORMULATIONS[one_of(method, FORMULATIONS, "formulation")](lazy)


def build(problem: Problem, method: str | Model = "pbm", *, lazy: bool = True) -> Model:
    """A `ConcreteModel` of the problem, with no reduction that a later edit could make wrong.

    `method` names a formulation, or is an abstract model from `abstract_model` or `base_model`.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"A {type(problem).__name__} is not a problem. Wrap it: dcndp.Problem(graph, budget=3)."
        )
    abstract = abstract_model(method, lazy=lazy) if isinstance(method, str) else method
    if not hasattr(abstract, "lazy_family") or abstract.is_constructed():
        raise InputError("Give a formulation's name, or an abstract model from abstract_model or base_model.")
    data = problem_portal(problem, None if isinstance(method, str) else abstract)
    abstract.problem = problem  # Saves reading it back, and keeps nested tuples as the user wrote them.
    try:
        return abstract.create_instance(data)
    finally:
        abstract.problem = None
