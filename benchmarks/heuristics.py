"""Set the heuristics against published values, and run `memetic` on large graphs.

python benchmarks/heuristics.py                   every suite
python benchmarks/heuristics.py optima stalls
"""

import argparse
import time
from typing import Any

import networkx as nx
from cases import Case, cases
from measuring import apart, load_compiled_code, peak_mb, until

import pyomo_dcndp as dcndp

SEEDS = range(5)
# Single swaps stall far above these optima.
STALLS = {
    Case("harvard500", "pairs", 5, 15): 15165,
    Case("usair97", "pairs", 4, 5): 33795,
    Case("er1-1", "pairs", 3, 4): 2775,
}


def name(case: Case) -> str:
    return f"{case.instance:16}L={case.cutoff} B={case.budget:<4}"


def race(values: dict[Case, Any], limit: float) -> None:
    """How soon each seed reaches each value."""
    seconds = []
    for case, value in values.items():
        results = [until(value, case.problem(), seed, limit) for seed in SEEDS]
        seconds += [result.seconds for result in results if result.objective <= value]
        cells = (f"{each.seconds:.2f} s" if each.objective <= value else each.objective for each in results)
        print(name(case), f"{value:<8g}", *cells, flush=True)
    print(
        f"{len(seconds)} of {len(values) * len(SEEDS)} runs reached it; the slowest in {max(seconds):.2f} s"
    )


def optima() -> None:
    race({case: case.published_value for case in cases("table-4.4")}, limit=1)


def stalls() -> None:
    race(STALLS, limit=10)


def best_known() -> None:
    """Ten seconds for each case, and a minute for one that needs it."""
    for case in cases("tables-4.5-4.6"):
        for limit in (10, 60):
            result = dcndp.solve(case.problem(), "memetic", time_limit=limit)
            if result.objective <= case.published_value:
                break
        print(
            name(case),
            f"published {case.published_value:<8g} ours {result.objective:<8} in {limit} s:",
            *sorted(result.deleted),
            flush=True,
        )


def centrality() -> None:
    """Best of ten seeds, against the thesis's best of ten."""
    for case in cases("table-4.4"):
        printed = next(each for each in case.figures if (each.table, each.by) == ("4.4", "centrality"))
        theirs, problem = float(printed.printed), case.problem()
        ours = min(dcndp.solve(problem, "centrality", seed=seed).objective for seed in range(10))
        print(name(case), f"thesis {theirs:<8g} ours {ours:<8} {ours / theirs - 1:+.2%}", flush=True)


def timed(title: str, problem: dcndp.Problem, method: str, limit: float) -> None:
    began = time.perf_counter()
    result = dcndp.solve(problem, method, time_limit=limit)
    print(
        f"{title:26}{method:8}limit {limit} s, took {time.perf_counter() - began:.1f} s and {peak_mb()} MB:",
        f"{result.initial_objective} to {result.objective}, bound {result.bound}",
        flush=True,
    )


def scale_free(nodes: int, method: str, limit: float) -> None:
    graph = nx.barabasi_albert_graph(nodes, 3, seed=0)
    problem, by_degree = dcndp.Problem(graph, budget=100), []
    timed(f"scale-free, {nodes} nodes", problem, method, limit)
    for _ in range(100):
        by_degree.append(max(graph.degree, key=lambda pair: pair[1])[0])
        graph.remove_node(by_degree[-1])
    print(f"{'':26}by recomputed degree: {dcndp.evaluate(problem, by_degree).objective}", flush=True)


def from_catalogue(instance: str, limit: float, **options: Any) -> None:
    timed(instance, dcndp.Problem(dcndp.load_instance(instance), **options), "memetic", limit)


def large() -> None:
    for nodes, limit in ((10_000, 5), (100_000, 5), (100_000, 60)):
        for method in ("memetic", "auto"):
            apart(scale_free, nodes, method, limit)
    apart(from_catalogue, "chicago", 30, length="weight", cutoff=889, budget=10)
    apart(from_catalogue, "power", 10, delete="edges", budget=20)


def main() -> None:
    suites = {suite.__name__: suite for suite in (optima, stalls, best_known, centrality, large)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(suites))
    asked = parser.parse_args().suites or suites
    if unknown := set(asked) - set(suites):
        parser.error(f"no such suite: {', '.join(unknown)}")
    load_compiled_code("memetic", "centrality", "tree")
    for suite in asked:
        print(f"\n{suite}", flush=True)
        suites[suite]()


if __name__ == "__main__":
    main()
