"""A plan takes every option of a problem, and keeps the tables that it names as they were."""

import pytest

import pyomo_dcndp as dcndp
from pyomo_dcndp.experiments.batch.plan import read_plan

TABLES = {
    "groups": "group,source,target\nbridge,a,b\n",
    "candidates": "bridge\nb,c\n",
    "facilities": "Depot\n",
    "population": "node,population\nb,5\nc,7\n",
    "node_table": "id,name\na,Depot\n",
    "delay": "source,target,delay\na,b,9\nb,a,9\nb,c,1\nc,b,1\n",
}


@pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
@pytest.mark.parametrize("edited", TABLES)
def test_a_run_keeps_the_tables_of_its_plan(edited, tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,oneway\na,b,no\nb,c,no\n")
    for role, text in TABLES.items():
        (tmp_path / f"{role}.csv").write_text(text)
    lines = ['instances = ["roads.csv"]', "budget = 1", "cutoff = 3", 'delete = "edges"', 'oneway = "oneway"']
    lines += ["both_ways = true", 'no_through = ["c"]', *(f'{role} = "{role}.csv"' for role in TABLES)]
    (plan := tmp_path / "plan.toml").write_text("\n".join(lines))
    (job,) = read_plan(plan)
    (tmp_path / f"{edited}.csv").write_text(TABLES[edited] + "\n")
    assert read_plan(plan)[0].id != job.id
    (tmp_path / f"{edited}.csv").unlink()
    found = dcndp.evaluate(job.load(), ["bridge"])
    assert (found.objective, found.initial_objective) == (0, 12)
