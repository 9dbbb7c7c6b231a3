"""The notebooks run as after a plain install, and print what is stored. Their assertions check the rest."""

import re
import runpy
from itertools import pairwise
from types import SimpleNamespace

import pytest
from support.analyst import command
from support.shared_data import ROOT

nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")

script = SimpleNamespace(**runpy.run_path(str(ROOT / "scripts" / "refresh_notebooks.py")))
each_notebook = pytest.mark.parametrize("path", script.NOTEBOOKS, ids=lambda path: path.stem)
STALE = "Run `python scripts/refresh_notebooks.py`."
# What varies with the clock: a result's time, and the nodes, cuts and seconds that end a line of `compare`.
TIMED = re.compile(r"\d[\d.]* s\b|(?<=\d)(?: +[\d,]+){2} +\d+\.\d\d$", re.MULTILINE)


def shown(cell, with_text):
    """The kind of each output, and its words."""
    for output in cell.outputs:
        text = output.get("text") or output.data["text/plain"]
        yield output.get("name") or sorted(output.data), TIMED.sub("", text).split() if with_text else None


@pytest.mark.parametrize("lesson", sorted(script.FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_lesson_ends_in_exercises_whose_answers_are_in_another_file_and_show_something(lesson):
    last = nbformat.read(lesson, 4).cells[-1].source
    exercises = re.findall(r"^(\d)\. ", last.partition("## Exercises")[2], re.MULTILINE)
    assert exercises and "# Answer" not in lesson.read_text("utf-8")

    cells = nbformat.read(script.FOLDER / "answers" / f"{lesson.name.split('_')[0]}_answers.ipynb", 4).cells
    answered = re.findall(r"^## Answer (\d)$", "\n".join(cell.source for cell in cells), re.MULTILINE)
    assert answered == exercises
    assert all(code.outputs for text, code in pairwise(cells) if text.source.startswith("## Answer"))


def test_copy_gives_the_lessons_without_their_answers_and_the_answers_alone(tmp_path, monkeypatch, capfd):
    assert re.search(r"notebooks/7_scenarios.ipynb +7\. Deciding before", command(capfd, "copy")[1])
    for name, source in {"notebooks": script.FOLDER, "answers": script.FOLDER / "answers"}.items():
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        assert command(capfd, "copy", name)[0] == 0
        copied = {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}
        assert copied == {path.name: path.read_bytes() for path in source.glob("*.ipynb")}


@each_notebook
def test_what_is_stored_is_small_and_names_no_path(path):
    assert path.stat().st_size < 150_000
    for cell in script.code_cells(nbformat.read(path, 4)):
        assert not re.search(r"[\s'\"(]/\w+/|[A-Z]:\\|site-packages| at 0x", str(list(shown(cell, True))))


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, id=path.stem, marks=[pytest.mark.slow] * (path.parent.name == "answers"))
        for path in script.NOTEBOOKS
    ],
)
def test_it_runs_in_an_empty_folder_with_no_extra_package_and_prints_what_is_stored(path):
    stored, fresh = nbformat.read(path, 4), script.executed(path)
    outputs = [output for cell in fresh.cells for output in cell.get("outputs", ())]
    assert outputs and not [output.text for output in outputs if output.get("name") == "stderr"]

    assert stored.metadata.refreshed.code == fresh.metadata.refreshed.code, STALE
    alike = stored.metadata.refreshed.versions == fresh.metadata.refreshed.versions
    for old, new in zip(script.code_cells(stored), script.code_cells(fresh), strict=True):
        assert list(shown(old, alike)) == list(shown(new, alike)), STALE
