"""ECM, the compact model. It has no lazy rows, so any MIP solver takes it.

    pyomo solve --solver=highs models/ecm.py instances/karate.dat
    dcndp solve instances/karate.dat --model models/ecm.py

Copy this file and add your own components to `model`.
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("ecm")
pyomo_postprocess = dcndp.pyomo_postprocess
