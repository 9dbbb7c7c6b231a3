"""A side constraint: no two neighbours may both be deleted.

    dcndp solve instances/karate.dat --model models/side_constraint.py --method tree

The row is linear and on `x` alone, so `tree` takes it, which is far faster on a large graph. Without
--method, the formulation below goes to a MIP solver, as it must once a row has any other variable.
`x` has the same meaning in every formulation, so the row works with any other name in place of "pbm".
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm")
dcndp.refuse(model, "edge deletion", "groups")


@model.Constraint(model.EDGES)
def not_both_ends(m, u, v):
    return m.x[u] + m.x[v] <= 1


def allowed(problem, deleted):
    """The same rule in plain Python, for `dcndp check`."""
    return not any(u in deleted and v in deleted for u, v, *_ in problem.edges)
