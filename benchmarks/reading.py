"""How the time from a CSV file to a Problem grows with the number of edges: python benchmarks/reading.py"""

import argparse
import multiprocessing
import random
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from pyomo_dcndp import InputWarning, read, read_graph

ROUTES: dict[str, Callable[[Path], object]] = {
    "read": lambda path: read(path, budget=10, length="km", cutoff=50),
    "read_graph": lambda path: read_graph(path, length="km"),
}


def write_roads(path: Path, edges: int, prefix: str) -> None:
    """Random edges with lengths, five for each node."""
    chance, nodes = random.Random(0), edges // 5
    with path.open("w", encoding="utf-8") as file:
        file.write("from,to,km\n")
        for _ in range(edges):
            u, v = chance.randrange(nodes), chance.randrange(nodes)
            file.write(f"{prefix}{u},{prefix}{v},{chance.uniform(1, 99):.2f}\n")


def time_here(route: str, path: Path) -> float:
    warnings.simplefilter("ignore", InputWarning)
    start = time.process_time()
    loaded = ROUTES[route](path)
    seconds = time.process_time() - start
    del loaded  # Freeing it is not part of loading.
    return seconds


def cpu_seconds(route: str, path: Path) -> float:
    """In a new process, as in real use, so that no load finds its memory ready. Imports are not counted."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(time_here, (route, path))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--route", choices=ROUTES, default="read")
    arguments = parser.parse_args()
    print(f"CPU seconds of {arguments.route}, best of {arguments.repeats}")
    print(f"labels  {arguments.edges // 10:10,} {arguments.edges:10,}  ratio")
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "small.csv"), Path(folder, "large.csv")
        for labels, prefix in (("integer", ""), ("text", "stop ")):
            write_roads(paths[0], arguments.edges // 10, prefix)
            write_roads(paths[1], arguments.edges, prefix)
            # The sizes take turns, so that a busy spell slows both.
            rounds = [
                [cpu_seconds(arguments.route, path) for path in paths] for _ in range(arguments.repeats)
            ]
            small, large = map(min, zip(*rounds, strict=True))
            print(f"{labels:7} {small:10.2f} {large:10.2f} {large / small:6.1f}")


if __name__ == "__main__":
    main()
