"""The cheapest deletion that leaves at most a share beta of the connectivity (Alozie 2021: 6.1 to 6.7).

The data gives `param beta` in place of `B`. C0 is the connectivity of the intact graph. The thesis states
this with PBML's variables; here the y[i, j] of PBM stands for their sum over the levels.

    minimise    sum of c[r] x[r]
    subject to  g(d) x(P) + y[i, j] >= g(d)      for each path P from i to j with d <= L
                sum of w[i, j] y[i, j] <= beta C0

Only the data is special, so the rows are those of pbm.py. Copy that page to change them.

    dcndp solve instances/minimum_cost.dat --model models/minimum_cost.py
    pyomo solve --solver=highs models/minimum_cost.py instances/minimum_cost.dat
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=None)
dcndp.refuse(model, "budget")
pyomo_postprocess = dcndp.pyomo_postprocess
