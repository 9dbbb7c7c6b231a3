"""The manual builds with no warning, its examples are true, and it leaves nothing public out."""

import re
import shlex
import shutil
from fnmatch import fnmatch

import pytest
import typer
from support.analyst import command
from support.manual import DOCS, PAGES, blocks_of, commands_of, comparable, run_block
from support.shared_data import ROOT, data_path

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import app

COPIED = ("examples", "models", "callbacks", "instances")
FOLDERS = (*COPIED, "notebooks", "benchmarks", "scripts", "tests", "docs", "pyomo_dcndp")


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # Between Sphinx and its extensions.
def test_it_builds_with_warnings_as_errors(tmp_path, capsys):
    for package in ("myst_nb", "furo"):
        pytest.importorskip(package)
    build = pytest.importorskip("sphinx.cmd.build")
    assert build.build_main(["-W", "-q", str(DOCS), str(tmp_path)]) == 0, capsys.readouterr().err
    pages = [page.read_text("utf-8") for page in tmp_path.glob("notebooks/*.html")]
    assert len(pages) == len(list(ROOT.glob("notebooks/*.ipynb")))
    assert all("cell_output" in page for page in pages)


def _pages_with(wanted):
    return [page for page in PAGES if any(map(wanted, blocks_of(page)))]


def _is_run(block):
    is_example = block.mark == "save as" or block.kind in ("pycon", "python", "console", "bash")
    return is_example and block.mark not in ("not run", "needs data")


# test_recipes.py runs the recipes, and compares each with enumeration.
@pytest.mark.parametrize("page", [page for page in _pages_with(_is_run) if page != "recipes.md"])
def test_its_examples_run_and_print_what_it_shows(page, tmp_path, monkeypatch, capfd):
    for folder in COPIED:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    if "gurobi_persistent" in PAGES[page].read_text("utf-8"):
        pytest.importorskip("gurobipy").Model().dispose()  # A process's first model prints the licence.
    names = {"dcndp": dcndp}
    for block in filter(_is_run, blocks_of(page)):
        run_block(block, names, capfd)


@pytest.mark.parametrize("page", _pages_with(lambda block: block.mark == "needs data"))
def test_its_examples_on_published_files_run(page, tmp_path, monkeypatch, capfd):
    for file in data_path("real").iterdir():
        (tmp_path / file.name).symlink_to(file)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DCNDP_CACHE", str(tmp_path / "cache"))
    for block in blocks_of(page):
        if block.mark == "needs data":
            run_block(block, {"dcndp": dcndp}, capfd)


def test_the_commands_that_are_not_run_have_real_options():
    commands = typer.main.get_command(app).commands
    blocks = [block for page in PAGES for block in blocks_of(page) if block.mark == "not run"]
    assert all(block.detail for block in blocks)
    for words, _ in (typed for block in blocks for typed in commands_of(block)):
        if words[0] == "dcndp":
            known = {name for one in commands[words[1]].params for name in (*one.opts, *one.secondary_opts)}
            assert {word for word in words if word.startswith("--")} <= known


def test_the_examples_in_the_help_are_valid_command_lines():
    commands = typer.main.get_command(app).commands
    examples = [typed for one in commands.values() for typed in re.findall("Example: dcndp (.*)", one.help)]
    assert examples
    for name, *words in map(shlex.split, examples):
        assert commands[name].make_context(name, words).params


def test_the_readme_s_first_command_prints_what_it_shows(capfd):
    first = re.search(
        r"&& dcndp (.*?)\n```\s+```text\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S
    )
    status, out, _ = command(capfd, *shlex.split(first[1]))
    assert status == 0 and comparable(out) == comparable(first[2])


def test_every_file_that_it_names_exists():
    """A path may start at the project's folder, at the package, or at any folder inside them."""
    found = [*ROOT.iterdir(), *(path for folder in FOLDERS for path in (ROOT / folder).rglob("*"))]
    paths = [f"/{path.relative_to(ROOT).as_posix()}" for path in found]
    in_a_folder = rf"(?<![\w/.-])(?:{'|'.join(FOLDERS)})/[\w./*-]*[\w*]"
    source = r"(?<![\w/.-])(?!my_)\w[\w/-]*\.(?:py|ipynb)\b"
    missing = []
    for page, file in PAGES.items():
        if page == "CHANGELOG.md":  # It also names what has been removed.
            continue
        saved = {block.detail for block in blocks_of(page)}
        named = set(re.findall(f"{in_a_folder}|{source}", file.read_text("utf-8"))) - saved
        missing += [(page, name) for name in named if not any(fnmatch(path, f"*/{name}") for path in paths)]
    assert missing == []


def _anchors(file):
    headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page, file in PAGES.items():
        text = re.sub(r"```.*?```|`[^`\n]*`", "", file.read_text("utf-8"), flags=re.S)
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
            target = file.parent / path if path else file
            if not target.exists() or (anchor and anchor not in _anchors(target)):
                broken.append((page, path, anchor))
    assert broken == []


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
