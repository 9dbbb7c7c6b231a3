"""One run of a batch, stated so completely that another process or machine can do it."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Self, TypeVar

from ...errors import InputError
from ...io.gis_paths import file_and_layer, sidecars
from ...io.limits import MAX_BYTES
from ...methods.registry import METHODS

if TYPE_CHECKING:
    from ...problem import Problem

WITHOUT_SOLVER = [name for name, method in METHODS.items() if "solver" not in method.uses]
HAZARD_ROLE = "hazard "  # With its place among the hazards, the key of a map in `Job.files`.
_Made = TypeVar("_Made")


@dataclass(frozen=True)
class Snapshot:
    """A file as it was when the batch began, so that a later edit cannot pass for it."""

    path: str
    content: bytes | None = field(repr=False)  # None for a file that is too large to keep.
    sha256: str
    companions: tuple["Snapshot", ...] = ()  # The files beside it that are part of it.
    layer: str | None = None  # The one that is meant, of a file that has several.

    @classmethod
    def of(cls, given: str | Path) -> Self:
        name, layer = file_and_layer(given)
        path = Path(name)
        if not path.is_file():
            raise InputError(f"{path}: no such file. Paths in a plan start from the plan's folder.")
        try:
            content = path.read_bytes() if path.stat().st_size <= MAX_BYTES else None
            sha256 = _digest(path) if content is None else hashlib.sha256(content).hexdigest()
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Give a readable file.") from None
        return cls(str(path.absolute()), content, sha256, tuple(map(cls.of, sidecars(path))), layer)

    @property
    def identity(self) -> dict[str, Any]:
        beside = {"companions": [file.identity for file in self.companions]} if self.companions else {}
        return {"name": self._named.name, "sha256": self.sha256} | beside

    @property
    def _named(self) -> Path:
        return Path(self.path if self.layer is None else f"{self.path}:{self.layer}")

    def is_current(self) -> bool:
        files = (self, *self.companions)
        return all(Path(file.path).is_file() and _digest(Path(file.path)) == file.sha256 for file in files)

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """The file itself if it is here and unchanged, since it may refer to its neighbours; else a copy."""
        if self.is_current():
            yield self._named
            return
        with TemporaryDirectory(prefix="dcndp-") as folder:
            for file in (self, *self.companions):
                if file.content is None:
                    raise InputError(
                        f"{file.path} has changed since the batch began, or is not on this machine, and it "
                        "is too large for the batch to keep a copy. Put it back, or start the batch again."
                    )
                Path(folder, Path(file.path).name).write_bytes(file.content)
            yield Path(folder, self._named.name)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_unedited(files: Collection[Snapshot], read: Callable[[], _Made]) -> _Made:
    """`read` once more whenever a file is edited under it; `on_disk` then gives it a copy."""
    while True:
        originals = [file for file in files if file.is_current()]
        try:
            made = read()
        except Exception:
            if all(file.is_current() for file in originals):
                raise
        else:
            if all(file.is_current() for file in originals):
                return made


@dataclass(frozen=True)
class Job:
    """What to solve and how.

    Attributes:
        instance: The instance's name in tables.
        method: The method's name in tables.
        graph: A built-in or catalogue ``name``; the arguments of `random_graph`; or empty for a file.
        problem: Keywords of `read`.
        options: Keywords of `solve`.
        files: The graph's file, and the tables that options name.
        memory_limit: In GiB.
        lp_bound: Whether to find the formulation's LP bound too.
    """

    instance: str
    method: str
    graph: Mapping[str, Any]
    problem: Mapping[str, Any]
    options: Mapping[str, Any]
    files: Mapping[str, Snapshot] = field(default_factory=dict)
    model: Snapshot | None = None
    callbacks: tuple[Snapshot, ...] = ()
    memory_limit: float | None = None
    lp_bound: bool = False

    def settings(self) -> dict[str, Any]:
        """Everything that can change the outcome, and nothing that depends on where the files are."""
        files = {
            role: file.identity for role, file in self.files.items() if role != "graph" or not self.graph
        }
        settings = {
            "graph": self.graph,
            "problem": self.problem,
            "solve": self.options,
            "files": files,
            "model": self.model and self.model.identity,
            "callbacks": [file.identity for file in self.callbacks],
            "memory_limit": self.memory_limit,
            "lp_bound": self.lp_bound,
        }
        given = {name: value for name, value in settings.items() if value}
        return json.loads(json.dumps(given), parse_float=_plain_number)

    @cached_property
    def id(self) -> str:
        """Stored batches are resumed by this, so the way it is made is part of their format."""
        return hashlib.sha256(json.dumps(self.settings(), sort_keys=True).encode()).hexdigest()[:20]

    def heading(self) -> dict[str, Any]:
        """The cells that identify the run in a table."""
        return {
            "instance": self.instance,
            "budget": self.problem.get("budget"),
            "method": self.method,
            "solver": self.options.get("solver"),
            "seed": self.options["seed"],
            "id": self.id,
        }

    def load(self) -> "Problem":
        return read_unedited(self.files.values(), self._read)

    def _read(self) -> "Problem":
        from ...io.loading import read
        from ..instances.families import random_graph

        with ExitStack() as stack:
            paths = {role: stack.enter_context(file.on_disk()) for role, file in self.files.items()}
            graph: Any = paths.pop("graph", None)
            if "family" in self.graph:
                graph = random_graph(**self.graph)
            elif graph is None:
                from ...graph.builtin import BUILT_IN

                graph = BUILT_IN[self.graph["name"]]()
            maps = {role: paths.pop(role) for role in self.files if role.startswith(HAZARD_ROLE)}
            keywords: dict[str, Any] = {**self.problem, **paths}
            if maps:
                keywords["hazard"] = [
                    (years, maps.get(f"{HAZARD_ROLE}{at}", column))
                    for at, (years, column) in enumerate(keywords["hazard"])
                ]
            # A plan may use the command line's short spellings, and they are part of a stored run's id.
            if "k" in keywords:
                keywords["cutoff"] = keywords.pop("k")
            if (sites := keywords.pop("facility", None)) is not None:
                keywords["facilities"] = sites if isinstance(sites, list) else [sites]
            return read(graph, model=self.model, **keywords)


def named_graph(name: str) -> tuple[dict[str, Any], dict[str, Snapshot]]:
    """`Job.graph` and `Job.files` for a built-in or catalogue name."""
    from ...graph.builtin import BUILT_IN
    from ..instances.catalogue import graph_file
    from ..instances.entries import entry

    return {"name": name}, {} if name in BUILT_IN else {"graph": Snapshot.of(graph_file(entry(name)))}


def _plain_number(text: str) -> float:
    """So that 60 and 60.0 are one setting."""
    return int(float(text)) if float(text).is_integer() else float(text)
