"""The path model projected onto one variable per source, or per group of sources on a large graph.

t[s] is what all the pairs that start in group s are still worth. drop[l] is g(l) minus g at the next distance
that occurs. Choose any one path P(v, l) of length at most l for each target v and level l. Then:

    minimise    sum of t[s]
    subject to  t[s] >= sum of w[s, v] drop[l] (1 - x(P(v, l)))      for every such choice
                sum of c[r] x[r] <= B
                x[r] binary,  0 <= t[s] <= its value before any deletion

There are too many of these rows to write out, so they are always added as cuts.

    dcndp solve instances/karate.dat --model models/benders.py
    pyomo solve --solver=dcndp models/benders.py instances/karate.dat
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

model = dcndp.base_model("benders")  # The data, and a binary x[r] for each r in ELEMENTS: 1 if r is deleted.
dcndp.add_sources(model)  # GROUPS, each with its `intact` value, and the lazy rows on t.

model.t = pyo.Var(model.GROUPS, bounds=lambda m, *s: (0, m.intact[s]), doc="the worth of a group's pairs")

# Adds `objective`, and the row `budget` or, if the data gives a target instead, `target`.
dcndp.add_goal(model, lambda m: sum(m.t.values()))

pyomo_postprocess = dcndp.pyomo_postprocess  # Makes `pyomo solve` print the deleted set.
