"""The notebooks run as after a plain install, and print what is stored. Their assertions check the rest."""

import re
import runpy
from itertools import dropwhile
from types import SimpleNamespace

import pytest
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


def test_there_are_six_with_exercises_and_every_answer_shows_something():
    assert len(script.NOTEBOOKS) == 6
    for path in script.NOTEBOOKS:
        cells = nbformat.read(path, 4).cells
        heading, *rest = dropwhile(lambda cell: "## Answers" not in cell.source, cells)
        assert "## Exercises" in heading.source
        assert [bool(cell.outputs) for cell in rest if cell.cell_type == "code"] == [True] * 3


@each_notebook
def test_what_is_stored_is_small_and_names_no_path(path):
    assert path.stat().st_size < 150_000
    for cell in script.code_cells(nbformat.read(path, 4)):
        assert not re.search(r"[\s'\"(]/\w+/|[A-Z]:\\|site-packages| at 0x", str(list(shown(cell, True))))


@each_notebook
def test_it_runs_with_no_extra_package_and_no_data_and_prints_what_is_stored(path):
    stored, fresh = nbformat.read(path, 4), script.executed(path)
    outputs = [output for cell in fresh.cells for output in cell.get("outputs", ())]
    assert outputs and not [output.text for output in outputs if output.get("name") == "stderr"]

    assert stored.metadata.refreshed.code == fresh.metadata.refreshed.code, STALE
    alike = stored.metadata.refreshed.versions == fresh.metadata.refreshed.versions
    for old, new in zip(script.code_cells(stored), script.code_cells(fresh), strict=True):
        assert list(shown(old, alike)) == list(shown(new, alike)), STALE
