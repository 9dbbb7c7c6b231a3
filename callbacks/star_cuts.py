"""A family of valid cuts. A kept node loses at most B of its neighbours, so

    (the number of its neighbours that it is joined to) >= (its degree - B) (1 - x[node])

    dcndp solve karate --budget 3 --method pbm --callback callbacks/star_cuts.py
    dcndp check --callback callbacks/star_cuts.py

It holds for node deletion with hops, a budget, unit costs, and no groups or facilities. On any other problem
it adds nothing. Rows that are not violated are ignored.
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp


def separate(model, point):
    options = point.problem.options()
    beyond = {"costs", "length", "groups", "facilities"} & set(options)
    if options["delete"] == "edges" or "budget" not in options or beyond:
        return
    graph, budget = point.problem.graph, pyo.value(model.B)
    for node in graph:
        links = [dcndp.joined(model, node, neighbour, 1) for neighbour in graph[node]]
        links = [link for link in links if link is not None]
        if len(links) > budget:
            yield sum(links) >= (len(links) - budget) * (1 - model.x[node])
