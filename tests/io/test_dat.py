"""A problem in a `.dat` file is the same problem to our reader and to Pyomo's own."""

import math
import string

import networkx as nx
import numpy as np
import pytest
from support import oracle
from support.shared_data import ROOT

import pyomo_dcndp as dcndp

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

LABELS = {
    "like numbers": [
        "007",
        "7",
        7,
        -3,
        "-3",
        "1e3",
        "1e400",
        "1.10",
        1.5,
        1e300,
        "nan",
        2**53 + 1,
        2**53,
        "٣",
    ],
    "like keywords": ["NA", "true", "None", "set", "end", "data", "load", "default", "(tr)", ":=", "node_0"],
    "awkward text": ['say "hi"', "O'Neil", "New Town", " a ", "a ; b", "a # b", "/* a */", "a\nb", "", "%20"],
    "not English": ["Zürich", "Zu\u0308rich", "東京", "Москва", "\U0001f600"],
    "marks": list(string.punctuation),
    "marks in words": [f"a{mark}" for mark in string.punctuation]
    + [f"1{mark}2" for mark in string.punctuation],
    "not plain": [(0, 1), (1, 0), (0, ("a", 2.5)), "(0, 1)", b"x", np.int64(12), np.str_("a")],
}

# As release 0.1 wrote it. Stored files must open in every later release, so this text never changes.
VERSION_1 = """# A distance-based critical node detection problem, for pyomo-dcndp.
param format_version := 3 ;
param B := 2.5 ;
param metric := power ;
param L := 4 ;
param p := 0.25 ;
param deletes := nodes ;
param directed := 0 ;

set NODES :=
  "007" 7 "node_2" "Zürich"
;

set EDGES :=
  ("007", 7) (7, "node_2") ("node_2", "Zürich")
;

set PROTECTED_NODES :=
  "007"
;

param length :=
  "007" 7 1
  7 "node_2" 2
  "node_2" "Zürich" 1.5
;

param node_cost :=
  7 3
;

param demand :=
  "007" "node_2" 64
  7 "Zürich" 128
;

param label :=
  "node_2" "%280%2C%20%27a%27%29"
;
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "problem.dat"


def by_pyomo(path, method="pbm"):
    return dcndp.abstract_model(method).create_instance(str(path))


def statement(problem):
    """A graph with no edges has no lengths to store."""
    options = problem.options()
    return repr(problem.nodes), problem.edges, options | {"length": options.get("length", {})}


@pytest.mark.parametrize("kind", LABELS)
@pytest.mark.parametrize("delete", ["nodes", "edges"])
def test_labels_read_back_unchanged_in_every_place(path, kind, delete):
    labels = LABELS[kind]
    graph = nx.path_graph(labels)
    elements = list(graph.edges) if delete == "edges" else labels
    problem = dcndp.Problem(
        graph,
        1,
        cutoff=3,
        delete=delete,
        length=dict.fromkeys(graph.edges, 2),
        costs=dict.fromkeys(elements, 3),
        protect=elements,
        demand=dict.fromkeys(graph.edges, 5),
        infected=labels,
    )
    dcndp.write_dat(problem, path)
    native = tuple(label.item() if isinstance(label, np.generic) else label for label in labels)
    instance = by_pyomo(path)
    for found in (dcndp.read(path), instance.problem):
        assert statement(found) == (repr(native), *statement(problem)[1:])
    assert len({instance.x[element].index() for element in elements}) == len(instance.x) == len(elements)


@pytest.mark.parametrize("kind", LABELS)
def test_labels_read_back_as_the_ends_of_a_path(path, kind):
    source, *_, target = LABELS[kind][:4]
    graph = nx.path_graph(LABELS[kind][:4])
    dcndp.write_dat(dcndp.Problem(graph, 1, objective="path", source=source, target=target), path)
    for found in (dcndp.read(path), by_pyomo(path).problem):
        assert (found.source, found.target) == (source, target)


@pytest.mark.parametrize("labels", [[1, (1,)], [((1, 2), 3), (1, (2, 3))]])
def test_labels_that_pyomo_would_merge_are_refused_by_a_model_and_kept_by_our_reader(path, labels):
    dcndp.write_dat(dcndp.Problem(nx.path_graph(labels), 1), path)
    assert list(dcndp.read(path).nodes) == labels
    with pytest.raises(dcndp.InputError, match="cannot tell the labels"):
        by_pyomo(path)


@pytest.mark.parametrize(
    ("label", "objective", "message"),
    [(frozenset([1]), "pairs", "cannot be stored"), ("a", lambda distance: 1, "Python function")],
)
def test_what_cannot_be_stored_leaves_the_old_file(path, label, objective, message):
    path.write_text("old")
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.write_dat(dcndp.Problem(nx.path_graph([label, "b"]), 1, objective=objective), path)
    assert path.read_text() == "old"


@pytest.mark.parametrize("seed", range(120))
def test_every_option_reads_back_with_the_same_value(path, seed):
    graph, options = oracle.random_case(seed)
    if callable(options["objective"]):
        options["objective"] = "pairs"
    problem = dcndp.Problem(graph, **options)
    dcndp.write_dat(problem, path)
    deleted = oracle.deletable(graph, options)[:1]
    for found in (dcndp.read(path), by_pyomo(path).problem):
        assert statement(found) == statement(problem)
        assert dcndp.evaluate(found, deleted).objective == pytest.approx(
            oracle.value(graph, options, deleted)
        )


def test_numbers_keep_every_digit(path):
    graph = nx.path_graph(6)
    lengths = dict(zip(graph.edges, [1e-7, 0.1 + 0.2, math.pi, 1e22, 2**53 - 1], strict=True))
    dcndp.write_dat(dcndp.Problem(graph, 1 / 3, cutoff=1e-5, length=lengths), path)
    for found in (dcndp.read(path), by_pyomo(path).problem):
        assert (found.options()["length"], found.budget, found.cutoff) == (lengths, 1 / 3, 1e-5)


def test_a_version_1_file_still_opens(path):
    path.write_text(VERSION_1, encoding="utf-8")
    for found in (dcndp.read(path), by_pyomo(path).problem):
        assert found.nodes == ("007", 7, (0, "a"), "Zürich")
        assert (found.budget, found.options()["protect"]) == (2.5, ["007"])
        scored = dcndp.evaluate(found, [7])
        assert (scored.initial_objective, scored.objective, scored.cost) == (64 / 4**3 + 128 / 4**3.5, 0, 3)


def test_a_file_typed_by_hand_needs_only_edges(path):
    path.write_text("data;\n/* A\nB */ set EDGES := (a,b)\n(b,'c d'); # two\nparam B := \"50%\";\nend;\n")
    for found in (dcndp.read(path), by_pyomo(path).problem):
        assert (found.edges, found.budget, found.cutoff) == ((("a", "b"), ("b", "c d")), 1, 3)


@pytest.mark.parametrize("method", ["ecm", "pbml", "pbm"])
def test_one_file_serves_every_formulation(path, method):
    graph = nx.path_graph(["007", "NA", (0, 1), "a;b", 7])
    dcndp.write_dat(dcndp.Problem(graph, 1), path)
    result = dcndp.solve(by_pyomo(path, method))
    assert (result.status, list(result.deleted), result.objective) == ("optimal", [(0, 1)], 2)


def test_options_override_the_file(path):
    path.write_text(VERSION_1, encoding="utf-8")
    found = dcndp.read(path, reduce_to=0.5, objective="harary", cutoff=2, costs={7: 9}, protect=["7"])
    assert (found.budget, found.reduce_to, found.objective, found.p, found.cutoff) == (
        None,
        0.5,
        "harary",
        None,
        2,
    )
    assert (found.options()["costs"], found.options()["protect"]) == ({7: 9}, [7])
    assert dcndp.read(path, objective=lambda distance: 1, length=None).compact.lengths is None
    assert "node_cost was not used" in " ".join(dcndp.read(path, delete="edges").notes)


def test_asking_for_direction_gives_both_arcs_the_edges_data(path):
    problem = dcndp.Problem(nx.path_graph(3), 1, delete="edges", costs={(0, 1): 4}, protect=[(1, 2)])
    dcndp.write_dat(problem, path)
    options = dcndp.read(path, directed=True).options()
    assert (options["costs"], options["protect"]) == ({(0, 1): 4, (1, 0): 4}, [(1, 2), (2, 1)])


def test_largest_component_drops_the_data_of_other_nodes(path):
    graph = nx.Graph([(0, 1), (1, 2), (8, 9)])
    demand = {(0, 2): 3, (8, 9): 4}
    dcndp.write_dat(dcndp.Problem(graph, 1, costs={1: 2, 8: 5}, protect=[0, 9], demand=demand), path)
    options = dcndp.read(path, largest_component=True).options()
    assert (options["costs"], options["protect"], options["demand"]) == ({1: 2}, [0], {(0, 2): 3})


@pytest.mark.parametrize("file", sorted((ROOT / "instances").glob("*.dat")), ids=lambda file: file.name)
def test_the_shipped_instances_load_by_both_routes(file):
    assert statement(dcndp.read(file)) == statement(dcndp.data_model().create_instance(str(file)).problem)


def test_the_shipped_karate_is_that_of_networkx():
    problem = dcndp.read(ROOT / "instances" / "karate.dat")
    assert statement(problem) == statement(dcndp.Problem(nx.karate_club_graph(), 3))
