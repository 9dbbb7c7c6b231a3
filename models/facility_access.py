"""Who loses their nearest facility: the path-based model, with one variable for each node that has people.

The data gives `set FACILITY_NODES` and `param node_population`. With the metric `pairs`, y[v] is 1 if v still
has a facility within L. A facility that is deleted serves nobody, since it is on each of its paths.
In the model, y[v] is called y["facilities", v].

    minimise    sum of population[v] y[v]
    subject to  g(d) x(P) + y[v] >= g(d)         for each path P from v to a facility, with d <= L
                sum of c[r] x[r] <= B

x(P) adds x over the nodes of P, ends included; or over its edges, if the data deletes edges.

Only the data is special, so the rows are those of pbm.py. Copy that page to change them.

    dcndp solve instances/facility_access.dat --model models/facility_access.py
    pyomo solve --solver=highs models/facility_access.py instances/facility_access.dat
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=None)
pyomo_postprocess = dcndp.pyomo_postprocess
