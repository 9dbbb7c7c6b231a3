"""What an earlier release stored keeps its meaning, though the defaults have changed.

The releases wrote the files in `released/lanes`, from the table `lanes.csv` there. It has a one-way
column, parallel links and a link out of service, all of which they ignored unless they were told otherwise.
"""

import shutil

import pytest
from support.shared_data import ROOT

import pyomo_dcndp as dcndp

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")
LANES = ROOT / "tests" / "released" / "lanes"
# What those releases gave after deleting each element.
VALUES = {
    "directed": [13, 15, 11, 10, 10, 11, 13],
    "facility": [1, 2, 3, 4, 4, 4],
    "oneway": [21, 21, 21, 19, 20, 18, 19, 17, 20, 18, 20],
    "paired": [22, 30, 30, 15, 18, 16, 21],
}


@pytest.mark.parametrize("name", VALUES)
def test_a_stored_problem_gives_its_old_values(name, tmp_path):
    for problem in (dcndp.read(LANES / f"{name}.dat"), dcndp.load_result(LANES / f"{name}.json").problem):
        dcndp.write_dat(problem, tmp_path / "new.dat")
        for same in (problem, problem.replace(protect=[]), dcndp.read(tmp_path / "new.dat")):
            assert [dcndp.evaluate(same, [element]).objective for element in same.elements] == VALUES[name]


@pytest.mark.parametrize(("version", "cutoff"), [(2, 3), (3, None)])
def test_facilities_have_the_default_cutoff_of_their_files_version(version, cutoff, tmp_path):
    text = f"param format_version := {version};\nset EDGES := (1, 2);\nset FACILITY_NODES := 1;\n"
    (tmp_path / "by_hand.dat").write_text(text)
    assert dcndp.read(tmp_path / "by_hand.dat").cutoff == cutoff


@pytest.mark.parametrize("name", ["facility", "plain"])
def test_a_batch_is_not_resumed_under_other_defaults(name, tmp_path):
    plan = shutil.copytree(LANES, tmp_path / "lanes") / f"{name}.toml"
    assert dcndp.run_batch(plan).complete
    plan.write_text(plan.read_text().replace("[1]", "[1, 2]"))
    with pytest.raises(dcndp.InputError, match="answered another question"):
        dcndp.run_batch(plan)
    assert len(dcndp.run_batch(plan.with_name(f"{name}-results")).rows) == 1


@pytest.mark.slow
def test_a_batch_is_resumed_while_its_question_stands(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "released", tmp_path / "released")
    plan = folder / "plan.toml"
    for budgets in ("[2, 1]", "[2, 1, 0]"):  # Beside an old release's runs, and then beside new ones too.
        plan.write_text(
            f'instances = ["kite", "nodes-1.dat"]\nbudgets = {budgets}\nmethods = ["pbm"]\ntime_limit = 60\n'
        )
        assert {row["status"] for row in dcndp.run_batch(plan).rows} == {"optimal"}
    run = next(path for path in folder.glob("plan-results/runs/*.json") if '"question"' in path.read_text())
    run.write_text(run.read_text().replace('"question": "', '"question": "other'))
    plan.write_text(plan.read_text().replace("0]", "0, 3]"))
    with pytest.raises(dcndp.InputError, match="answered another question"):
        dcndp.run_batch(plan)


def test_a_group_whose_members_are_priced_needs_a_cost_unless_an_older_file_states_it(tmp_path):
    text = (
        "param format_version := 2; set NODES := 1 2 3; set EDGES := (1,2) (2,3); param B := 1;\n"
        "param node_group := 1 west 2 west; param node_cost := 1 5 2 5;\n"
    )
    (path := tmp_path / "grouped.dat").write_text(text)
    with pytest.warns(dcndp.InputWarning, match="members were not used"):
        assert dcndp.solve(dcndp.read(path)).deleted == ["west"]
    path.write_text(text.replace("version := 2", "version := 3"))
    with pytest.raises(dcndp.InputError, match="no cost for .* the group 'west'"):
        dcndp.read(path)
