"""The files that users run and copy. A checkout has them beside the package, and a wheel inside it."""

import runpy
from pathlib import Path
from typing import Any

FORMULATIONS = ("ecm", "pbml", "pbm", "subdivision", "benders")
FOLDERS = ("models", "callbacks", "instances", "notebooks", "notebooks/answers")
SUFFIXES = (".py", ".dat", ".ipynb")
_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped" / "models" / "pbm.py").is_file() else _PACKAGE.parent


def shipped_files() -> dict[str, Path]:
    """Each by its name in the repository, such as `models/pbm.py`."""
    paths = (path for folder in FOLDERS for path in sorted((ROOT / folder).iterdir()))
    return {path.relative_to(ROOT).as_posix(): path for path in paths if path.suffix in SUFFIXES}


def run_page(name: str) -> Any:
    """A new abstract model of a formulation."""
    return runpy.run_path(str(ROOT / "models" / f"{name}.py"))["model"]
