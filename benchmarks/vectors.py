"""What the hand-emitted vector code gains over one search per source: python benchmarks/vectors.py

Both make the same cuts at the same fractional point, so the ratio is that of the kernels alone.
"""

import time

import networkx as nx
import numpy as np

import pyomo_dcndp as dcndp
from pyomo_dcndp.methods.tree.cut_oracle import Subproblem
from pyomo_dcndp.methods.tree.lane_cuts import LaneCuts
from pyomo_dcndp.methods.tree.local_cuts import LocalCuts
from pyomo_dcndp.run import Run

GRAPHS = {
    "scale-free, 100 nodes": nx.barabasi_albert_graph(100, 5, seed=1),
    "scale-free, 400 nodes": nx.barabasi_albert_graph(400, 6, seed=1),
    "random, 200 nodes": nx.gnm_random_graph(200, 1000, seed=1),
    "small world, 400 nodes": nx.connected_watts_strogatz_graph(400, 10, 0.2, seed=1),
}


def seconds_per_round(oracle, problem, x):
    columns = np.arange(problem.element_count)
    cuts, durations = np.empty((oracle.count, len(columns) + 1)), []
    root = Subproblem(problem.nothing(), problem.deletable, columns, problem.capacity, oracle.encoded_pairs)
    for _ in range(20):
        began = time.process_time()
        oracle.cuts(root, x, cuts)
        durations.append(time.process_time() - began)
    return min(durations)


def main():
    print(f"{'Graph':24} {'Cut-off':>7} {'Searches, ms':>13} {'Vectors, ms':>12} {'Gain':>6}")
    for name, graph in GRAPHS.items():
        for cutoff in (3, 5):
            problem = dcndp.Problem(graph, "5%", objective="harary", cutoff=cutoff).compact
            degrees = problem.costs * np.diff(problem.network.first) ** 3
            x = np.minimum(degrees * problem.capacity / degrees.sum(), 1)
            plain = seconds_per_round(LocalCuts(problem, Run()), problem, x)
            vectors = seconds_per_round(LaneCuts(problem), problem, x)
            print(f"{name:24} {cutoff:7} {1e3 * plain:13.2f} {1e3 * vectors:12.2f} {plain / vectors:6.1f}")


if __name__ == "__main__":
    main()
