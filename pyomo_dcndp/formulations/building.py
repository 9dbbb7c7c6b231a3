"""From a problem, or nothing, to a Pyomo model."""

from ..dat.portal import problem_portal
from ..errors import InputError, one_of
from ..problem import Problem
from .blocks import Model, PathMode
from .pages import FORMULATIONS, run_page


def abstract_model(method: str = "pbm", *, lazy: bool | None = True) -> Model:
    """The `AbstractModel` of a page in ``models/``, for `create_instance` on a `.dat` file or for `build`.

    With `lazy=False` every path row is written out, so that any Pyomo solver can take an instance. With
    None it behaves as a copy of the page does: `build` leaves the rows lazy, and Pyomo writes them out.
    """
    model = run_page(one_of(method, FORMULATIONS, "formulation"))
    model.as_built.paths = None if lazy is None else PathMode.LAZY if lazy else PathMode.WRITTEN
    return model


def build(problem: Problem, method: str | Model = "pbm", *, lazy: bool = True) -> Model:
    """A `ConcreteModel` of the problem, with no reduction that a later edit could make wrong.

    `method` names a formulation, or is an abstract model, such as the `model` of a page that you copied.
    With `lazy=False` every path row is written out, so that any Pyomo solver can take the model.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"A {type(problem).__name__} is not a problem. Wrap it: dcndp.Problem(graph, budget=3)."
        )
    abstract = abstract_model(method) if isinstance(method, str) else method
    if hasattr(abstract, "read_problem") and not hasattr(abstract, "as_built"):
        raise InputError(
            "A model from data_model has no deletion variables, so dcndp cannot solve it. Give it and its "
            ".dat file to `pyomo solve`."
        )
    if not hasattr(abstract, "as_built") or abstract.is_constructed():
        raise InputError("Give a formulation's name, or an abstract model from abstract_model or base_model.")
    if abstract.problem is not None:
        raise InputError(
            "The model sets `problem`, which would be ignored. Give that problem to dcndp.build."
        )
    data = problem_portal(problem, None if isinstance(method, str) else abstract)
    before = abstract.as_built.paths
    abstract.as_built.paths = (before or PathMode.LAZY_IF_RECOGNISED) if lazy else PathMode.WRITTEN
    abstract.problem = problem  # Saves reading it back, and keeps nested tuples as the user wrote them.
    try:
        return abstract.create_instance(data)
    finally:
        abstract.problem, abstract.as_built.paths = None, before
