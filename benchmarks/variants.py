"""Prove a water net's worst three links and four interdiction grids: python benchmarks/variants.py

DCNDP_DATA names the folder with real/ky4.inp and interdiction/. Each time is also a ratio to `benders`.
"""

import argparse
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import pyomo_dcndp as dcndp

GRIDS = {"grid10-0": 253, "grid20-0": 361, "grid30-0": 503, "grid30-1": 550}


def cases(folder: Path) -> Iterator[tuple[str, dcndp.Problem, int]]:
    supply = {"facilities": "kind=reservoir,tank", "cutoff": None}
    yield "ky4", dcndp.read(folder / "real" / "ky4.inp", budget=3, delete="edges", **supply), 806
    for name, optimum in GRIDS.items():
        graph = dcndp.read_graph(folder / "interdiction" / f"{name}.csv", directed=True)
        path = {"objective": "path", "source": 0, "target": max(graph), "length": "length", "delay": "delay"}
        yield name, dcndp.Problem(graph, 5, delete="edges", directed=True, **path), optimum


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--solver-limit", type=float, default=10, help="seconds for benders; 0 to leave it out"
    )
    limit, wrong = parser.parse_args().solver_limit, False
    for name, problem, optimum in cases(Path(os.environ["DCNDP_DATA"])):
        dcndp.solve(problem)  # Loads the compiled code.
        result = dcndp.solve(problem)
        line = f"{name:9} {result.status:8} {result.objective:5} {result.seconds:6.2f} s"
        if limit:
            other = dcndp.solve(problem, "benders", time_limit=limit)
            line += f"  benders/auto {'>' * (other.status != 'optimal')}{other.seconds / result.seconds:.0f}"
        print(line, flush=True)
        wrong |= (result.status, result.objective) != ("optimal", optimum)
    sys.exit(wrong)


if __name__ == "__main__":
    main()
