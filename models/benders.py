"""The path model projected onto one variable per source. Its rows are all lazy.

There are too many to write out, so this file only names the built-in model.

    dcndp solve instances/karate.dat --model models/benders.py
    pyomo solve --solver=dcndp models/benders.py instances/karate.dat
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("benders")
pyomo_postprocess = dcndp.pyomo_postprocess
