"""What Python users hand to `Problem` is taken as meant, or refused."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pyomo_dcndp as dcndp

PATH = nx.path_graph(5)
FLAGS = [False, False, True, False, False]


@pytest.mark.parametrize("name", ["budget", "cutoff", "compact", "parts", "anything"])
def test_a_problem_cannot_be_changed(name):
    problem = dcndp.Problem(PATH, 1)
    with pytest.raises(AttributeError, match="replace"):
        setattr(problem, name, 5)
    with pytest.raises(AttributeError, match="replace"):
        delattr(problem, name)
    assert (problem.budget, problem.replace(budget=5).budget) == (1, 5)


@pytest.mark.parametrize("role", ["protect", "candidates", "facilities", "infected", "no_through"])
@pytest.mark.parametrize(
    "mask",
    [FLAGS, np.array(FLAGS), np.array(FLAGS, int), pd.Series(FLAGS), pd.DataFrame({"keep": FLAGS})],
    ids=["list", "array", "zeros and ones", "series", "frame"],
)
def test_a_mask_is_not_read_as_the_nodes_0_and_1(role, mask):
    with pytest.raises(dcndp.InputError, match="is a mask"):
        dcndp.Problem(PATH, 1, **{role: mask})


@pytest.mark.parametrize(
    "labels",
    [np.array([2, 3]), pd.Series([2, 3]), pd.DataFrame([2, 3]), pd.Index([2, 3]), {2: "yes", 3: 1, 4: "no"}],
)
def test_labels_may_come_in_any_container(labels):
    assert dcndp.Problem(PATH, 1, protect=labels).options()["protect"] == [2, 3]


def test_a_frame_of_two_columns_lists_edges():
    problem = dcndp.Problem(PATH, 1, delete="edges", protect=pd.DataFrame({"u": [1, 3], "v": [2, 2]}))
    assert problem.options()["protect"] == [(1, 2), (2, 3)]


@pytest.mark.parametrize("kind", [dict, lambda costs: pd.Series(costs, dtype=np.float32)])
@pytest.mark.parametrize("budget", [0.3, np.float32(0.3)])
def test_three_float32_tenths_fit_in_three_tenths(kind, budget):
    graph = nx.complete_graph(6)
    costs = kind(dict.fromkeys(graph, np.float32(0.1)))
    assert len(dcndp.solve(dcndp.Problem(graph, budget, costs=costs)).deleted) == 3
