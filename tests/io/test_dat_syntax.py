"""Every way of laying out a `.dat` file gives the problem that was meant, by each route to a model."""

import itertools
import os
import random

import networkx as nx
import pyomo.environ as pyo
import pytest

import pyomo_dcndp as dcndp

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

CASES = int(os.environ.get("DCNDP_DAT_CASES", 150))
LINE = "set EDGES := (1,2) (2,3) (3,4) (4,5);\nparam B := 1;\n"


def problems(path):
    """By our reader, by `create_instance`, and by Pyomo's parser alone."""
    model = dcndp.abstract_model("pbm")
    yield dcndp.read(path)
    yield model.create_instance(str(path)).problem
    yield model.create_instance(pyo.DataPortal(model=model, filename=str(path))).problem


def meaning(problem):
    """What the problem says, whatever the order of its nodes and edges."""
    options = problem.options()

    def key(item):
        return frozenset(item) if isinstance(item, tuple) and not problem.directed else item

    tables = {
        name: {key(item): value for item, value in options.pop(name, {}).items()}
        for name in ("length", "costs", "demand")
    }
    sets = {name: set(map(key, options.pop(name, ()))) for name in ("protect", "infected")}
    return set(problem.nodes), set(map(key, problem.edges)), tables, sets, options


def words(*items):
    return " ".join(words(*item) if isinstance(item, tuple | list) else str(item) for item in items)


def sliced(rows, chance, brackets):
    """Rows that start with a pair, grouped by one of its ends."""
    fixed, parts = chance.randrange(2), []
    for end in dict.fromkeys(row[fixed] for row in rows):
        parts.append(brackets[0] + (f"*,{end}" if fixed else f"{end},*") + brackets[1])
        parts += [(row[1 - fixed], *row[2:]) for row in rows if row[fixed] == end]
    return words(parts)


def matrix(nodes, cell):
    return f": {words(nodes)} :=\n" + "\n".join(words(u, [cell(u, v) for v in nodes]) for u in nodes)


def pair_set(name, pairs, nodes, chance):
    return chance.choice(
        [
            f"set {name} := {words([f'({u}, {v})' for u, v in pairs])};",
            f"set {name} := {words(pairs)};",
            f"set {name} := {sliced(pairs, chance, '()')};",
            f"set {name} {matrix(nodes, lambda row, column: '+' if (column, row) in pairs else '-')};",
            f"table {name}={{u,v}} : v u := {words([(v, u) for u, v in pairs])};",
        ]
    )


def param(name, values, nodes, chance, usual):
    """With a default, the entries that equal it are left out, or are a dot."""
    default = chance.choice([usual, usual, *values.values()][:3])
    listed = {key: value for key, value in values.items() if value != default} or values
    head = f"param {name}" + ("" if default == usual else f" default {default}")
    rows = [(*key, value) if isinstance(key, tuple) else (key, value) for key, value in listed.items()]
    dotted = [(key, listed.get(key, ".")) for key in values]
    ways = [f"{head} := {words(rows)};", f"{head} := {words(dotted)};"]
    if len(rows) > 1:
        ways.append(f"{head} := {words(rows[:1])};\nparam {name} := {words(rows[1:])};")
    if default == usual:
        ways.append(f"param : {name} := {words(rows)};")
    if len(rows[0]) == 3:
        ways += [
            f"{head} := {sliced(rows, chance, chance.choice(['[]', '()']))};",
            f"{head} {matrix(nodes, lambda u, v: listed.get((u, v), '.'))};",
            f"{head} (tr) {matrix(nodes, lambda v, u: listed.get((u, v), '.'))};",
        ]
    return chance.choice(ways)


