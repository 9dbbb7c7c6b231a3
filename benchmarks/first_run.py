"""After a fresh install, how much longer does the first solve take than the second?

python benchmarks/first_run.py [--against CHECKOUT]

Each checkout is installed into a new environment. Times are CPU seconds, with the wall clock in brackets.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MOST_RATIO = 4
QUESTIONS = {
    "karate": "solve karate --budget 3",
    "lesmis": "solve lesmis -b 5 --time-limit 2",
    "roads": f"solve {ROOT / 'examples/roads.csv'} --length km --cutoff 60 --delete edges --budget 3",
}


def timed(*command: str | Path, folder: Path) -> tuple[float, str, str]:
    """The CPU time, both times as text, and what was printed."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "NUMBA"))}
    before, began = sum(os.times()[2:4]), time.perf_counter()
    printed = subprocess.run(
        command, cwd=folder, env=clean, check=True, capture_output=True, text=True
    ).stdout
    cpu = sum(os.times()[2:4]) - before
    return cpu, f"{cpu:.1f} s ({time.perf_counter() - began:.1f})", printed


def first_runs(checkout: Path) -> bool:
    passed = True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(
            checkout, folder / "source", ignore=shutil.ignore_patterns(".*", "build", "__pycache__")
        )
        timed(sys.executable, "-m", "venv", "venv", folder=folder)
        tools = folder / "venv" / "bin"
        print(
            f"{checkout}\ninstall  {timed(tools / 'pip', 'install', './source', folder=folder)[1]}",
            flush=True,
        )
        for question, words in QUESTIONS.items():
            first, second = (
                timed(tools / "dcndp", *words.split(), "--json", folder=folder) for _ in range(2)
            )
            status, ratio = json.loads(first[2])["status"], first[0] / second[0]
            good = status == "optimal" and ratio <= MOST_RATIO
            text = f"{first[1]}, {status}; then {second[1]}; ratio {ratio:.1f}"
            print(f"{question:<8} {text}{'' if good else '  MISS'}", flush=True)
            passed &= good
    return passed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="another checkout, to measure first")
    if other := parser.parse_args().against:
        first_runs(other)
    sys.exit(not first_runs(ROOT))
