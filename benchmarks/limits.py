"""Large graphs: is a time limit kept or its overrun announced, and does `memetic` beat deleting by degree?

python benchmarks/limits.py limit [--nodes 10000] [--graphs grid] [--objectives harary] [--methods auto]
python benchmarks/limits.py degree [--seeds 1 2]
"""

import argparse
import itertools
import logging
import math
import random
import sys
import time

import networkx as nx
from measuring import apart

import pyomo_dcndp as dcndp

LIMIT, ANNOUNCED_WITHIN, SEARCH_SECONDS, BUDGET = 5.0, 1.5, 60.0, 100
GRAPHS = {
    "grid": lambda nodes: nx.convert_node_labels_to_integers(nx.grid_2d_graph(*[math.isqrt(nodes)] * 2)),
    "scale-free": lambda nodes: nx.barabasi_albert_graph(nodes, 3, seed=0),
    "random": lambda nodes: nx.gnm_random_graph(nodes, 3 * nodes, seed=0),
}
OBJECTIVES = {
    "pairs": {},
    "classical": {"cutoff": None},
    "harary": {"objective": "harary"},
    "power": {"objective": "power"},
    "wiener": {"objective": "wiener"},
    "path": {"objective": "path", "source": 0, "target": 899},
    "lengths": {"objective": "harary", "length": "length"},
}


class Announced(Exception):
    """Ends a solve whose overrun need not be waited for."""


class Listener(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        raise Announced(record.getMessage())


def with_lengths(graph: nx.Graph) -> nx.Graph:
    rng = random.Random(0)
    nx.set_edge_attributes(graph, {edge: 1 + rng.random() for edge in graph.edges}, "length")
    return graph


def timed(graph: nx.Graph, objective: str, method: str) -> tuple[bool, str]:
    problem = dcndp.Problem(graph, 5, **OBJECTIVES[objective])
    logging.getLogger("pyomo_dcndp").addHandler(Listener(logging.WARNING))
    began = time.perf_counter()
    try:
        result = dcndp.solve(problem, method, time_limit=LIMIT)
    except Announced as warning:
        seconds, estimate = time.perf_counter() - began, str(warning).split(": ")[1].split(". ")[0]
        return seconds <= ANNOUNCED_WITHIN, f"announced after {seconds:.1f} s: {estimate}"
    seconds = time.perf_counter() - began
    spent = result.cost == 5 or result.status == "optimal" or objective == "path"
    return seconds <= 1.1 * LIMIT + 1 and spent, f"{seconds:.1f} s, {result.status}, cost {result.cost}"


def limit(chosen: argparse.Namespace) -> bool:
    small = with_lengths(GRAPHS["grid"](900))
    for objective, method, _ in itertools.product(chosen.objectives, chosen.methods, range(2)):
        # Loads the compiled code. The first round may spend all its time on compiling.
        dcndp.solve(dcndp.Problem(small, 5, **OBJECTIVES[objective]), method, time_limit=1)
    passed = True
    for nodes, name in itertools.product(chosen.nodes, chosen.graphs):
        graph = with_lengths(GRAPHS[name](nodes))
        for objective, method in itertools.product(chosen.objectives, chosen.methods):
            good, text = apart(timed, graph, objective, method)
            print(
                f"{name:<11}{nodes:>7} {objective:<10}{method:<11}{text}{'' if good else '  MISS'}",
                flush=True,
            )
            passed &= good
    return passed


def by_degree(graph: nx.Graph, recomputed: bool) -> list[int]:
    degrees, taken = dict(graph.degree), []
    for _ in range(BUDGET):
        taken.append(max(degrees, key=degrees.__getitem__))
        del degrees[taken[-1]]
        for neighbour in graph[taken[-1]] if recomputed else ():
            if neighbour in degrees:
                degrees[neighbour] -= 1
    return taken


def degree(chosen: argparse.Namespace) -> bool:
    dcndp.solve(dcndp.Problem(nx.barabasi_albert_graph(20_000, 2, seed=0), 5), "memetic", iterations=1)
    passed = True
    for seed in chosen.seeds:
        graph = nx.barabasi_albert_graph(100_000, 3, seed=seed)
        result = dcndp.solve(dcndp.Problem(graph, BUDGET), "memetic", time_limit=SEARCH_SECONDS)
        plain, again = (
            dcndp.evaluate(result.problem, by_degree(graph, kind)).objective for kind in (False, True)
        )
        good = result.objective < min(plain, again) and result.seconds <= 1.1 * SEARCH_SECONDS + 1
        text = f"memetic {result.objective} in {result.seconds:.0f} s, degree {plain}, recomputed {again}"
        print(f"seed {seed}: {text}{'' if good else '  MISS'}", flush=True)
        passed &= good
    return passed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["limit", "degree"])
    parser.add_argument("--nodes", nargs="+", type=int, default=[10_000, 100_000])
    parser.add_argument("--graphs", nargs="+", choices=list(GRAPHS), default=list(GRAPHS))
    parser.add_argument("--objectives", nargs="+", choices=list(OBJECTIVES), default=list(OBJECTIVES))
    parser.add_argument("--methods", nargs="+", default=["auto"])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3, 4, 5])
    arguments = parser.parse_args()
    sys.exit(not (limit if arguments.part == "limit" else degree)(arguments))
