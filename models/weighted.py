"""PBML with lengths (Alozie 2021: 5.1 to 5.10). For lengths that are not whole numbers, see pbm.py.

The lengths are data, in `param length`. The levels are the whole distances after which g drops, and l' is the
level before l. y[i, j, l] is 1 if i and j remain within l. It exists from their intact distance up.

    minimise    sum of w[i, j] g(l) (y[i, j, l] - y[i, j, l'])
    subject to  x(P) + y[i, j, l] >= 1           for each path P from i to j, at the first level that it fits
                y[i, j, l'] <= y[i, j, l]
                sum of c[r] x[r] <= B

Unlike 5.6 and 5.7, neighbours are treated as any other pair, since a detour can be shorter than their edge.

Only the data is special, so the rows are those of pbml.py. Copy that page to change them.

    dcndp solve instances/weighted.dat --model models/weighted.py
    pyomo solve --solver=highs models/weighted.py instances/weighted.dat
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbml", lazy=None)
pyomo_postprocess = dcndp.pyomo_postprocess
