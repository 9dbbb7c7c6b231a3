"""The manual builds with no warning, its Python sessions are true, and it leaves nothing public out."""

import doctest
import re
import shlex
import shutil

import pytest
import typer
from support.analyst import command
from support.shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import app

DOCS = ROOT / "docs"
WITH_SESSIONS = [
    "../README.md",
    "problem.md",
    "links.md",
    "side-rows.md",
    "solvers.md",
    "extending.md",
    "editing.md",
    "diagnostics.md",
    "checking.md",
]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # Between Sphinx and its extensions.
def test_it_builds_with_warnings_as_errors(tmp_path, capsys):
    for package in ("myst_nb", "furo"):
        pytest.importorskip(package)
    build = pytest.importorskip("sphinx.cmd.build")
    assert build.build_main(["-W", "-q", str(DOCS), str(tmp_path)]) == 0, capsys.readouterr().err
    pages = [page.read_text("utf-8") for page in tmp_path.glob("notebooks/*.html")]
    assert len(pages) == 6 and all("cell_output" in page for page in pages)


@pytest.mark.parametrize("page", WITH_SESSIONS)
def test_its_python_sessions_print_what_they_show(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    if "gurobi_persistent" in (DOCS / page).read_text("utf-8"):
        pytest.importorskip("gurobipy").Model().dispose()  # A process's first model prints the licence.
    failed, attempted = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert attempted and not failed


def _comparable(output):
    """Without the line that names the solver and the time."""
    return [line for line in output.splitlines() if not line.startswith("Method")]


@pytest.mark.parametrize(
    "page",
    [
        "../README.md",
        "tutorial.md",
        "tutorial-networks.md",
        "tutorial-floods.md",
        "results.md",
        "decisions.md",
    ],
)
def test_its_examples_run_and_print_what_it_shows(page, tmp_path, monkeypatch, capfd):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks, names = re.findall(r"```(console|python)\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S), {}
    assert blocks
    for kind, block in blocks:
        if kind == "python":
            exec(block, names)
            assert capfd.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", block)
            continue
        typed, _, shown = block.replace("\\\n", "").partition("\n")
        status, out, err = command(capfd, *shlex.split(typed)[2:])
        written = re.findall(r"^Wrote (.*)", err, re.MULTILINE)
        assert status == 0 and all((tmp_path / path).stat().st_size for path in written)
        assert _comparable(out) + [f"Wrote {path}" for path in written] == _comparable(shown)


def test_the_readme_s_first_command_prints_what_it_shows(capfd):
    first = re.search(
        r"&& dcndp (.*?)\n```\s+```text\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S
    )
    status, out, _ = command(capfd, *shlex.split(first[1]))
    assert status == 0 and _comparable(out) == _comparable(first[2])


def test_the_readme_s_commands_with_no_output_shown_run(tmp_path, monkeypatch, capfd):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    typed = re.findall(r"^dcndp (.*)", (ROOT / "README.md").read_text("utf-8").replace("\\\n", ""), re.M)
    assert typed and [line for line in typed if command(capfd, *shlex.split(line))[0]] == []


def test_the_api_page_has_every_public_name():
    listed = re.findall(r"auto(?:class|function|exception):: (\w+)", (DOCS / "api.md").read_text("utf-8"))
    assert sorted(listed) == sorted(dcndp.__all__)


def test_the_commands_page_has_every_command_and_option():
    text, commands = (DOCS / "commands.md").read_text("utf-8"), typer.main.get_command(app).commands
    assert set(re.findall(r"\| `dcndp (\w+)", text)) == set(commands)
    listed = set(re.findall(r"`(--?[a-z][a-z-]*)", text))
    options = [option for command in commands.values() for option in command.params]
    spellings = [{*option.opts, *option.secondary_opts} for option in options if option.opts[0][0] == "-"]
    assert [names for names in spellings if not names & listed] == []
    assert listed <= {"--help"}.union(*spellings)


def test_the_citation_names_this_version():
    assert f"\nversion: {dcndp.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
