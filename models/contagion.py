"""Whom to vaccinate, so that the infected reach as few others as possible.

    pyomo solve --solver=highs models/contagion.py instances/contagion.dat
    dcndp solve instances/contagion.dat --model models/contagion.py

The data gives `set INFECTED`, so `model.PAIRS` holds only the pairs from those nodes to the rest.
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=False)
pyomo_postprocess = dcndp.pyomo_postprocess
