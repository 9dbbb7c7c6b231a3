"""Puts the folders that users copy from, and compiled kernels, into the wheel. The rest is in setup.cfg."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class Build(build_py):
    def run(self):
        super().run()
        for folder in ("models", "callbacks", "instances", "notebooks"):
            target = Path(self.build_lib, "pyomo_dcndp", "shipped", folder)
            shutil.rmtree(target, ignore_errors=True)
            shutil.copytree(folder, target, ignore=shutil.ignore_patterns("__pycache__", ".*"))
        shutil.rmtree(Path(self.build_lib, "pyomo_dcndp/graph/compiled/prebuilt"), ignore_errors=True)
        if not self.editable_mode and os.environ.get("DCNDP_PRECOMPILE") != "0":
            self.precompile()

    def precompile(self):
        path = os.pathsep.join(filter(None, [self.build_lib, os.environ.get("PYTHONPATH")]))
        with tempfile.TemporaryDirectory() as empty:
            changes = {"PYTHONPATH": path, "NUMBA_CACHE_DIR": empty, "PYTHONDONTWRITEBYTECODE": "1"}
            if subprocess.run([sys.executable, "scripts/precompile.py"], env=os.environ | changes).returncode:
                self.warn("Not every kernel could be compiled. The others will be compiled on first use.")


setup(cmdclass={"build_py": Build})
