"""What the benchmarks need so that they measure a solve, and nothing else."""

import multiprocessing
import resource
import signal
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import networkx as nx

import pyomo_dcndp as dcndp

_Answer = TypeVar("_Answer")


def load_compiled_code(*methods: str, solver: str = "auto", cutoff: float | str = 3) -> None:
    """Solve small problems of the shapes that choose different kernels."""
    lengths = {"length": "length"}
    for nodes, degree, options in (
        (10, 4, {}),
        (60, 8, {}),
        (60, 4, lengths),
        (300, 4, lengths),
        (3000, 2, {}),
    ):
        graph = nx.connected_watts_strogatz_graph(nodes, degree, 0.2, seed=0)
        nx.set_edge_attributes(graph, 1.5, "length")
        for method in methods:
            problem = dcndp.Problem(graph, budget=2, cutoff=cutoff, **options)
            if nodes < 100 or method in ("tree", "memetic"):
                dcndp.solve(problem, method, solver=solver, iterations=30)


def apart(work: Callable[..., _Answer], *arguments: Any, **keywords: Any) -> _Answer:
    """Work in a copy of this process, so that the peak memory is its own and the code is loaded."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(work, arguments, keywords)


def until(value: float, problem: dcndp.Problem, seed: int, limit: float) -> dcndp.Result:
    """Run `memetic`, and press Ctrl-C once it has the value."""

    def watch(progress: dcndp.Progress) -> None:
        if progress.incumbent is not None and progress.incumbent <= value and not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    pressed: list[bool] = []
    return dcndp.solve(problem, "memetic", seed=seed, time_limit=limit, progress=watch)


def peak_mb() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (
        2**20 if sys.platform == "darwin" else 2**10
    )
