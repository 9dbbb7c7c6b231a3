"""What the tests of sweeps, explanations, plots, saving and the report share."""

import sys
import warnings
from unittest import mock

import networkx as nx
from support import oracle

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import main

# Markup, formulas, mathtext and control characters, as labels.
HOSTILE = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror=alert(1)>',
    "=1+1",
    "@SUM(A1);=2",
    r"$\frac{$",
    "bell\x07\nline",
    "Zürich {0}",
]


def hostile_problem(**options):
    """Each hostile label is the centre of a star, and the budget deletes them all."""
    graph = nx.Graph((label, f"{at}-{leaf}") for at, label in enumerate(HOSTILE) for leaf in range(3))
    return dcndp.Problem(graph, **{"budget": len(HOSTILE)} | options)


def random_problem(seed, **sizes):
    graph, options = oracle.random_case(seed, **sizes)
    return graph, options, dcndp.Problem(graph, **options)


def command(capfd, *words):
    """The exit status, standard output and standard error of `dcndp`, run in this process."""
    with mock.patch.object(sys, "argv", ["dcndp", *map(str, words)]), warnings.catch_warnings():
        try:
            main()
        except SystemExit as stop:
            return stop.code, *capfd.readouterr()
    raise AssertionError("the command did not exit")