def random_file(seed):
    chance = random.Random(seed)
    nodes = chance.sample([1, 2, 30, -4, "a", "B", "c_1", "d.e", "far-off"], chance.randint(3, 6))
    directed, on_edges = chance.random() < 0.5, chance.random() < 0.5
    pairs = list(itertools.permutations(nodes, 2))
    if not directed:
        pairs = [tuple(chance.sample(pair, 2)) for pair in itertools.combinations(nodes, 2)]
    edges = chance.sample(pairs, chance.randint(2, len(pairs)))
    elements, kind = (edges, "edge") if on_edges else (nodes, "node")
    length, costs, demand = (
        {key: chance.choice(amounts) for key in keys}
        for keys, amounts in ((edges, [1, 2, 2.5]), (elements, [1, 2, 0.5]), (pairs, [0, 1, 3]))
    )
    demand[pairs[-1]] = 7
    protect = chance.sample(elements, 2)

    parts = {
        "scalars": f"param directed := {directed:d}; param deletes := {kind}s; param L := 4;",
        "B": chance.choice(["param B := 2;", "param B default 9 := 2;"]),
        "NODES": f"set NODES := {words(nodes)};",
        "EDGES": pair_set("EDGES", edges, nodes, chance),
        "length": param("length", length, nodes, chance, None),
        "costs": param(f"{kind}_cost", costs, nodes, chance, 1),
        "demand": param("demand", demand, nodes, chance, 0),
        "protect": pair_set("PROTECTED_EDGES", protect, nodes, chance)
        if on_edges
        else f"set PROTECTED_NODES := {words(protect)};",
    }
    if chance.random() < 0.5:
        columns = ["length", "edge_cost"] if on_edges else ["length"]
        rows = words([(edge, length[edge], [costs[edge]] if on_edges else []) for edge in edges])
        named = [f"{name}(EDGES)" for name in columns]
        numbered = [f"{name}(1,2)={{{at}}}" for at, name in enumerate(columns, 3)]
        parts["length"] = chance.choice(
            [
                f"param : {words(columns)} := {rows};\n{parts['EDGES']}",
                f"param : EDGES : {words(columns)} := {rows};",
                f"table EDGES={{u,v}} {words(named)} : u v {words(columns)} := {rows};",
                f"table columns={2 + len(columns)} EDGES={{1,2}} {words(numbered)} := {rows};",
            ]
        )
        parts["EDGES"], parts["costs"] = "", "" if on_edges else parts["costs"]
    if not on_edges and chance.random() < 0.3:
        parts["NODES"], parts["costs"] = "", f"param : NODES : node_cost := {words(list(costs.items()))};"

    graph = nx.empty_graph(nodes, nx.DiGraph if directed else nx.Graph)
    graph.add_edges_from(edges)
    options = {"length": length, "costs": costs, "demand": demand, "protect": protect}
    meant = dcndp.Problem(graph, 2, cutoff=4, directed=directed, delete=f"{kind}s", **options)
    return "\n".join(chance.sample(list(parts.values()), len(parts))), meant


@pytest.fixture
def path(tmp_path):
    return tmp_path / "problem.dat"


@pytest.mark.parametrize("seed", range(CASES))
def test_a_random_mix_of_layouts_is_the_problem_meant(path, seed):
    text, meant = random_file(seed)
    path.write_text(text)
    for found in problems(path):
        assert meaning(found) == meaning(meant), text


@pytest.mark.parametrize(
    ("text", "deleted", "value"),
    [
        ("param node_cost default 2 := 1 1;", [1], 6),
        ("param demand default 2 := 1 2 50;", [2], 6),
        ("param length default 2 := 4 5 1; param L := 3;", [4], 2),
    ],
)
def test_a_default_changes_the_answer(path, text, deleted, value):
    path.write_text(LINE + text + ("set PROTECTED_NODES := 2 3;" if "length" in text else ""))
    for found in problems(path):
        result = dcndp.solve(found)
        assert (list(result.deleted), result.objective) == (deleted, value)


