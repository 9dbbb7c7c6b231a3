"""Compiled code stays true to its source, and the thread pools survive a fork."""

import os
import shutil
import subprocess
import sys

import pytest
from support.shared_data import ROOT

# Listed pairs are summed by a kernel of graph/evaluation.py, which has the search compiled into it.
EVALUATE = """
import networkx as nx, pyomo_dcndp as dcndp
problem = dcndp.Problem(nx.path_graph(5), demand=[(0, v, 1) for v in range(1, 5)])
print(dcndp.evaluate(problem).objective, dcndp.__file__)
"""
FORK = """
import multiprocessing, networkx as nx, pyomo_dcndp as dcndp
def solve():
    return dcndp.solve(dcndp.Problem(nx.karate_club_graph(), 3), threads=2).objective
first = solve()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(first, pool.apply_async(solve).get(120))
"""


def python(*words, **options):
    return subprocess.check_output([sys.executable, *map(str, words)], text=True, **options)


def test_an_upgrade_that_changes_one_kernel_reaches_the_kernels_that_call_it(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT / "pyomo_dcndp", source / "pyomo_dcndp", ignore=shutil.ignore_patterns("__pycache__")
    )
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def install_and_evaluate():
        # As pip does: the sources are replaced, and the cache that it never installed stays.
        shutil.copytree(source, site, dirs_exist_ok=True)
        value, module = python("-c", EVALUATE, cwd=site, env=environment).split(maxsplit=1)
        assert module.startswith(str(site))
        return value

    assert install_and_evaluate() == "3"
    assert list(site.rglob("*_sums_of_each*.nbi"))
    searches = source / "pyomo_dcndp" / "graph" / "searches.py"
    searches.write_text(searches.read_text().replace("] + 1 <= reach", "] + 2 <= reach"))
    assert install_and_evaluate() == "2"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_child_solves_on_threads_of_its_own():
    assert python("-c", FORK).split() == ["147", "147"]
