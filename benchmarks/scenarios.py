"""Deleting 3 nodes while a fifth of the edges fail, and how `evaluate` grows with the scenarios.

    python benchmarks/scenarios.py [--against CHECKOUT]

With --against, that checkout solves the same samples as a graph of copies with groups, built by hand.
"""

import argparse
import json
import os
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from typing import Any

import networkx as nx

import pyomo_dcndp as dcndp

CASES = (("karate", 500), ("dolphins", 50), ("usair97", 50), ("dolphins", 500))
LIMIT = 60


def timed(problem: dcndp.Problem) -> dict[str, Any]:
    began = time.process_time()
    result = dcndp.solve(problem, time_limit=LIMIT)
    return {"status": result.status, "objective": result.objective, "cpu": time.process_time() - began}


def by_hand(nodes: list[int], standing: list[list[list[int]]]) -> dict[str, Any]:
    """It uses only what every release has."""

    def copies(count: int) -> dcndp.Problem:
        graph = nx.empty_graph((copy, node) for copy in range(count) for node in nodes)
        graph.add_edges_from(((copy, u), (copy, v)) for copy in range(count) for u, v in standing[copy])
        groups = {f"node {node}": [(copy, node) for copy in range(count)] for node in nodes}
        return dcndp.Problem(graph, 3, groups=groups)

    timed(copies(len(standing)))  # A smaller graph would not compile all that this one needs.
    found = timed(copies(len(standing)))
    return found | {"objective": found["objective"] / len(standing)}


def solving(against: Path | None) -> None:
    for name, samples in CASES:
        graph = dcndp.load_instance(name)
        for method in ("auto", "memetic"):
            dcndp.solve(dcndp.Problem(graph, 3, failure=0.2, samples=3), method, iterations=3)
        problem = dcndp.Problem(graph, 3, failure=0.2, samples=samples)
        ours = timed(problem)
        print(
            f"{name:9}{samples:4} samples  {ours['status']} {ours['objective']:.3f} in {ours['cpu']:.2f} s",
            end="",
        )
        if against:
            failed = (set(each.failed) for each in dcndp.evaluate(problem).scenarios or ())
            standing = [[edge for edge in problem.edges if edge not in gone] for gone in failed]
            paths = os.pathsep.join([str(against), os.environ.get("PYTHONPATH", "")])
            printed = subprocess.check_output(
                [sys.executable, __file__, "--by-hand"],
                input=json.dumps([problem.nodes, standing]).encode(),
                env=os.environ | {"PYTHONPATH": paths},
            )
            other = json.loads(printed)
            print(f"; by hand {other['status']} {other['objective']:.3f} in {other['cpu']:.2f} s", end="")
            print(f", {other['cpu'] / ours['cpu']:.1f} times as long", end="")
        print(flush=True)


def evaluating() -> None:
    graph = nx.grid_2d_graph(100, 100)

    def evaluate(samples: int) -> None:
        dcndp.evaluate(dcndp.Problem(graph, facilities=[(50, 50)], cutoff=None, failure=0.2, samples=samples))

    evaluate(1)
    figures = []
    for samples in (200, 2000):
        began = time.process_time()
        evaluate(samples)
        seconds = time.process_time() - began
        tracemalloc.start()
        evaluate(samples)
        figures.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
        print(f"evaluate, {samples:4} samples of 10,000 nodes: {seconds:.2f} s, {figures[-1][1]:.1f} MB")
    (time_few, memory_few), (time_many, memory_many) = figures
    print(f"{time_many / time_few:.1f} times the time, {memory_many / memory_few:.2f} times the memory")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--by-hand", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.by_hand:
        print(json.dumps(by_hand(*json.load(sys.stdin))))
    else:
        solving(arguments.against)
        evaluating()
