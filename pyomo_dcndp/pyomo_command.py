"""Printing the answer when a model file is run by Pyomo's own `pyomo solve`."""

from typing import Any

import numpy as np

from .formulations.indexing import Model
from .result import describe_change


def pyomo_postprocess(options: Any = None, instance: Model = None, results: Any = None) -> None:
    """Import this into a model file, and `pyomo solve` prints the set and its value on the graph."""
    print(f"Status     {results.solver.termination_condition}")
    if (
        any(x.value is not None for x in instance.x.values())
        and instance.objective(exception=False) is not None
    ):
        problem = instance.problem
        deleted = np.array([(x.value or 0) > 0.5 for x in instance.x.values()], np.bool_)
        print(f"Deleted    {', '.join(map(str, problem.labels(deleted))) or 'nothing'}")
        compact = problem.compact
        print(f"Objective  {describe_change(compact.value(deleted), compact.value(compact.nothing()))}")
    if getattr(instance, "separators", None) and not str(results.solver.name).startswith("dcndp"):
        print("Note       The model's separators did not run, so this is a relaxation. Use --solver=dcndp.")
