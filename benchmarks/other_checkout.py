"""The other side of `exact.py --against`: a case on each line of input, and its time on a line of output.

It uses only the public functions, so that any released version can run it.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

from measuring import apart, load_compiled_code

import pyomo_dcndp as dcndp


def solve(instance: str, problem: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    made = dcndp.Problem(dcndp.load_instance(instance), **problem)
    began = time.process_time()
    result = dcndp.solve(made, **options)
    return {"status": result.status, "cpu": time.process_time() - began}


if __name__ == "__main__":
    if Path(dcndp.__file__).parents[1] != Path(sys.argv[1]):
        sys.exit(f"{sys.argv[1]} does not hold the package pyomo_dcndp.")
    load_compiled_code("tree", "benders", "pbm", "memetic")
    print("{}", flush=True)
    for line in sys.stdin:
        print(json.dumps(apart(solve, *json.loads(line))), flush=True)
