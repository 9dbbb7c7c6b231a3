"""A table of costs, read without building a problem."""

from pyomo_dcndp.io.tables.labels import ElementLabels
from pyomo_dcndp.io.tables.side_tables import read_amounts


def read_costs(path, graph, on_edges):
    return read_amounts(path, ElementLabels(graph, on_edges), "cost")
