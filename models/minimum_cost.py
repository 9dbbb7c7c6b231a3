"""The cheapest deletion that brings connectivity down to a share of its start.

    pyomo solve --solver=highs models/minimum_cost.py instances/minimum_cost.dat
    dcndp solve instances/minimum_cost.dat --model models/minimum_cost.py

The data gives `param beta` in place of `B`, so `model.objective` is the cost and `model.target` the row.
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=False)
pyomo_postprocess = dcndp.pyomo_postprocess
