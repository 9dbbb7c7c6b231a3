"""`memetic` beside cndetector: one thread, five seeds, and every set evaluated by us.

pip install cndetector
python benchmarks/versus_cndetector.py [--seconds 10]
"""

import argparse
import statistics
import time

import cndetector
from cases import Case
from measuring import load_compiled_code

import pyomo_dcndp as dcndp

SEEDS = range(5)
BUDGETS = {
    "smallworld": 23,
    "usair97": 33,
    "email": 10,
    "ff250": 13,
    "ba500": 50,
    "ws250a": 70,
    "ws500": 50,
    "er250": 25,
    "gnm250": 25,
}


def by_cndetector(problem: dcndp.Problem, seed: int, seconds: float) -> float:
    cndetector.set_max_threads(1)
    kind = {"problem": "CNP"} if problem.compact.classical else {"problem": "DCNP", "distance": 3}
    model, labels = cndetector.Model(), list(problem.nodes)
    for node in range(len(labels)):
        model.add_node(node)
    for tail, head in problem.compact.ends.tolist():
        model.add_edge(tail, head)
    result = model.solve(
        int(problem.budget),
        cndetector.MaxRuntime(seconds),
        seed,
        thread_count=1,
        display=False,
        **kind,
    )
    return dcndp.evaluate(problem, [labels[node] for node in result.best_solution]).objective


def by_memetic(problem: dcndp.Problem, seed: int, seconds: float) -> float:
    return dcndp.solve(problem, "memetic", seed=seed, time_limit=seconds).objective


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=10, help="for each run")
    parser.add_argument("--only", nargs="+", choices=BUDGETS, default=BUDGETS)
    asked = parser.parse_args()
    load_compiled_code("memetic")
    print("median (mean seconds taken) of cndetector, memetic, and memetic in a tenth of the time")
    for instance in asked.only:
        problem, cells = Case(instance, "pairs", 3, BUDGETS[instance]).problem(), []
        for search, share in ((by_cndetector, 1), (by_memetic, 1), (by_memetic, 0.1)):
            began = time.perf_counter()
            median = statistics.median(search(problem, seed, share * asked.seconds) for seed in SEEDS)
            cells.append(f"{median:>8} ({(time.perf_counter() - began) / len(SEEDS):.1f})")
        print(f"{instance:12}B={BUDGETS[instance]:<4}", *cells, flush=True)


if __name__ == "__main__":
    main()
