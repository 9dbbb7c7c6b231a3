"""Run `fortify` on five public instances of protecting facilities, against their published values.

python benchmarks/defence.py [--seconds 60] [NAME ...]

Each has 400 customers and 100 facilities, of which 25 are protected and 25 attacked. They are read from
`covering` in DCNDP_DATA. The exit status is 1 unless every worst case is proven and within 0.5% of the
published value, and two in five are at or above it.
"""

import argparse
import os
import sys
import time
from pathlib import Path

import pyomo_dcndp as dcndp

# The covered demand that their author's branch and cut reached in 1,800 s. Only cover8 was proven optimal.
PUBLISHED = {"cover0": 10777, "cover1": 9032, "cover2": 10038, "cover3": 11033, "cover8": 11022}


def covering(name: str) -> dcndp.Problem:
    folder = Path(os.environ.get("DCNDP_DATA", "")) / "covering"
    columns = {"facilities": "facility", "candidates": "facility", "population": "people"}
    return dcndp.read(
        folder / f"{name}.csv", node_table=folder / f"{name}.nodes.csv", cutoff=1, budget=25, **columns
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(PUBLISHED))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    given, near, reached = parser.parse_args(), [], []
    for name in given.names:
        began = time.process_time()
        found = dcndp.fortify(covering(name), 25, time_limit=given.seconds, seed=given.seed)
        share = found.objective / PUBLISHED[name]
        first = next(moment for moment in found.history if moment.incumbent == found.history[-1].incumbent)
        near.append(found.worst_case_proven and share >= 0.995)
        reached.append(found.worst_case_proven and share >= 1)
        print(
            f"{name}: {found.objective} ({share - 1:+.2%}) after {first.seconds:.0f} s, "
            f"{'proven' if found.worst_case_proven else 'not proven'}; bound {found.bound}; "
            f"{time.process_time() - began:.0f} CPU s" + ("" if near[-1] else "  MISSED"),
            flush=True,
        )
    return 0 if all(near) and sum(reached) >= 2 * len(reached) // 5 else 1


if __name__ == "__main__":
    sys.exit(main())
