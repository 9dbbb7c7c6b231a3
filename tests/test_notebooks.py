"""The notebooks run as after a plain install. Their own assertions check what they claim."""

import pytest
from shared_data import ROOT

nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
WITHOUT_EXTRAS = """
import sys
from importlib.machinery import PathFinder

class Hiding(PathFinder):
    @classmethod
    def find_spec(cls, name, *more):
        hidden = name in ("highspy", "gurobipy", "cplex", "scipy", "pandas")
        return None if hidden else PathFinder.find_spec(name, *more)

sys.meta_path[sys.meta_path.index(PathFinder)] = Hiding
"""


def test_there_are_five_with_exercises_and_answers_and_no_stored_output():
    assert len(NOTEBOOKS) == 5
    for path in NOTEBOOKS:
        cells = nbformat.read(path, 4).cells
        assert any("## Exercises" in cell.source and "## Answers" in cell.source for cell in cells)
        assert not any(cell.get("outputs") for cell in cells)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_it_runs_with_no_extra_package_and_no_data(path, tmp_path, monkeypatch):
    monkeypatch.delenv("DCNDP_DATA", raising=False)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(WITHOUT_EXTRAS))
    nbclient.execute(notebook, cwd=str(tmp_path))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert outputs and not [output.text for output in outputs if output.get("name") == "stderr"]
