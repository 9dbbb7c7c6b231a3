"""The path-based model for deleting edges (Alozie 2021: 5.24 to 5.28).

The data says `param deletes := edges`. A path P of length d holds its pair at g(d), unless it loses an edge:

    minimise    sum of w[i, j] y[i, j]
    subject to  g(d) x(P) + y[i, j] >= g(d)      for each path P from i to j with d <= L
                sum of c[u, v] x[u, v] <= B

Subdivision (5.18 to 5.22) comes to the same rows: x[u, v] then deletes a node in the middle of the edge.

Only the data is special, so the rows are those of pbm.py. Copy that page to change them.

    dcndp solve instances/edge_deletion.dat --model models/edge_deletion.py
    pyomo solve --solver=highs models/edge_deletion.py instances/edge_deletion.dat
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=None)
dcndp.refuse(model, "node deletion")
pyomo_postprocess = dcndp.pyomo_postprocess
