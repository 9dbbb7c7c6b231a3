"""A formulation of your own whose path rows are lazy, and found by the compiled separator.

As it stands it is PBM, for graphs with too many paths to write out. Add to it, or change its goal.

    dcndp solve instances/karate.dat --model models/own_path_model.py
    pyomo solve --solver=dcndp models/own_path_model.py instances/karate.dat
    dcndp check --model models/own_path_model.py
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("own path model")
dcndp.add_pairs(model)
model.contact = pyo.Var(model.PAIRS, within=pyo.NonNegativeReals)
model.separators = [dcndp.path_cuts("contact")]  # g(d) x(P) + contact[i, j] >= g(d), for each path P
dcndp.add_goal(model, lambda m: sum(m.weight[pair] * m.contact[pair] for pair in m.PAIRS))

pyomo_postprocess = dcndp.pyomo_postprocess
