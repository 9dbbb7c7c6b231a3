"""Puts the folders that users copy from into the wheel. Everything else is in setup.cfg."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithPages(build_py):
    def run(self):
        super().run()
        for folder in ("models", "callbacks", "instances"):
            target = Path(self.build_lib, "pyomo_dcndp", "shipped", folder)
            shutil.rmtree(target, ignore_errors=True)
            shutil.copytree(folder, target, ignore=shutil.ignore_patterns("__pycache__"))


setup(cmdclass={"build_py": BuildWithPages})
