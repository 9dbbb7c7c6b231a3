"""Plans, saved runs, failures as outcomes, and tables. Runs go through real processes and solvers."""

import csv
import json
import math
import shutil
from io import StringIO

import pytest
from support.shared_data import ROOT
from typer.testing import CliRunner

from pyomo_dcndp import InputError, Problem, random_graph, run_batch, solve
from pyomo_dcndp.cli import app
from pyomo_dcndp.experiments.batch import supervision
from pyomo_dcndp.experiments.batch.folder import Folder
from pyomo_dcndp.experiments.batch.markup import Table
from pyomo_dcndp.experiments.batch.plan import read_plan
from pyomo_dcndp.experiments.batch.profiles import ratios
from pyomo_dcndp.io import loading

FROZEN = ROOT / "tests" / "frozen_batch"
KEEPS_NODE_0 = """
import pyomo_dcndp as dcndp

def build(problem):
    model = dcndp.build(problem, "benders")
    model.x[0].fix(0)
    return model
"""


def run_counting(plan, out=None, **options):
    steps = []
    return run_batch(plan, out, progress=steps.append, **options), [step.run for step in steps]


def record_of(batch, row):
    return json.loads((batch.folder / "runs" / f"{row['id']}.json").read_text())


def test_the_example_plan_is_the_product_of_its_lists():
    jobs = read_plan(ROOT / "examples" / "plan.toml")
    assert len({job.id for job in jobs}) == len(jobs) == 2 * 2 * (4 + 2)
    assert {job.method for job in jobs} == {"ecm", "pbm", "pbm+star_cuts", "benders", "centrality"}


