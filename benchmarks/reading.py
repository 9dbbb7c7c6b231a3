"""How the time from a CSV file to a Problem grows with the number of edges: python benchmarks/reading.py"""

import argparse
import gc
import random
import tempfile
import time
import warnings
from pathlib import Path

from pyomo_dcndp import InputWarning, Problem
from pyomo_dcndp.io.graphs import read_graph


def write_roads(path: Path, edges: int, prefix: str) -> None:
    """Random edges with lengths, five for each node."""
    chance, nodes = random.Random(0), edges // 5
    with path.open("w", encoding="utf-8") as file:
        file.write("from,to,km\n")
        for _ in range(edges):
            u, v = chance.randrange(nodes), chance.randrange(nodes)
            file.write(f"{prefix}{u},{prefix}{v},{chance.uniform(1, 99):.2f}\n")


def load(path: Path) -> tuple[float, float]:
    """CPU seconds for reading, and for reading and stating the problem."""
    gc.collect()
    start = time.process_time()
    graph = read_graph(path, length="km")
    read = time.process_time()
    problem = Problem(graph, 10, length="km", cutoff=50)
    end = time.process_time()
    del problem
    return read - start, end - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    print("labels        edges   read s  with Problem s  ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "roads.csv")
        for labels, prefix in (("integer", ""), ("text", "stop ")):
            smaller = None
            for edges in (arguments.edges // 10, arguments.edges):
                write_roads(path, edges, prefix)
                read, total = min((load(path) for _ in range(arguments.repeats)), key=lambda pair: pair[1])
                ratio = f"{total / smaller:.1f}" if smaller else ""
                print(f"{labels:8} {edges:10,} {read:8.2f} {total:15.2f} {ratio:>6}")
                smaller = total


if __name__ == "__main__":
    main()
