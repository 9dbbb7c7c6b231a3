"""The README installs the package, runs it, and then lets `scripts/test` install it again as editable."""

import os
import subprocess
import sys


def test_compiled_code_left_by_an_earlier_install_does_not_hide_the_package(tmp_path):
    (tmp_path / "site" / "pyomo_dcndp" / "__pycache__").mkdir(parents=True)
    script = "import pyomo_dcndp; print(pyomo_dcndp.solve.__name__)"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert said == "solve\n"
