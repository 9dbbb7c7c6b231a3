"""Time long proofs, and check their values.

python benchmarks/proofs.py lengths     with lengths and with edge deletion, on one thread
python benchmarks/proofs.py threads     one thread against several

DCNDP_DATA names the folder with real/london.connections.csv.
"""

import argparse
import os
import statistics
import warnings
from functools import partial
from pathlib import Path
from typing import Any

from measuring import apart, load_compiled_code, peak_mb

import pyomo_dcndp as dcndp


def listed(instance: str, budget: int, **options: Any) -> dcndp.Problem:
    return dcndp.Problem(dcndp.load_instance(instance), budget, **options)


def london() -> dcndp.Problem:
    graph = dcndp.read_graph(Path(os.environ["DCNDP_DATA"]) / "real" / "london.connections.csv")
    return dcndp.Problem(graph, 10, objective="harary", length="time", delete="edges")


# Each with its optimum.
CASES = {
    "london, 10 links": (london, 1010.4758),
    "usair97, 20 edges": (partial(listed, "usair97", 20, delete="edges"), 39212),
    "barcelona 127, B=10": (partial(listed, "barcelona", 10, length="weight", cutoff=127), 18977),
    "barcelona 185, B=5": (partial(listed, "barcelona", 5, length="weight", cutoff=185), 40126),
    "football L=3, B=15": (partial(listed, "football", 15, cutoff=3), 3706),
    "email L=4, B=15": (partial(listed, "email", 15, cutoff=4), 473494),
    "jazz L=4, B=15": (partial(listed, "jazz", 15, cutoff=4), 13441),
    "jazz L=5, B=15": (partial(listed, "jazz", 15, cutoff=5), 13596),
}
SUITES = {"lengths": list(CASES)[:3], "threads": list(CASES)[3:]}


def prove(name: str, **options: Any) -> float:
    make, optimum = CASES[name]
    result = dcndp.solve(make(), **options)
    print(
        f"{name:22}{result.objective:<12.8g}{result.seconds:7.1f} s {peak_mb():5} MB  {options}", flush=True
    )
    if result.status != "optimal" or abs(result.objective - optimum) > 1e-4:
        raise ValueError(f"{name} is not proven at {optimum}.")
    return result.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--limit", type=float, help="seconds for each case")
    asked = parser.parse_args()
    warnings.simplefilter("ignore", dcndp.InputWarning)
    load_compiled_code("tree", "benders", "memetic")
    ratios = []
    for name in SUITES[asked.suite]:
        dcndp.solve(CASES[name][0](), time_limit=1)  # Loads what else this shape of problem needs.
        seconds = apart(prove, name, time_limit=asked.limit)
        if asked.suite == "threads":
            ratios.append(seconds / apart(prove, name, time_limit=asked.limit, threads=asked.threads))
    if ratios:
        print(f"{asked.threads} threads are {statistics.geometric_mean(ratios):.2f} times as fast as one.")


if __name__ == "__main__":
    main()
