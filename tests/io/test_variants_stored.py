"""Every option survives a .dat file, a saved result and the command line, judged by the reference."""

import csv
import json
import os
import random

import networkx as nx
import pytest
from support import variants
from support.analyst import command

import pyomo_dcndp as dcndp

SEEDS = range(*map(int, os.environ.get("DCNDP_STORED_CASES", "60").split(":")))
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def named_case(seed):
    case = variants.random_case(seed)
    while callable(case.options["objective"]):
        case = variants.random_case(seed := seed + 10_000)
    print(case.options, case.graph.edges(keys=True, data=True))  # Shown on failure.
    return case


def assert_states(problem, case):
    assert sorted(map(repr, problem.nodes)) == sorted(map(repr, case.graph))
    assert len(problem.elements) == len(case.elements)
    deletable = problem.labels(problem.compact.deletable)
    assert set(map(case.key, deletable)) == set(map(case.key, case.deletable()))
    rng = random.Random(0)
    for share in (0, 0.2, 0.3, 0.5):
        chosen = [element for element in case.elements if rng.random() < share]
        found = dcndp.evaluate(problem, chosen)
        assert found.objective == pytest.approx(case.score(chosen), rel=1e-9)
        assert found.cost == pytest.approx(float(case.cost(chosen)))
    for goal in ("budget", "reduce_to", "raise_to"):
        assert getattr(problem, goal) == case.options.get(goal)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dat_file_and_a_saved_result_hold_the_whole_problem(seed, tmp_path):
    case = named_case(seed)
    names = {node: f'"St* {at}"' for at, node in enumerate(case.graph) if at % 2} if seed % 3 == 0 else None
    problem, path = dcndp.Problem(case.graph, **case.options, names=names), tmp_path / "p.dat"

    dcndp.write_dat(problem, path)
    assert "format_version := 3 " in path.read_text()
    read = [dcndp.read(path), dcndp.build(problem, dcndp.base_model()).problem]
    read.append(dcndp.base_model().create_instance(str(path)).problem)
    dcndp.save_result(dcndp.solve(problem, "exhaustive"), tmp_path / "r.json")
    version = json.loads((tmp_path / "r.json").read_text("utf-8"))["format_version"]
    assert version == 3
    read.append(dcndp.load_result(tmp_path / "r.json").problem)
    for found in read:
        assert_states(found, case)
        assert found.names == problem.names == (names or {})


def table(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([*([header] if header else []), *rows])
    return path


def as_words(case, folder, headed):
    """The case as a graph file, tables and flags."""
    options, document = dict(case.options), nx.node_link_data(case.graph, edges="edges")
    for link in document["edges"]:
        link["id"] = link["key"]
    (folder / "graph.json").write_text(json.dumps(document))
    member = ["source", "target", *["key"] * case.keep] if case.on_edges else ["node"]

    def cells(element, padded=False):
        parts = list(element) if case.on_edges and isinstance(element, tuple) else [element]
        return parts + [""] * (len(member) - len(parts)) * padded

    tables = {
        "groups": (["group", *member], lambda g: [[name, *cells(m)] for name in g for m in g[name]]),
        "costs": ([*member, "cost"], lambda costs: [[*cells(e, headed), costs[e]] for e in costs]),
        "candidates": (member, lambda chosen: map(cells, chosen)),
        "facilities": (["node"], lambda nodes: ([node] for node in nodes)),
        "population": (["node", "population"], dict.items),
    }
    words = [folder / "graph.json", "--default-cost", 1]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name in tables and value:
            header, rows = tables[name]
            words += [flag, table(folder / f"{name}.csv", headed and header, rows(value))]
        elif name == "demand":
            rows = [(*ends, w) for ends, w in value.items()] if isinstance(value, dict) else value
            words += [flag, table(folder / "demand.csv", ["origin", "destination", "weight"], rows)]
        elif isinstance(value, list | dict):
            words += [word for item in value for word in (flag, item)]
        elif value is not False:
            words += [flag] if value is True else [flag, value]
    return words


def can_be_typed(case):
    tables = [case.options.get(name) for name in ("candidates", "population", "demand")]
    plain = all(type(node) is int for node in case.graph) or all(type(node) is str for node in case.graph)
    return plain and all(given is None or len(given) for given in tables)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_command_line_states_the_whole_problem(seed, tmp_path, capfd):
    while not can_be_typed(case := named_case(seed)):
        seed += 1000
    words = as_words(case, tmp_path, headed=seed % 2 == 0)
    status, _, errors = command(capfd, "convert", words[0], tmp_path / "p.dat", *words[1:])
    assert status == 0, errors
    assert_states(dcndp.read(tmp_path / "p.dat"), case)
