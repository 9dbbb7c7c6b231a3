"""Run the notebooks and store their output: `python scripts/refresh_notebooks.py [NOTEBOOK ...]`."""

import base64
import hashlib
import sys
from importlib.metadata import version
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import nbclient
import nbformat
from nbformat import NotebookNode
from PIL import Image

FOLDER = Path(__file__).resolve().parents[1] / "notebooks"
NOTEBOOKS = [*sorted(FOLDER.glob("*.ipynb")), *sorted(FOLDER.glob("answers/*.ipynb"))]
# These break ties, so another release of one may print another optimal set.
TIE_BREAKERS = ("networkx", "pyomo", "pyscipopt")
AS_AFTER_A_PLAIN_INSTALL = """
import os, sys
from importlib.machinery import PathFinder

class Hiding(PathFinder):
    @classmethod
    def find_spec(cls, name, *more):
        hidden = name in ("highspy", "gurobipy", "cplex", "scipy", "pandas")
        return None if hidden else PathFinder.find_spec(name, *more)

sys.meta_path[sys.meta_path.index(PathFinder)] = Hiding
os.environ.pop("DCNDP_DATA", None)
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
"""


def executed(path: Path) -> NotebookNode:
    """The notebook with new output, from an empty folder with no optional package and no data."""
    notebook = nbformat.read(path, 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(AS_AFTER_A_PLAIN_INSTALL))
    with TemporaryDirectory() as folder:
        nbclient.execute(notebook, cwd=folder, record_timing=False, coalesce_streams=True)
    del notebook.cells[0]
    for count, cell in enumerate(code_cells(notebook), 1):
        cell.execution_count = count
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
            if "image/png" in output.get("data", ()):
                output.data["image/png"] = _smaller(output.data["image/png"])
    notebook.metadata.language_info = {"name": "python"}
    notebook.metadata.refreshed = {
        "code": fingerprint(notebook),
        "versions": {package: version(package) for package in TIE_BREAKERS},
    }
    return notebook


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def fingerprint(notebook: NotebookNode) -> str:
    return hashlib.sha256("\0".join(cell.source for cell in code_cells(notebook)).encode()).hexdigest()[:16]


def _smaller(png: str) -> str:
    """With a palette, a plot takes about a third of the space."""
    picture = Image.open(BytesIO(base64.b64decode(png))).convert("RGB")
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(file := BytesIO(), "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or NOTEBOOKS):
        nbformat.write(executed(path), path)
        print(f"Wrote {path.name}")
