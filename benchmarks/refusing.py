"""How soon a file past the limit on edges is refused: python benchmarks/refusing.py --against ../older

This checkout runs under a cap on its address space. The other has none, since it may need more to refuse.
"""

import argparse
import gzip
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from pyomo_dcndp.io.limits import MAX_EDGES

HERE = Path(__file__).resolve().parents[1]
CAP = 1_000_000_000  # Bytes.


def write_edges(path: Path) -> None:
    """One edge more than the limit."""
    block = "".join(f"{at},{at * 7919 % 100_003},{at % 97}.5\n" for at in range(MAX_EDGES // 100)).encode()
    with gzip.open(path, "wb", compresslevel=1) if path.suffix == ".gz" else path.open("wb") as file:
        file.writelines([b"from,to,km\n", *[block] * 100, b"1,2,3\n"])


def refusal(checkout: Path, path: Path, cap: int | None) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of `dcndp info`, start-up included."""
    process = subprocess.Popen(
        [sys.executable, "-m", "pyomo_dcndp", "info", path],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=None if cap is None else lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
    )
    said = process.stderr.read() if process.stderr else ""
    usage = os.wait4(process.pid, 0)[2]
    if f"{MAX_EDGES:,} edges" not in said:
        sys.exit(f"{checkout} did not refuse {path.name} for its edges: {said}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="another checkout, which refuses each file too")
    against = parser.parse_args().against
    with tempfile.TemporaryDirectory() as folder:
        for path in (Path(folder, "edges.csv"), Path(folder, "edges.csv.gz")):
            write_edges(path)
            seconds, megabytes = refusal(HERE, path, CAP)
            line = f"{path.name:13} {seconds:5.2f} s {megabytes:5.0f} MB"
            if against:
                before, held = refusal(against.resolve(), path, None)
                line += f"   other {before:5.2f} s {held:5.0f} MB   ratio {seconds / before:.3f}"
            print(line, flush=True)


if __name__ == "__main__":
    main()
