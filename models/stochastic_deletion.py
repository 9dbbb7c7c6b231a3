"""Stochastic deletion: one set is chosen before it is known what else fails, or whether a deletion works.

The data lists the scenarios in `outage_probability` and `OUTAGE_EDGES`, or has them sampled by `failure` and
`success` (Cormican, Morton and Wood 1998). Each scenario s has its own copy of the graph, without what fails
in it. The copies share x, and y[i, j] is what a pair of one copy is still worth.

    minimise    sum over s of probability[s] * (sum over the pairs of s of w[i, j] y[i, j])
    subject to  g(d) x(P) + y[i, j] >= g(d)      for each path P from i to j in the copy of s, with d <= L
                sum of c[r] x[r] <= B

x(P) adds x over the nodes of P whose deletion works in s; or over its edges, if the data deletes edges. The
probabilities are part of the model's `weight`. This is the mean. For the worst case and CVaR, leave out
--model.

Only the data is special, so the rows are those of pbm.py. Copy that page to change them.

    dcndp solve instances/stochastic_deletion.dat --model models/stochastic_deletion.py
    pyomo solve --solver=highs models/stochastic_deletion.py instances/stochastic_deletion.dat
"""

import pyomo_dcndp as dcndp

model = dcndp.abstract_model("pbm", lazy=None)
pyomo_postprocess = dcndp.pyomo_postprocess
