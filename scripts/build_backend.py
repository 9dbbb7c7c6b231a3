"""Setuptools, but a wheel is built with Numba at hand, so that setup.py can compile kernels into it.

An editable install asks another hook for its requirements, and so is not slowed.
"""

import os

from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403  The other hooks are setuptools' own.


def get_requires_for_build_wheel(config_settings=None):
    to_compile = [] if os.environ.get("DCNDP_PRECOMPILE") == "0" else ["numba>=0.60", "networkx>=3.4"]
    return build_meta.get_requires_for_build_wheel(config_settings) + to_compile
