"""PBML with lengths: its levels are whole distances, not hops.

    pyomo solve --solver=highs models/weighted.py instances/weighted.dat
    dcndp solve instances/weighted.dat --model models/weighted.py

The lengths are data, in `param length`. For lengths that are not whole numbers, use `pbm`.
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbml", lazy=False)
pyomo_postprocess = dcndp.pyomo_postprocess
