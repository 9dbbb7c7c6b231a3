"""Time facility questions on a city and on large grids, beside an earlier checkout in the same run.

python benchmarks/city.py --against FOLDER [coquimbo] [budgets] [grid] [rank] [--draws 0 1 2]

Coquimbo is read from `city` in DCNDP_DATA. Draw 0 has its own ten facilities, and any other draw has ten
random ones. FOLDER holds a release from before the facility search. What that takes for two
closures sets the time for the larger budgets. Times are CPU seconds on one thread, without reading the
network. The exit status is 1 if a target is missed.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import time
import timeit
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np

import pyomo_dcndp as dcndp

# With Coquimbo's own facilities: the optimum for three closures, and what five must reach.
BEST_OF_THREE, GOOD_FOR_FIVE = 3566068.4, 4.48e6
Line = tuple[str, bool]


def coquimbo(budget: int, draw: int) -> dcndp.Problem:
    """Draw 0 has the city's own facilities."""
    folder = Path(os.environ.get("DCNDP_DATA", "")) / "city"
    links, facilities = folder / "coquimbo.links.csv.gz", folder / "coquimbo.facilities.csv"
    if draw:
        ends = np.loadtxt(links, int, delimiter=",", skiprows=1, usecols=(1, 2))
        facilities = random.Random(draw).sample(np.unique(ends).tolist(), 10)
    return dcndp.read(
        links,
        length="minutes",
        oneway="oneway",
        both_ways=True,
        parallel="keep",
        delete="edges",
        candidates="road=1",
        objective="wiener",
        penalty=60,
        facilities=facilities,
        population=folder / "coquimbo.population.csv.gz",
        budget=budget,
    )


def grid(nodes: int, delete: str) -> dcndp.Problem:
    """A square grid with random lengths and populations, ten protected facilities and a budget of 3."""
    side, rng = round(nodes**0.5), random.Random(0)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    nx.set_edge_attributes(graph, {edge: rng.uniform(1, 10) for edge in graph.edges}, "length")
    facilities = rng.sample(list(graph), 10)
    return dcndp.Problem(
        graph,
        3,
        delete=delete,
        objective="wiener",
        length="length",
        penalty=10 * side,
        facilities=facilities,
        population={node: rng.randint(0, 100) for node in graph},
        protect=facilities if delete == "nodes" else (),
    )


def timed(problem: dcndp.Problem, limit: float | None = None) -> tuple[dcndp.Result, float]:
    began = time.process_time()
    return dcndp.solve(problem, time_limit=limit), time.process_time() - began


def load_compiled_code() -> None:
    dcndp.solve(grid(100, "edges"))
    dcndp.solve(grid(100, "edges"), "memetic", iterations=1)
    dcndp.rank(grid(100, "edges"))


def two_closures_in(folder: Path, draw: int) -> tuple[float, float]:
    """The best value and the time of the other checkout, which runs this file for at most 90 s."""
    command = [sys.executable, __file__, "--against", folder, "--only-two-closures", str(draw)]
    answer = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(folder)})
    return json.loads(answer)


def described(result: dcndp.Result, seconds: float) -> str:
    proof = "proven" if result.status == "optimal" else f"gap {result.gap:.1%}"
    return f"{result.objective:.1f}, {proof}, {seconds:.1f} s"


def city_lines(folder: Path, draw: int) -> Iterator[Line]:
    optimum, earlier = two_closures_in(folder, draw)
    name, smaller = f"Coquimbo, draw {draw}" if draw else "Coquimbo", 0.0
    for budget in (2, 3, 4, 5):
        # The limit is on the wall clock, which a busy machine would use up, so only CPU time is judged.
        result, seconds = timed(coquimbo(budget, draw), 300)
        text, proven = f"{name}, B = {budget}: {described(result, seconds)}", result.status == "optimal"
        met = seconds <= 2.5 * earlier and result.objective >= smaller and (proven or budget > 3)
        if budget == 2:
            text += f"; earlier {earlier:.1f} s, which is {earlier / seconds:.0f} times as long"
            met &= 10 * seconds <= earlier and result.objective >= optimum * (1 - 1e-6)
        elif not draw:
            met &= round(result.objective, 1) >= (GOOD_FOR_FIVE if budget == 5 else BEST_OF_THREE)
        smaller = result.objective
        yield text, met


def budget_lines() -> Iterator[Line]:
    """Budgets that are too large to prove in the time. Each must do more damage than the last."""
    problem, smaller = coquimbo(6, 0), 0.0
    for budget in (6, 7, 8, 10, 12, 16, 24):
        result, seconds = timed(problem.replace(budget=budget), 10)
        yield f"Coquimbo, B = {budget}: {described(result, seconds)}", result.objective > smaller
        smaller = result.objective


def grid_lines() -> Iterator[Line]:
    for delete in ("edges", "nodes"):
        problem = grid(100_000, delete)
        result, seconds = timed(problem, 20)
        top = dcndp.evaluate(problem, [entry.element for entry in dcndp.rank(problem, 3)]).objective
        found, ranked = (value - result.initial_objective for value in (result.objective, top))
        text = f"Grid, 3 {delete}: {described(result, seconds)}; damage {found:.0f}, top three {ranked:.0f}"
        yield text, found >= ranked * (1 - 1e-9)


def rank_lines() -> Iterator[Line]:
    for delete in ("edges", "nodes"):
        small, large = (rank_seconds(grid(nodes, delete)) for nodes in (10_000, 100_000))
        text = f"rank, {delete}: {small:.2f} s for 10,000 nodes, {large:.2f} s for 100,000"
        yield f"{text}, which is {large / small:.1f} times as long", large <= 15 * small


def rank_seconds(problem: dcndp.Problem) -> float:
    """The least of seven runs."""
    return min(timeit.repeat(lambda: dcndp.rank(problem), "import gc; gc.enable()", time.process_time, 7, 1))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["coquimbo", "budgets", "grid", "rank"])
    parser.add_argument("--against", type=Path, required=True, metavar="FOLDER")
    parser.add_argument("--draws", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--only-two-closures", type=int, help=argparse.SUPPRESS)
    given, missed = parser.parse_args(), False
    folder = given.against.resolve()
    load_compiled_code()
    if given.only_two_closures is not None:
        if Path(dcndp.__file__).parents[1] != folder:
            sys.exit(f"{folder} does not hold the package pyomo_dcndp.")
        result, seconds = timed(coquimbo(2, given.only_two_closures), 90)
        print(json.dumps([result.objective, seconds]))
        return 0
    cities = (line for draw in given.draws for line in city_lines(folder, draw))
    parts = {"coquimbo": cities, "budgets": budget_lines(), "grid": grid_lines(), "rank": rank_lines()}
    for part in given.parts:
        for text, met in parts[part]:
            print(text + ("" if met else "  MISSED"), flush=True)
            missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
