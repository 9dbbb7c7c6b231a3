"""`memetic` on the classical problem's graphs, against the best values of Zhou et al. (2023).

python benchmarks/classical.py                              60 s a graph, with unit costs
python benchmarks/classical.py --costs --stop-at-published
python benchmarks/classical.py --seconds 10 --cndetector    needs: pip install cndetector
"""

import argparse
import csv
import statistics
from pathlib import Path

from measuring import apart, load_compiled_code, peak_mb, until

import pyomo_dcndp as dcndp
from pyomo_dcndp.experiments.published.values import Published, published


def problem_of(figure: Published) -> dcndp.Problem:
    return dcndp.Problem(dcndp.load_instance(figure.graph), **figure.problem())


def by_memetic(figure: Published, asked: argparse.Namespace) -> tuple[float, float, int, list[int]]:
    """The value, when it was found, the peak memory and the set. A proven optimum ends the run."""
    enough = float(figure.printed) if figure.proven or asked.stop_at_published else 0
    result = until(enough, problem_of(figure), asked.seed, asked.seconds)
    found = [step.seconds for step in result.history if step.incumbent == result.objective]
    return result.objective, min(found, default=result.seconds), peak_mb(), sorted(result.deleted)


def by_cndetector(figure: Published, asked: argparse.Namespace) -> float:
    import versus_cndetector

    return versus_cndetector.by_cndetector(problem_of(figure), asked.seed, asked.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=60, help="for each graph")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", default=[""], help="graphs whose names, less cnp-, start so")
    parser.add_argument("--stop-at-published", action="store_true", help="end a run once it is as good")
    parser.add_argument("--csv", type=Path, help="add each line, with its node set, to this file")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--costs", action="store_true", help="with the node costs")
    either.add_argument("--cndetector", action="store_true", help="run it too, for as long")
    asked = parser.parse_args()
    table, wanted = "classical-costs" if asked.costs else "classical", tuple(f"cnp-{x}" for x in asked.only)
    load_compiled_code("memetic", cutoff="none")
    ratios, behind = [], 0
    for figure in (each for each in published() if each.table == table and each.graph.startswith(wanted)):
        value, seconds, memory, deleted = apart(by_memetic, figure, asked)
        ratios.append(value / float(figure.printed))
        line = (
            f"{figure.graph:20}{figure.printed:>9}{value:>10} {ratios[-1] - 1:+8.2%} after {seconds:4.1f} s"
        )
        if asked.cndetector:
            theirs = apart(by_cndetector, figure, asked)
            line, behind = f"{line}  cndetector {theirs:>9}", behind + (value > theirs)
        print(f"{line} {memory:5} MB", flush=True)
        if asked.csv:
            with asked.csv.open("a", newline="", encoding="utf-8") as file:
                row = figure.graph, figure.budget, figure.printed, value, " ".join(map(str, deleted))
                csv.writer(file).writerow(row)
    print(
        f"Of {len(ratios)}: {sum(ratio <= 1 for ratio in ratios)} at or below the published value,",
        f"{sum(ratio < 1 for ratio in ratios)} below, {sum(ratio > 1.02 for ratio in ratios)} over 2% above.",
        f"At worst {max(ratios) - 1:+.2%}; in geometric mean {statistics.geometric_mean(ratios) - 1:+.2%}.",
        f"Worse than cndetector on {behind}." if asked.cndetector else "",
    )


if __name__ == "__main__":
    main()
