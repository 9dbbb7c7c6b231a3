"""Whom to vaccinate, so that the infected reach as few others as possible (Alozie 2021: 6.8 to 6.12).

The data's `set INFECTED` is I, and the other nodes are S. Only pairs from I to S count. With the metric
`power`, y[i, j] is p^d: the chance that i infects j along a shortest path.

    minimise    sum of y[i, j]                   over i in I and j in S
    subject to  g(d) x(P) + y[i, j] >= g(d)      for each path P from i to j with d <= L
                sum of c[r] x[r] <= B

Only the data is special, so the rows are those of pbm.py. Copy that page to change them.

    dcndp solve instances/contagion.dat --model models/contagion.py
    pyomo solve --solver=highs models/contagion.py instances/contagion.dat
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=None)
pyomo_postprocess = dcndp.pyomo_postprocess
