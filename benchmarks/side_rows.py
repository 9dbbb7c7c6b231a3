"""Time the tree search on usair97 under linear rows on x, against solves with no rows in the same run.

python benchmarks/side_rows.py [--formulation benders] [--repeats 3]

Times are CPU seconds of `solve`, the least of the repeats. They include reading the model, but not building
it. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterable
from typing import Any

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

BUDGET, GROUPS, HUBS = 16, 4, (261, 118)


def timed(subject: Any, repeats: int) -> tuple[dcndp.Result, float]:
    """One more solve than is counted, since the first may load or compile code."""
    seconds = []
    for _ in range(1 + repeats):
        began = time.process_time()
        result = dcndp.solve(subject, "tree", time_limit=300)
        seconds.append(time.process_time() - began)
    return result, min(seconds[1:])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--formulation", default="pbm")
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    graph = dcndp.load_instance("usair97")
    problem, nodes = dcndp.Problem(graph, BUDGET), sorted(graph)
    plain = timed(problem, asked.repeats)[1]
    branches = [timed(problem.replace(protect=[hub]), asked.repeats) for hub in HUBS]
    by_hand = sum(seconds for _, seconds in branches)
    print(f"no rows {plain:.2f} s; the two solves with `protect` {by_hand:.2f} s")

    def meets(name: str, rows: Callable[[Any], Iterable[Any]], most: float, value: Any = None) -> bool:
        model = dcndp.build(problem, asked.formulation)
        model.side = pyo.ConstraintList(rule=list(rows(model.x)))
        result, seconds = timed(model, asked.repeats)
        met = result.status == "optimal" and seconds <= most and value in (None, result.objective)
        print(
            f"{name:29}{result.status:11}{result.objective:<7}{seconds:6.2f} s of {most:5.2f} s allowed, "
            f"{seconds / plain:4.1f} times no rows, {result.statistics.get('nodes', 0):4} nodes"
            + ("" if met else "  MISSED")
        )
        return met

    def budgets(groups: list[list[Any]]) -> Callable[[Any], Iterable[Any]]:
        return lambda x: (sum(x[node] for node in group) <= BUDGET // GROUPS for group in groups)

    def quarters(order: list[Any]) -> list[list[Any]]:
        return [order[len(order) * at // GROUPS : len(order) * (at + 1) // GROUPS] for at in range(GROUPS)]

    groupings = {
        "label modulo 4": [nodes[at::GROUPS] for at in range(GROUPS)],
        "runs of labels": quarters(nodes),
        "order in the file": quarters(list(graph)),
        "degree": quarters(sorted(nodes, key=graph.degree)),
    }
    best = min(result.objective for result, _ in branches)
    verdicts = [
        meets("not both hubs", lambda x: [sum(x[hub] for hub in HUBS) <= 1], 3 * by_hand, best),
        *(meets(f"groups by {name}", budgets(groups), 10 * plain) for name, groups in groupings.items()),
        meets("no two adjacent", lambda x: (x[u] + x[v] <= 1 for u, v in graph.edges), 60),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
