"""Time `fortify` against a plain hitting-set loop over `solve`, and `rank` against `evaluate` in a loop.

python benchmarks/decisions.py [--roads FOLDER]

FOLDER holds Helsinki.osm.pbf, SiouxFalls_net.tntp, Anaheim_net.tntp and their _trips.tntp files; by default
it is `real` in DCNDP_DATA. Times are CPU seconds on one thread. The exit status is 1 if a value or a target
is missed.
"""

import argparse
import math
import os
import runpy
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import pyomo_dcndp as dcndp

plain_loop = runpy.run_path(str(Path(__file__).parents[1] / "models" / "fortification.py"))["best_defence"]


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    began = time.process_time()
    return work(*arguments, **keywords), time.process_time() - began


def verdict(text: str, met: bool) -> bool:
    print(text + ("" if met else "  MISSED"), flush=True)
    return met


def roads(folder: Path, city: str, **options: Any) -> dcndp.Problem:
    network, trips = (folder / f"{city}_{part}.tntp" for part in ("net", "trips"))
    return dcndp.read(
        network, demand=trips, length="free_flow_time", objective="wiener", delete="edges", **options
    )


def schools(folder: Path) -> dcndp.Problem:
    places = {"facilities": "amenity=school", "population": "buildings"}
    measure = {"length": "minutes", "objective": "wiener", "penalty": 30}
    return dcndp.read(folder / "Helsinki.osm.pbf", delete="edges", budget=3, **places, **measure)


def fortification(
    name: str, problem: dcndp.Problem, defence: int, value: int | None, most: float = math.inf
) -> bool:
    found, seconds = timed(dcndp.fortify, problem, defence)
    return verdict(
        f"{name}, B = {problem.budget}, Q = {defence}: intact {found.initial_objective}, undefended "
        f"{found.undefended_objective}, worst set protected {found.baseline_objective}, "
        f"best {found.objective}; {found.status} in {seconds:.2f} s, {found.statistics}",
        found.status == "optimal" and value in (None, found.objective) and seconds <= most,
    )


def against_plain_loop(graph: Any) -> bool:
    """Only the loop's calls of `solve` are counted, so that the ratio owes nothing to a slow master."""
    solve, spent = dcndp.solve, []

    def counted(problem: dcndp.Problem) -> dcndp.Result:
        result, seconds = timed(solve, problem)
        spent.append(seconds)
        return result

    with mock.patch.object(dcndp, "solve", counted):
        (_, worst, _), whole = timed(plain_loop, dcndp.Problem(graph, 5), 5)
    found, quick = timed(dcndp.fortify, dcndp.Problem(graph, 5), 5)
    return verdict(
        f"usair97, B = Q = 5: the plain loop's {len(spent)} solves {sum(spent):.1f} s (of {whole:.1f} s), "
        f"fortify {quick:.2f} s, {sum(spent) / quick:.1f} times faster",
        found.status == "optimal" and found.objective == worst.objective and sum(spent) >= 5 * quick,
    )


def ranking(name: str, problem: dcndp.Problem) -> bool:
    dcndp.rank(problem)  # Loads the compiled code.
    found, quick = timed(dcndp.rank, problem)
    values, slow = timed(
        lambda: {link: dcndp.evaluate(problem, [link]).objective for link in problem.elements}
    )
    return verdict(
        f"{name}, {len(found)} links: evaluate in a loop {slow:.2f} s, rank {quick:.3f} s, "
        f"{slow / quick:.0f} times faster",
        slow >= 10 * quick and all(math.isclose(one.objective, values[one.element]) for one in found),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--roads", type=Path, default=Path(os.environ.get("DCNDP_DATA", "")) / "real")
    folder, usair = parser.parse_args().roads, dcndp.load_instance("usair97")
    warnings.simplefilter("ignore", dcndp.InputWarning)
    sioux_falls = roads(folder, "SiouxFalls", budget=3, directed=False, penalty=60)
    # So that no time below holds the loading or compiling of code.
    dcndp.fortify(dcndp.Problem(usair, 4), 3)
    dcndp.solve(sioux_falls)
    dcndp.fortify(helsinki := schools(folder), 2)
    plain_loop(dcndp.read("karate", budget=3), 2)
    verdicts = [
        fortification("karate", dcndp.read("karate", budget=3), 2, 315),
        fortification("Sioux Falls", sioux_falls, 3, 4994000),
        fortification("Helsinki", helsinki, 3, None, most=60),
        fortification("usair97", dcndp.Problem(usair, 5), 5, 38013),
        fortification("usair97", dcndp.Problem(usair, 10), 5, 32502, most=60),
        against_plain_loop(usair),
        ranking("Anaheim", roads(folder, "Anaheim", directed=True)),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
