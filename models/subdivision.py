"""Edge deletion as node deletion (Alozie 2021: 5.18 to 5.22).

Put a new node in the middle of each edge, and let x[u, v] delete that node. The original nodes cannot be
deleted, and only their pairs count. A path of d hops then has 2 d, so PBM on the new graph is:

    minimise    sum of w[i, j] y[i, j]
    subject to  g(d) x(P) + y[i, j] >= g(d)      for each path P from i to j of 2 d hops, with d <= L
                sum of c[u, v] x[u, v] <= B

x(P) adds x over the new nodes of P, which are the edges of the original path. So these are the rows of pbm.py
with edge deletion, and the new graph need never be made. Copy that page to change them.

    dcndp solve instances/edge_deletion.dat --model models/subdivision.py
    pyomo solve --solver=highs models/subdivision.py instances/edge_deletion.dat
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=None)
model.name = "subdivision"
dcndp.refuse(model, "node deletion")
pyomo_postprocess = dcndp.pyomo_postprocess
