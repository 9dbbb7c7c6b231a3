"""PBML, the path model with one variable per pair and level, with every path row written out.

    pyomo solve --solver=highs models/pbml.py instances/karate.dat
    dcndp solve instances/karate.dat --model models/pbml.py

Drop `lazy=False` and the rows are added only when needed, which takes `dcndp solve`.
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbml", lazy=False)
pyomo_postprocess = dcndp.pyomo_postprocess
