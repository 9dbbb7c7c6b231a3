"""Whatever networkx and pandas write reads back as the same graph, or is refused."""

import json
import os
import random

import networkx as nx
import pytest

from pyomo_dcndp import InputError, read_graph

pd = pytest.importorskip("pandas")

SEEDS = int(os.environ.get("DCNDP_WRITER_SEEDS", "12"))
WORDS = "Ash Birch Cedar Dock Elm Fir Gorse Holly Ivy Juniper Kale Lime Moss Nettle Oak Pine".split()
LABELS = {
    "from 0": lambda n: n,
    "from 1": lambda n: n + 1,
    "large": lambda n: 99_990 + 5 * n,
    "padded": lambda n: f"{n:03}",
    "codes": lambda n: f"n{n}",
    "words": lambda n: WORDS[n],
    "accents": lambda n: f"{WORDS[n]}ü",
    "like missing": lambda n: ["NA", "null", "None", "nan", *WORDS][n],
    "two words": lambda n: f"{WORDS[n]} {['Road', 'Hill', 'Park'][n % 3]}",
    "some spaces": lambda n: f"New {WORDS[n]}" if n % 3 == 0 else WORDS[n],
    "commas": lambda n: f"{WORDS[n]}, {'NY' if n % 2 else 'CA'}",
    "tuples": lambda n: divmod(n, 4),
    "text tuples": lambda n: (WORDS[n % 4], n // 4),
    "nested tuples": lambda n: (divmod(n // 2, 3), n % 2),
    "some tuples": lambda n: divmod(n, 4) if n % 2 else WORDS[n],
}


def random_graph(chance, label):
    size, seed = chance.randint(6, 16), chance.randrange(10**6)
    shape = chance.choice(
        [
            nx.gnm_random_graph(size, chance.randint(size, 2 * size), seed, directed=chance.random() < 0.4),
            nx.barabasi_albert_graph(size, chance.randint(1, 2), seed),
            nx.watts_strogatz_graph(size, 2, 0.2, seed),
        ]
    )
    shape.remove_nodes_from(list(nx.isolates(shape)))
    whole = chance.random() < 0.5
    for *_, data in shape.edges(data=True):
        data["weight"] = chance.randint(1, 9) if whole else chance.randint(1, 900) / 8
    return nx.relabel_nodes(shape, label)


def by_networkx(graph, path, chance):
    """Write the graph; say how, and whether with its weights."""
    delimiter = chance.choice([" ", " ", ",", "\t", ";"])
    data = chance.choice([True, False, ["weight"]])
    if data is True and chance.random() < 0.5:
        nx.set_edge_attributes(graph, "main road", "kind")
    nx.write_edgelist(graph, path, delimiter=delimiter, data=data)
    return (delimiter, data), bool(data)


def in_a_format(graph, path, chance):
    way = chance.choice(["graphml", "gexf", "gml", "pajek", "json", "adjlist"])
    if way == "json":
        path.write_text(json.dumps(nx.node_link_data(graph, edges=chance.choice(["edges", "links"]))))
    elif way == "gml":
        nx.write_gml(graph, path, stringizer=str)
    else:
        getattr(nx, f"write_{way}")(graph, path)
    return way, way != "adjlist"


def by_pandas(graph, path, chance):
    weighted = chance.random() < 0.6
    frame = pd.DataFrame(list(graph.edges(data="weight") if weighted else graph.edges))
    names = chance.choice(
        [None, ["source", "target", "weight"], ["u", "v", "weight"], ["from", "to", "weight"]]
    )
    options = {
        "sep": chance.choice([",", ",", "\t", ";", " "]),
        "index": chance.random() < 0.5,
        "header": chance.random() < 0.75,
        "quoting": chance.choice([0, 0, 1, 2]),
    }
    if options["sep"] == ";":
        options["decimal"] = chance.choice(".,")
    if names:
        frame.columns = names[: frame.shape[1]]
    elif {0, 1, 2} & set(graph) and not options["index"]:
        options["header"] = False  # Its `0,1` could not be told from an edge.
    if options["header"] and chance.random() < 0.3:
        frame = frame.sample(frac=1, random_state=0)
    frame.to_csv(path, **options)
    return (names, options), weighted


def edges(graph, weighted):
    """By the text of the labels, whose spacing GML changes in tuples."""
    pair = tuple if graph.is_directed() else frozenset
    return {
        pair(str(end).replace(", ", ",") for end in (u, v)): weight if weighted else None
        for u, v, weight in graph.edges(data="weight")
    }


@pytest.mark.parametrize("write", [by_networkx, in_a_format, by_pandas])
@pytest.mark.parametrize("labels", LABELS)
def test_the_same_graph_or_a_refusal(tmp_path, write, labels):
    path, refused = tmp_path / "graph", 0
    for seed in range(SEEDS):
        chance = random.Random(f"{labels} {seed}")
        graph = random_graph(chance, LABELS[labels])
        how, weighted = write(graph, path, chance)
        length = "weight" if weighted and chance.random() < 0.5 else None
        try:
            found = read_graph(path, directed=graph.is_directed(), length=length)
        except InputError as error:
            assert str(error).startswith(str(path))
            refused += 1
            continue
        assert (len(found), edges(found, length)) == (len(graph), edges(graph, length)), (seed, how)
    # networkx quotes nothing, so its lists of names with separators in them are mostly beyond repair.
    if write is not by_networkx or labels not in ("two words", "some spaces", "commas"):
        assert refused <= SEEDS / 2
