"""Compiled code stays true to its source, whatever befalls its cache, and compiling spends no time limit."""

import importlib.util
import os
import shutil
import subprocess
import sys
import time

import networkx as nx
import numba
import pytest
from numba.core import event
from support.exact import needs
from support.shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.graph.compiled import cache

# Listed pairs are summed by a kernel of graph/evaluation.py, which has the search compiled into it.
EVALUATE = """
import networkx as nx, pyomo_dcndp as dcndp
problem = dcndp.Problem(nx.path_graph(5), demand=[(0, v, 1) for v in range(1, 5)])
print(dcndp.evaluate(problem).objective, dcndp.__file__)
"""
# A wheel is built with only Numba and networkx installed.
PRECOMPILE = """
import sys
absent = "pyomo pandas matplotlib jinja2 rich typer psutil chardet cloudpickle openpyxl defusedxml filelock"
sys.modules.update(dict.fromkeys(absent.split()))
import precompile
for question in precompile.QUESTIONS:
    question()
    print(question.__name__)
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


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """Runs a kernel as a new process would, and says whether it had to be compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "PREBUILT", tmp_path / "prebuilt")
    source = tmp_path / "doubling.py"
    source.write_text("from pyomo_dcndp.graph.compiled.jit import kernel\ntwice = kernel(lambda n: 2 * n)\n")

    def run():
        spec = importlib.util.spec_from_file_location("doubling", source)
        monkeypatch.setitem(sys.modules, "doubling", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        assert module.twice(21) == 42
        return len(module.twice.stats.cache_misses)

    return run


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0xFF
    path.write_bytes(content)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_file_is_replaced_and_an_unwritable_one_passed_over(suffix, compilations, tmp_path):
    assert (compilations(), compilations()) == (1, 0)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    for damage in (lambda path: path.write_bytes(b""), flip_a_byte):
        damage(path)
        assert (compilations(), compilations()) == (1, 0)
    path.unlink()
    path.mkdir()  # Nobody can write this file, not even root.
    assert (compilations(), compilations()) == (1, 1)


def test_prebuilt_code_is_used_only_where_it_was_meant_to_run(compilations, monkeypatch):
    cache.PREBUILT.mkdir()
    monkeypatch.setattr(cache.KernelCache, "prebuilding", True)
    assert (compilations(), compilations()) == (1, 0)
    codegen = numba.core.codegen.JITCPUCodegen
    for owner, name, other in (
        (numba, "__version__", "0.1"),
        (sys.implementation, "cache_tag", "cpython-27"),
        (codegen, "magic_tuple", lambda self: ("another", "processor", "+features")),
        (cache, "source_digest", lambda path: "edited"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, other)
            assert compilations() == 1
    assert compilations() == 0


@pytest.mark.parametrize(
    "solver", ["scip", pytest.param("gurobi", marks=[needs("gurobi"), pytest.mark.slow])]
)
def test_compiling_within_a_search_spends_no_time_limit(solver):
    """The solver has a clock of its own, which only real waiting moves."""
    problem, calls = dcndp.Problem(nx.path_graph(5), 1), []
    dcndp.solve(problem, "pbm", solver=solver)

    def compiles_at_first(model, point):
        if not calls:
            with event.trigger_event("numba:compile"):
                time.sleep(3.2)
        calls.append(point)

    result = dcndp.solve(
        problem, "pbm", solver=solver, time_limit=3, warm_start=False, separators=compiles_at_first
    )
    assert calls and result.status == "optimal"


def test_the_questions_that_fill_a_wheel_need_only_what_its_build_installs():
    assert python("-c", PRECOMPILE, cwd=ROOT / "scripts").split()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_child_solves_on_threads_of_its_own():
    assert python("-c", FORK).split() == ["147", "147"]
