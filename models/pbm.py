"""PBM, the aggregated path model, with every path row written out.

    pyomo solve --solver=highs models/pbm.py instances/karate.dat
    dcndp solve instances/karate.dat --model models/pbm.py

Drop `lazy=False` and the rows are added only when needed, which takes `dcndp solve`.
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=False)
pyomo_postprocess = dcndp.pyomo_postprocess