def test_each_kind_of_instance_is_solved_as_it_would_be_directly(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,km\na,b,1\nb,c,1\nc,d,1\nd,e,5\n")
    (tmp_path / "costs.csv").write_text("node,cost\nb,9\n")
    (tmp_path / "plan.toml").write_text("""
        instances = [
            "karate",
            { family = "er1", seeds = [3], nodes = 16 },
            { graph = "roads.csv", length = "km", k = 2, costs = "costs.csv", default_cost = 1, budget = 1 },
        ]
        budgets = [2, "10%"]
        methods = ["benders", "exhaustive"]
        solvers = ["scip", "highs"]
        cutoff = 3
    """)
    batch = run_batch(tmp_path / "plan.toml", workers=2)
    drawn = random_graph("er1", 3, nodes=16)
    direct = [solve(Problem(drawn, budget), "exhaustive").objective for budget in (2, 1)]
    assert [row["objective"] for row in batch.rows] == [v for v in (269, 147, *direct, 1) for _ in range(3)]
    assert [row["solver_used"] for row in batch.rows] == ["scip", "highs", None] * 5
    assert batch.rows[-1]["deleted"] == ["c"]

    record = record_of(batch, batch.rows[0])
    assert record["settings"]["problem"] == {"cutoff": 3, "budget": 2}
    assert {"pyomo-dcndp", "pyomo", "pyscipopt"} <= record["versions"].keys()
    folder = tmp_path / "plan-results"
    assert (folder / "results.md").read_text() == batch.table()
    assert (folder / "summary.tex").read_text() == batch.summary("latex")
    assert (folder / "profile-seconds.png").read_bytes().startswith(b"\x89PNG")


def test_only_new_or_changed_runs_are_done_and_an_edit_midway_does_not_count(tmp_path):
    model = tmp_path / "mine.py"
    model.write_text(KEEPS_NODE_0)
    plan = {"instances": "karate", "budget": 1, "methods": ["benders", {"model": model}], "time_limit": 60}
    batch = run_batch(plan, tmp_path / "out", progress=lambda _: model.write_text(KEEPS_NODE_0 + "1 / 0"))
    assert [(row["status"], row["deleted"] == [0]) for row in batch.rows] == [
        ("optimal", True),
        ("optimal", False),
    ]

    batch, done = run_counting(plan | {"time_limit": 60.0}, tmp_path / "out")
    assert [run["method"] for run in done] == ["mine"]
    assert "mine.py, line 8: ZeroDivisionError" in batch.rows[1]["message"]

    model.write_text(KEEPS_NODE_0)
    batch, done = run_counting(plan, tmp_path / "out")
    assert (done, batch.rows[1]["status"]) == ([], "optimal")


def test_a_model_edited_just_as_its_run_starts_is_solved_as_it_was(tmp_path):
    model, editor = tmp_path / "mine.py", tmp_path / "editor.py"
    model.write_text(KEEPS_NODE_0)
    # Callbacks are loaded just before the model.
    editor.write_text(f"open({str(model)!r}, 'w').write('1 / 0')\ndef heuristic(model, point): pass")
    plan = {"instances": "karate", "budget": 1, "model": model, "callbacks": editor}
    (row,) = run_batch(plan, tmp_path / "out").rows
    assert (row["status"], row["deleted"] == [0]) == ("optimal", False)


def test_a_graph_edited_just_as_it_is_read_is_read_as_it_was(tmp_path, monkeypatch):
    graph, read = tmp_path / "graph.edges", loading.read
    graph.write_text("a b\nb c\n")
    (job,) = read_plan({"instances": graph, "budget": 1})

    def read_after_an_edit(path, **keywords):
        graph.write_text("x y\ny z\n")
        return read(path, **keywords)

    monkeypatch.setattr(loading, "read", read_after_an_edit)
    assert sorted(job.load().nodes) == ["a", "b", "c"]


def test_crashes_and_exhausted_memory_are_outcomes_and_the_batch_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr(supervision, "GRACE_SECONDS", 0)
    mended = tmp_path / "mended"
    scripts = {
        "exits": f"import os\nif not os.path.exists({str(mended)!r}):\n  print('last words'); os._exit(7)",
        "killed": "import os, signal; os.kill(os.getpid(), signal.SIGKILL)",
        "grows": "import time; hoard = b'x' * 2**30; time.sleep(600)",
        "asks": "bytearray(2**60)",
        "sleeps": "import time; time.sleep(600)",
    }
    limits = {"grows": {"memory_limit": 0.9}, "sleeps": {"time_limit": 0.1}}
    for name, script in scripts.items():
        (tmp_path / f"{name}.py").write_text(script + KEEPS_NODE_0)
    methods = [{"model": tmp_path / f"{name}.py", **limits.get(name, {})} for name in scripts]
    plan = {"instances": "karate", "budget": 1, "methods": [*methods, "subdivision", "benders"]}
    batch = run_batch(plan, tmp_path / "out", workers=2)
    statuses = ["crashed", "crashed", "out_of_memory", "out_of_memory", "hung", "failed", "optimal"]
    assert [row["status"] for row in batch.rows] == statuses
    exits, killed = (record_of(batch, row) for row in batch.rows[:2])
    assert ("status 7" in exits["message"], exits["log"][-11:], exits["attempts"]) == (
        True,
        "last words\n",
        1,
    )
    assert ("SIGKILL" in killed["message"], killed["attempts"]) == (True, 2)

    mended.touch()
    plan["methods"] = [methods[0], "benders"]
    assert run_counting(plan, tmp_path / "out")[1] == []
    done = run_counting(plan, tmp_path / "out", retry=True)[1]
    assert [(run["method"], run["status"]) for run in done] == [("exits", "optimal")]


def test_ctrl_c_gives_what_has_ended(tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    plan = {"instances": "karate", "budgets": [1, 2], "method": "exhaustive"}
    batch = run_batch(plan, tmp_path, progress=interrupt)
    assert ([row["status"] for row in batch.rows], batch.complete) == (["optimal", "pending"], False)


@pytest.mark.parametrize(
    "text, message",
    [
        ("instances = [", "not TOML"),
        ("budgets = [1]", "names no graph"),
        ("instances = []", "`instances` is empty"),
        ("instances = [3]", "as text"),
        ('instances = ["karat"]\nbudget = 1', "Did you mean 'karate'"),
        ('instances = ["karate"]', "instance karate: .*budget"),
        ('instances = [{ family = "ba9" }]\nbudget = 1', "Unknown family"),
        ('instances = ["karate"]\nbudgets = [1, "200%"]', "200%"),
        ('instances = ["karate"]\nbudgets = [1, 1]', "Two runs would share"),
        ('instances = ["karate"]\nbudget = 1\nbudgets = [2]', "Both"),
        ('instances = ["karate"]\nbudget = 1\ntimelimit = 5', "Did you mean 'time_limit'"),
        ('instances = ["karate"]\nbudget = 1\ntime_limit = -5', "time limit"),
        ('instances = ["karate"]\nbudget = 1\nmemory_limit = "4GB"', "in GiB"),
        ('instances = ["karate"]\nbudget = 1\nodd_holes = "false"', "true or false"),
        ('instances = ["karate"]\nbudget = 1\nseeds = [1.5]', "The seed"),
        ('instances = ["karate"]\nbudget = 1\nmethods = ["pmb"]', "Unknown method"),
        ('instances = ["karate"]\nbudget = 1\nmethods = [{ model = "gone.py" }]', "gone.py: no such file"),
        ('instances = ["karate"]\nbudget = 1\nmethods = ["pbm", { method = "pbm", gap = 0.1 }]', "`name`"),
        ('instances = ["karate"]\nbudget = 2024-01-01', "cannot be stored"),
    ],
)
def test_a_bad_plan_is_refused_before_anything_is_written(text, message, tmp_path):
    (tmp_path / "plan.toml").write_text(text)
    with pytest.raises(InputError, match=f"plan.toml.*{message}"):
        run_batch(tmp_path / "plan.toml")
    assert not (tmp_path / "plan-results").exists()


def test_a_folder_in_other_use_is_left_alone(tmp_path):
    plan = {"instances": "karate", "budget": 1}
    with Folder(tmp_path / "busy").claimed(), pytest.raises(InputError, match="Another batch"):
        run_batch(plan, tmp_path / "busy")
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        run_batch(plan, tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


def test_a_folder_of_format_1_opens_and_resumes_with_nothing_to_do(tmp_path):
    """The sample is never regenerated: it stands for the folders that users have."""
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    opened = run_batch(tmp_path / "plan-results")
    assert [(row["instance"], row["method"], row["status"], row["objective"]) for row in opened.rows] == [
        ("karate", "pbm", "optimal", 324),
        ("karate", "subdivision", "failed", None),
        ("path.edges", "pbm", "optimal", 2),
        ("path.edges", "subdivision", "failed", None),
    ]
    resumed, done = run_counting(tmp_path / "plan.toml")
    assert (resumed.rows, done) == (opened.rows, [])
    printed = CliRunner().invoke(app, ["batch", str(tmp_path / "plan.toml"), "--json"])
    assert json.loads(printed.stdout)["rows"] == opened.rows


@pytest.mark.parametrize("text, message", [('{"format_version": 2}', "later release"), ("{", "damaged")])
def test_a_record_that_cannot_be_read_is_named(text, message, tmp_path):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    record = next((tmp_path / "plan-results" / "runs").iterdir())
    record.write_text(text)
    with pytest.raises(InputError, match=f"{record.name}.*{message}"):
        run_batch(tmp_path / "plan.toml")


def test_names_stay_text_in_every_format():
    from markdown_it import MarkdownIt

    name = r"=a|b <i>*c*</i> _d_ \input{e} 5%"
    table = Table([{"instance": name, "objective": 1 / 3}], ("instance", "objective"))
    page = MarkdownIt("commonmark").enable("table").render(table.text("markdown"))
    assert f"<td>{name.replace('<', '&lt;').replace('>', '&gt;')}</td>" in page
    assert list(csv.reader(StringIO(table.text("csv"))))[1] == [f"'{name}", repr(1 / 3)]
    assert r"\_d\_ \textbackslash{}input\{e\} 5\% &    0.3333 \\" in table.text("latex")


def test_profiles_against_ratios_worked_by_hand():
    def row(instance, method, status, seconds, objective, goal="least"):
        return {"budget": 1, "solver": None, "cost": 1} | locals()

    rows = [
        row("a", "fast", "optimal", 1, 10),
        row("a", "slow", "optimal", 4, 10),
        row("b", "fast", "time_limit", 9, 30),
        row("b", "slow", "optimal", 5, 20),
        row("c", "fast", "feasible", 1, 8, "most"),
        row("c", "slow", "feasible", 1, 4, "most"),
        row("d", "fast", "crashed", None, None),
        row("d", "slow", "optimal", 2, 0),
        row("e", "fast", "optimal", 1, 1),
        row("e", "slow", "pending", None, None),
    ]
    assert ratios(rows, "seconds") == {"fast": [1, *[math.inf] * 3], "slow": [1, 1, 4, math.inf]}
    assert ratios(rows, "objective") == {"fast": [1, 1, 1.5, math.inf], "slow": [1, 1, 1, 2]}