@pytest.mark.parametrize(
    "edges",
    [
        "param : EDGES : length :=\na b 1\nb c 2\nc d 1\nd e 1\ne f 2\nb e 1;\nparam L := 3;",
        "set EDGES := a b  b c  c d  d e  e f  b e;",
    ],
)
def test_a_table_and_a_flat_set_are_solved(path, edges):
    path.write_text(f"{edges}\nparam B := 2;\nset NODES := a b c d e f;")
    for found in problems(path):
        result = dcndp.solve(found)
        assert (result.objective, dcndp.evaluate(found, ["b", "d"]).objective) == (1, 1)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("param node_cost default 2 := ;", {"costs": dict.fromkeys(range(1, 6), 2)}),
        ("param node_cost default 0;", {"costs": dict.fromkeys(range(1, 6), 0)}),
        ("param L default 2 := ;", {"cutoff": 2}),
        ("param demand default 1 := ;", {}),
        ("param demand := [1, *] 3 5 [2,4] 6;", {"demand": {(1, 3): 5, (2, 4): 6}}),
    ],
)
def test_create_instance_takes_what_pyomos_parser_fails_on(path, text, options):
    path.write_text(f"{text}\n{LINE}")
    for found in itertools.islice(problems(path), 2):
        assert meaning(found) == meaning(dcndp.Problem(nx.path_graph(range(1, 6)), 1, **options))


def test_quoted_labels_that_pyomos_parser_would_change_are_kept(path):
    path.write_text('param B := 1; set EDGES := (7, "7") ("*", 7); param demand :\n"7" := "*" 4;')
    for found in itertools.islice(problems(path), 2):
        assert (len(found.edges), found.options()["demand"]) == (2, {("7", "*"): 4})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("param : node_cost :=\n1 2\n3;", "line 5.*lacks"),
        ("param demand : 1 2 :=\n3 1 1\n4 1;", "line 5.*lacks"),
        ("set PROTECTED_EDGES : 1 := 2 x;", "line 3.*Write \\+ or -"),
        ("param node_cost : 1 2 := 3 1 1;", "line 3.*has 2 label"),
        ("set INFECTED[a] := 1;", "line 3.*not an indexed set"),
        ("set INFECTED := a/b;", "line 3.*'a/b'"),
        ("param node_cots := 1 2;", "line 3.*Did you mean 'node_cost'"),
        ("param cost := 1 2;", "line 3.*Unknown name 'cost'"),
        ("param label default a := ;", "cannot have a default"),
    ],
)
def test_both_routes_refuse(path, text, message):
    path.write_text(LINE + text)
    for route in (dcndp.read, dcndp.abstract_model("pbm").create_instance):
        with pytest.raises(dcndp.InputError, match=message):
            route(path)


def test_a_default_demand_has_a_limit_that_an_option_lifts(path):
    path.write_text(f"set NODES := {words(list(range(2100)))}; {LINE} param demand default 2;")
    with pytest.raises(dcndp.InputError, match="2,000,000 pairs"):
        dcndp.read(path)
    assert dcndp.read(path, demand={(1, 2): 3}).options()["demand"] == {(1, 2): 3}


def test_namespaces_are_for_create_instance_alone(path):
    model = dcndp.abstract_model("pbm")
    path.write_text("namespace near { param L := 1; }\nnamespace far { param L := 4; }\n" + LINE)
    assert model.create_instance(str(path), namespace="far").problem.cutoff == 4
    with pytest.raises(dcndp.InputError, match="line 1: `namespace` is refused"):
        dcndp.read(path)
    for text, message in [("set INFECTD := 1;", "INFECTED"), ("param demand default 2 := 1 2 1;", "default")]:
        path.write_text(f"namespace near {{ {text} }}\n{LINE}")
        with pytest.raises(dcndp.InputError, match=message):
            model.create_instance(str(path), namespace="near")


def test_create_instance_still_takes_what_only_pyomo_reads(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    model = dcndp.abstract_model("pbm")
    path.with_name("line.dat").write_text(LINE)
    path.write_text("include line.dat;\nparam node_cost default 2 := 1 1;")
    assert model.create_instance(str(path)).problem.options()["costs"] == dict.fromkeys(range(2, 6), 2)
    path.write_text("set EDGES := (01, 1.5); param B := 1;")
    with pytest.warns(dcndp.InputWarning, match="Pyomo's parser read it"):
        assert model.create_instance(str(path)).problem.edges == ((1, 1.5),)
