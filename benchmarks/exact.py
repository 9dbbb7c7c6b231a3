"""Prove published cases, check each value, and print time, peak memory and the ratio to `pbm`.

python benchmarks/exact.py                      the four main suites
python benchmarks/exact.py open-salemi --only jazz --pbm-limit 0
"""

import argparse
import csv
import multiprocessing
import resource
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import networkx as nx
from exact_cases import SUITES, Case, cases

import pyomo_dcndp as dcndp

Line = dict[str, Any]
PRINTED = (
    "{instance:18}{objective:7}L={cutoff:<6}B={budget:<4}{status:11}{value:<12.8g} bound {bound:<12.8g}"
    "{seconds:8.2f} s {peak_mb:5} MB  published {published_seconds} s  pbm/ours {pbm_ratio}"
)


def load_compiled_code(solver: str) -> None:
    for nodes in (10, 60):
        problem = dcndp.Problem(nx.connected_watts_strogatz_graph(nodes, 4, 0.2, seed=0), budget=2)
        for method in ("tree", "benders", "pbm", "memetic"):
            dcndp.solve(problem, method, solver=solver, iterations=5)


def solve_here(case: Case, options: dict[str, Any]) -> Line:
    began = time.process_time()
    result = dcndp.solve(case.problem(), **options)
    return {
        "status": "WRONG" if case.contradicts(result) else result.status,
        "value": result.objective,
        "bound": result.bound,
        "seconds": round(result.seconds, 3),
        "cpu": round(time.process_time() - began, 3),
        "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        // (2**20 if sys.platform == "darwin" else 2**10),
        "tree_nodes": result.statistics.get("nodes", 0),
        "deleted": " ".join(map(str, sorted(result.deleted or ()))),
    }


def solve_apart(case: Case, **options: Any) -> Line:
    """In a copy of this process, so that the peak memory is the case's own and the code is loaded."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(solve_here, (case, options))


def measure(case: Case, asked: argparse.Namespace) -> Line:
    line: Line = {name: value for name, value in vars(case).items() if name != "rows"}
    line |= solve_apart(
        case, method=asked.method, solver=asked.solver, time_limit=asked.limit, reductions=asked.reductions
    )
    line |= {"published": case.published_value, "published_seconds": case.published_seconds, "pbm_ratio": ""}
    if asked.pbm_limit:
        try:
            pbm = solve_apart(case, method="pbm", solver=asked.solver, time_limit=asked.pbm_limit)
            line["pbm_ratio"] = (
                f"{'' if pbm['status'] == 'optimal' else '>'}{pbm['seconds'] / line['seconds']:.0f}"
            )
            if pbm["status"] == "WRONG" or (pbm["value"] or line["value"]) < line["bound"] * (1 - 1e-6):
                line["status"] = "WRONG"
        except dcndp.DcndpError:
            line["pbm_ratio"] = "too large"
    return line


def summary(suite: str, lines: list[Line]) -> str:
    proven = [line for line in lines if line["status"] == "optimal"]
    seconds = [line["seconds"] for line in proven]
    text = f"{suite}: {len(proven)} of {len(lines)} proven, in {sum(seconds):.1f} s"
    text += f"; the slowest {max(seconds, default=0):.1f} s"
    timed = [(line["published_seconds"], line["seconds"]) for line in proven if line["published_seconds"]]
    if long := [theirs / ours for theirs, ours in timed if theirs > 10]:
        text += (
            f"; {statistics.geometric_mean(long):.0f} times faster on the {len(long)} published above 10 s"
        )
        text += f"; at most {max(ours - theirs for theirs, ours in timed):+.2f} s against published"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--only", nargs="+", default=[""], help="instances whose names start like this")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--reductions", action=argparse.BooleanOptionalAction, default=True)
    parser.add_argument("--limit", type=float, default=300, help="seconds for each case")
    parser.add_argument("--pbm-limit", type=float, default=10, help="seconds for pbm; 0 to leave it out")
    parser.add_argument("--csv", type=Path, help="add each line, with its node set, to this file")
    asked = parser.parse_args()
    if unknown := set(asked.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    load_compiled_code(asked.solver)
    wrong = False
    for suite in asked.suites or ["table-4.4", "table-3.5", "random", "salemi-3"]:
        lines = []
        for case in (case for case in cases(suite) if case.instance.startswith(tuple(asked.only))):
            lines.append(line := measure(case, asked))
            print(PRINTED.format(**line), flush=True)
            if asked.csv:
                with asked.csv.open("a", newline="", encoding="utf-8") as file:
                    csv.writer(file).writerows([line.values()] if file.tell() else [line, line.values()])
        print(summary(suite, lines), flush=True)
        wrong |= any(line["status"] == "WRONG" for line in lines)
    sys.exit(wrong)


if __name__ == "__main__":
    main()
