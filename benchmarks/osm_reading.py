"""How the time and memory to read an OpenStreetMap extract grow: python benchmarks/osm_reading.py"""

import argparse
import math
import multiprocessing
import tempfile
import time
import warnings
from pathlib import Path

import osmium
from measuring import peak_mb
from osmium.osm.mutable import Node, Way

import pyomo_dcndp as dcndp

_BLOCK = 0.001  # Degrees.


def write_town(path: Path, ways: int) -> None:
    """A grid with a way for each side of a block. Each way bends once, and one in seven is one-way."""
    side = math.ceil((1 + math.sqrt(1 + 2 * ways)) / 2)
    corners = [divmod(at, side) for at in range(side * side)]
    sides = [(at, at + 1) for at, (_, x) in enumerate(corners) if x + 1 < side]
    sides = (sides + [(at, at + side) for at in range(len(corners) - side)])[:ways]
    with osmium.SimpleWriter(path) as writer:
        for at, (y, x) in enumerate(corners):
            writer.add_node(Node(id=1 + at, location=(_BLOCK * x, _BLOCK * y)))
        for at, (tail, head) in enumerate(sides, 1 + len(corners)):
            y, x = (_BLOCK * (a + b + 0.1) / 2 for a, b in zip(corners[tail], corners[head], strict=True))
            writer.add_node(Node(id=at, location=(x, y)))
        for at, (tail, head) in enumerate(sides, 1):
            tags = {"highway": "residential" if at % 10 else "primary", "name": f"Street {at // 20}"}
            tags |= {} if at % 7 else {"oneway": "yes", "maxspeed": "40"}
            writer.add_way(Way(id=at, nodes=[1 + tail, len(corners) + at, 1 + head], tags=tags))


def measure(path: Path) -> tuple[float, int]:
    """CPU seconds and peak megabytes, from the file to a problem with whole roads."""
    warnings.simplefilter("ignore", dcndp.InputWarning)
    dcndp.read(Path(__file__).parents[1] / "examples" / "westhaven.osm")  # Imports are not counted.
    start = time.process_time()
    problem = dcndp.read(path, length="minutes", cutoff=10, delete="edges")
    seconds = time.process_time() - start
    del problem  # Freeing it is not part of reading.
    return seconds, peak_mb()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ways", type=int, default=1_000_000)
    parser.add_argument("--folder", type=Path, help="Keep the generated extracts here, for another run.")
    parser.add_argument("--repeats", type=int, default=2, help="The fastest run at each size counts.")
    arguments = parser.parse_args()
    runs = {arguments.ways // 10: [], arguments.ways: []}
    # Each in a new process, so that the peak is that of reading alone.
    pool = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with pool, tempfile.TemporaryDirectory() as scratch:
        for ways in list(runs) * arguments.repeats:
            path = Path(arguments.folder or scratch, f"town-{ways}.osm.pbf")
            if not path.exists():
                pool.apply(write_town, (path, ways))
            runs[ways].append(pool.apply(measure, (path,)))
    print("      ways  CPU seconds  peak MB")
    for ways, (seconds, megabytes) in (best := {ways: min(found) for ways, found in runs.items()}).items():
        print(f"{ways:10,} {seconds:12.1f} {megabytes:8,}")
    (small, _), (large, _) = best.values()
    print(f"Ten times the ways took {large / small:.1f} times as long.")


if __name__ == "__main__":
    main()
