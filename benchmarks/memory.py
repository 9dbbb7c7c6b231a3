"""Does a long run of `auto` stay under 1 GB?

python benchmarks/memory.py [--seconds 200] [--graphs sparse denser cnp-yeast1]

Each run deletes 10% of the nodes with no cut-off, and gets Ctrl-C after so many CPU seconds. A time limit
would hand most of the run to the heuristic, which needs little memory.
"""

import argparse
import signal
import sys

import networkx as nx
from measuring import apart, load_compiled_code, peak_mb

import pyomo_dcndp as dcndp

MOST_MB = 1000
# On the first the bound is tight, so SCIP gets slices. On the second it is weak, so open nodes pile up.
GRAPHS = {
    "sparse": lambda: nx.dual_barabasi_albert_graph(1900, 1, 2, 0.5, seed=1),
    "denser": lambda: nx.barabasi_albert_graph(1900, 2, seed=1),
}


def run(name: str, seconds: float) -> tuple[str, int]:
    problem = dcndp.Problem(
        GRAPHS[name]() if name in GRAPHS else dcndp.load_instance(name), "10%", cutoff=None
    )
    signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))
    signal.setitimer(signal.ITIMER_PROF, seconds)
    result = dcndp.solve(problem)
    signal.setitimer(signal.ITIMER_PROF, 0)
    return f"{result.status}, {result.objective} with bound {result.bound}", peak_mb()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=200)
    parser.add_argument("--graphs", nargs="+", default=list(GRAPHS))
    arguments, peaks = parser.parse_args(), []
    load_compiled_code("tree", "benders", "memetic")
    for name in arguments.graphs:
        text, peak = apart(run, name, arguments.seconds)
        print(f"{name:<12}{peak:>6} MB  {text}{'' if peak < MOST_MB else '  MISS'}", flush=True)
        peaks.append(peak)
    sys.exit(max(peaks) >= MOST_MB)
