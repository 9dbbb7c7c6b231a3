"""Reinforce Miami's roads against three floods, each time by one command, and order the repairs after one.

python benchmarks/reinforcement.py

It reads floods/miami.gpkg in DCNDP_DATA. The exit status is 1 if a value or a target is missed.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

FACILITIES = (99109961, 4243822668, 99079069, 99214203, 99094778)
QUESTION = [
    str(Path(os.environ.get("DCNDP_DATA", "")) / "floods" / "miami.gpkg"),
    *("--source-column", "u", "--target-column", "v", "--undirected", "--depth", "0.5"),
    *(f"--hazard={years}=RP{years}_me" for years in (1, 20, 100)),
    *(f"--facility={node}" for node in FACILITIES),
]
PROVEN = {0: 460.73, 3: 474.03, 5: 480.80}
AT_LEAST = {10: 492.82}  # One link at a time gives 486.29.


def answer(command: str, *options: str) -> Any:
    words = [sys.executable, "-m", "pyomo_dcndp", command, *QUESTION, *options, "--json"]
    return json.loads(subprocess.check_output(words))


def reinforced(links: int) -> bool:
    found = answer("fortify", "--defence", str(links), "--time-limit", "60")
    value, history = round(found["objective"], 2), found["history"]
    met = (
        (found["status"], value) == ("optimal", PROVEN[links])
        if links in PROVEN
        else value >= AT_LEAST[links]
    )
    first = next(seconds for seconds, incumbent, _ in history if incumbent == history[-1][1])
    print(
        f"{links} links: {value} after {first:.1f} s, bound {found['bound']:.2f}; {found['status']} in "
        f"{found['seconds']:.1f} s. Those that avert most alone give {found['baseline_objective']:.2f}"
        + ("" if met else "  MISSED"),
        flush=True,
    )
    return met


def repaired(scenario: str) -> None:
    found = answer("repair", "--scenario", scenario)
    print(
        f"repair after {scenario}, {len(found['order'])} links: total loss {found['total_loss']}, bound "
        f"{found['bound']}; {found['status']} in {found['seconds']:.1f} s"
    )


def main() -> int:
    answer("fortify", "--defence", "2")  # So that no time below holds the compiling of code.
    verdicts = [reinforced(links) for links in (*PROVEN, *AT_LEAST)]
    for scenario in ("1 year", "20 years"):
        repaired(scenario)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
