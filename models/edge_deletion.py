"""Edge deletion by subdivision: `model.x[u, v]` deletes a new node in the middle of the edge.

    pyomo solve --solver=highs models/edge_deletion.py instances/edge_deletion.dat
    dcndp solve instances/edge_deletion.dat --model models/edge_deletion.py

The data says `param deletes := edges`. `pbm` takes the same file directly.
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("subdivision", lazy=False)
pyomo_postprocess = dcndp.pyomo_postprocess
