"""Time unedited copies of the PBM and PBML pages against the built-in: python benchmarks/copied_pages.py

Each is run, built and solved with `auto` on smallworld at B = 11. It fails if a copy lists its paths, or
takes more than twice the time of `auto` on the problem plus a second. DCNDP_DATA names the data folder.
"""

import runpy
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pyomo_dcndp as dcndp

MODELS, OPTIMUM = Path(__file__).parents[1] / "models", 4629


def least_seconds(solve: Callable[[], dcndp.Result]) -> float:
    """Of three runs, since the first also loads the compiled code."""
    times = []
    for _ in range(3):
        began, result = time.process_time(), solve()
        times.append(time.process_time() - began)
        assert (result.status, result.objective) == ("optimal", OPTIMUM)
    return min(times)


def by_page(problem: dcndp.Problem, page: Any) -> dcndp.Result:
    model = dcndp.build(problem, runpy.run_path(page)["model"] if page.endswith(".py") else page)
    result = dcndp.solve(model, "auto")
    assert len(model.path) == len(problem.edges), "It wrote more rows than those of single edges."
    return result


def main() -> None:
    problem, slow = dcndp.Problem(dcndp.load_instance("smallworld"), budget=11), False
    plain = least_seconds(partial(dcndp.solve, problem))
    print(f"no model      {plain:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("pbm", "pbml"):
            built_in = least_seconds(partial(by_page, problem, name))
            copy = least_seconds(partial(by_page, problem, shutil.copy(MODELS / f"{name}.py", folder)))
            print(f"{name:4} built-in {built_in:.2f} s, copy {copy:.2f} s, ratio {copy / built_in:.2f}")
            slow |= copy > 2 * plain + 1
    sys.exit(slow)


if __name__ == "__main__":
    main()
