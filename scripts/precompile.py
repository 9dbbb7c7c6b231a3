"""Ask small questions of the usual kinds, and keep each kernel that they compile in the package.

The build of a wheel runs this. It names no kernel, so a new one is included as soon as a question uses it.
"""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import networkx as nx

import pyomo_dcndp as dcndp


def network(nodes: int, degree: int) -> nx.Graph:
    graph = nx.connected_watts_strogatz_graph(nodes, degree, 0.2, seed=0)
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 7 / 4 for edge in graph.edges}, "length")
    return graph


def hops() -> None:
    """Larger graphs are searched by other kernels than small ones."""
    for nodes in (20, 100):
        dcndp.solve(dcndp.Problem(network(nodes, 6), 3))


def heuristic() -> None:
    dcndp.solve(dcndp.Problem(network(100, 6), 3), "memetic", iterations=1)


def roads() -> None:
    problem = dcndp.Problem(network(24, 4), 2, length="length", cutoff=4, delete="edges")
    for asked in (problem.replace(facilities=[0, 12]), problem):
        dcndp.rank(asked)
        dcndp.losses(dcndp.solve(asked))
    flood = dcndp.Scenario("flood", 0.5, links=problem.edges[::3])
    dcndp.fortify(problem.replace(budget=None, facilities=[0], scenarios=[flood]), 2)


QUESTIONS = (hops, roads, heuristic)


def keep_kernels() -> None:
    from pyomo_dcndp.graph.compiled.cache import PREBUILT, KernelCache

    PREBUILT.mkdir(exist_ok=True)
    KernelCache.prebuilding = True


if __name__ == "__main__":
    workers = min(len(QUESTIONS), os.cpu_count() or 1)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), keep_kernels) as pool:
        for answer in [pool.submit(question) for question in QUESTIONS]:
            answer.result()
