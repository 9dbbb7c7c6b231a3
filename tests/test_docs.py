"""The manual builds with no warning, its Python sessions are true, and it leaves nothing public out."""

import doctest
import re

import pytest
import typer
from shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import app

DOCS = ROOT / "docs"
WITH_SESSIONS = ["problem.md", "solvers.md", "extending.md", "inside.md"]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # Between Sphinx and its extensions.
def test_it_builds_with_warnings_as_errors(tmp_path, capsys):
    for package in ("myst_parser", "furo"):
        pytest.importorskip(package)
    build = pytest.importorskip("sphinx.cmd.build")
    assert build.build_main(["-W", "-q", str(DOCS), str(tmp_path)]) == 0, capsys.readouterr().err


@pytest.mark.parametrize("page", WITH_SESSIONS)
def test_its_python_sessions_print_what_they_show(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert attempted and not failed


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
