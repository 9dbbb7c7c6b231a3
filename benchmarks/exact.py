"""Prove published cases, check each value, and print time, peak memory and the ratio to `pbm`.

python benchmarks/exact.py                      the four main suites
python benchmarks/exact.py open-salemi --only jazz --pbm-limit 0
python benchmarks/exact.py --against ../older --pbm-limit 0     CPU time, as a ratio to another checkout
"""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from cases import SUITES, Case, cases
from measuring import apart, load_compiled_code, peak_mb

import pyomo_dcndp as dcndp

Line = dict[str, Any]
PRINTED = (
    "{instance:18}{objective:7}L={cutoff:<6}B={budget:<4}{status:11}{value:<12.8g} bound {bound:<12.8g}"
    "{seconds:8.2f} s {peak_mb:5} MB  published {published_seconds} s  pbm/ours {pbm_ratio}"
)


def solve(case: Case, **options: Any) -> Line:
    problem, began = case.problem(), time.process_time()
    result = dcndp.solve(problem, **options)
    return {
        "status": "WRONG" if case.contradicts(result) else result.status,
        "value": result.objective,
        "bound": result.bound,
        "seconds": round(result.seconds, 3),
        "cpu": round(time.process_time() - began, 5),
        "peak_mb": peak_mb(),
        "tree_nodes": result.statistics.get("nodes", 0),
        "deleted": " ".join(map(str, sorted(result.deleted or ()))),
    }


def measure(case: Case, asked: argparse.Namespace, other: "Checkout | None") -> Line:
    line: Line = {
        name: getattr(case, name) for name in ("instance", "objective", "cutoff", "lengths", "budget")
    }
    options = {name: getattr(asked, name) for name in ("method", "solver", "reductions")}
    line |= apart(solve, case, time_limit=asked.limit, **options)
    if other:
        theirs = other.solve(case, time_limit=asked.limit, **options)
        line |= {"other_status": theirs["status"], "cpu_ratio": line["cpu"] / theirs["cpu"]}
    line |= {"published": case.published_value, "published_seconds": case.published_seconds, "pbm_ratio": ""}
    if asked.pbm_limit:
        try:
            pbm = apart(solve, case, method="pbm", solver=asked.solver, time_limit=asked.pbm_limit)
            line["pbm_ratio"] = (
                f"{'' if pbm['status'] == 'optimal' else '>'}{pbm['seconds'] / line['seconds']:.0f}"
            )
            if pbm["status"] == "WRONG" or (pbm["value"] or line["value"]) < line["bound"] * (1 - 1e-6):
                line["status"] = "WRONG"
        except dcndp.DcndpError:
            line["pbm_ratio"] = "too large"
    return line


class Checkout:
    """The package of another checkout, in a process of its own that runs `other_checkout.py`."""

    def __init__(self, folder: Path) -> None:
        self.process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("other_checkout.py"), folder.resolve()],
            env=os.environ | {"PYTHONPATH": str(folder.resolve())},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self._answer()  # It has loaded its code, and will not compete for the processor.

    def solve(self, case: Case, **options: Any) -> Line:
        problem = {"budget": case.budget, "objective": case.objective, "cutoff": case.cutoff}
        problem["length"] = "weight" if case.lengths else None
        print(json.dumps([case.instance, problem, options]), file=self.process.stdin, flush=True)
        return self._answer()

    def _answer(self) -> Line:
        return json.loads(self.process.stdout.readline() or sys.exit("The other checkout has failed."))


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
    if ratios := [line["cpu_ratio"] for line in lines if "cpu_ratio" in line]:
        text += f"; {statistics.geometric_mean(ratios):.2f} times the other checkout's CPU time"
        text += f" (it proves {sum(line['other_status'] == 'optimal' for line in lines)})"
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
    parser.add_argument("--against", type=Path, help="another checkout, which solves each case too")
    asked = parser.parse_args()
    if unknown := set(asked.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    load_compiled_code("tree", "benders", "pbm", "memetic", solver=asked.solver)
    wrong, other = False, Checkout(asked.against) if asked.against else None
    for suite in asked.suites or ["table-4.4", "table-3.5", "random", "salemi-3"]:
        lines = []
        for case in (case for case in cases(suite) if case.instance.startswith(tuple(asked.only))):
            lines.append(line := measure(case, asked, other))
            ratio = f"  ours/other {line['cpu_ratio']:.2f}" if other else ""
            print(PRINTED.format(**line) + ratio, flush=True)
            if asked.csv:
                with asked.csv.open("a", newline="", encoding="utf-8") as file:
                    csv.writer(file).writerows([line.values()] if file.tell() else [line, line.values()])
        print(summary(suite, lines), flush=True)
        wrong |= any(line["status"] == "WRONG" for line in lines)
    sys.exit(wrong)


if __name__ == "__main__":
    main()
