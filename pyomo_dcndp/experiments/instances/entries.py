"""What is known about each benchmark graph, without opening it."""

import dataclasses
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from ...errors import InputError, nearest


@dataclass(frozen=True)
class Entry:
    """One graph of the catalogue: its facts, the file that it is published in, and how it is made from it."""

    name: str
    nodes: int
    edges: int
    about: str
    credit: str
    terms: str
    file: str
    address: str | None = None  # None, like the file's digest, where the user has to fetch the file.
    sha256: str | None = None
    lengths: bool = False
    member: str | None = None
    largest_component: bool = False
    derived_from: str | None = None
    longest: int = 0
    # For a built-in graph, the published file's number for each node, in the sorted order of the labels.
    numbers: tuple[int, ...] = ()
    # For a graph of the classical problem.
    short_name: str = ""
    cost_file: str = ""
    source: str | None = None
    content_digest: str = ""

    @property
    def costs(self) -> bool:
        return bool(self.cost_file)


def package_data(name: str) -> dict[str, Any]:
    """A TOML file that is installed beside this one."""
    return tomllib.loads(files(__package__).joinpath(name).read_text(encoding="utf-8"))


@cache
def entries() -> dict[str, Entry]:
    """The whole catalogue, by name."""
    data, found = package_data("catalogue.toml"), {}
    for name, facts in data["graphs"].items():
        file = data["files"][facts["file"]]
        repository = data["repositories"][file["repository"]]
        terms = [repository["terms"], *(data["collections"][key] for key in facts.pop("collections", ()))]
        found[name] = base = Entry(
            name=name,
            terms="; ".join(terms),
            address=f"{repository['address']}/{file['folder']}/{facts['file']}",
            sha256=file["sha256"],
            numbers=tuple(data["numbers"].get(name, ())),
            **facts,
        )
        for derived, rule in data["derived"].items():
            if rule["of"] == name:
                found[derived] = dataclasses.replace(
                    base,
                    name=derived,
                    about=f"{name}, with lengths from 1 to {rule['longest']}",
                    credit=f"{base.credit}; lengths by the rule of Alozie 2021",
                    lengths=True,
                    derived_from=name,
                    longest=rule["longest"],
                )
    return found | {known.name: known for known in _classical(data["classical"])}


def _classical(data: dict[str, Any]) -> Iterator[Entry]:
    for folder, group in data["folders"].items():
        for short_name, facts in group["graphs"].items():
            name = facts.pop("file", f"{short_name}.txt")
            file, cost_file = f"data/{folder}/{name}", f"data/weighted_{folder}/{name}_weight.txt"
            yield Entry(
                # The prefix keeps them apart from other graphs, and other numberings, of the same names.
                name="cnp-" + short_name.lower().replace("_", "-"),
                credit=f"{group['credit']}; {data['cost_credit']}",
                terms=data["terms"],
                file=file,
                short_name=short_name,
                cost_file=cost_file,
                source=f"{file} and {cost_file} from {data['repository']}",
                **facts,
            )


def entry(name: str) -> Entry:
    """The entry of that name."""
    if name not in entries():
        raise InputError(
            f"The catalogue has no graph {name!r}.{nearest(name, entries())} `dcndp instances` lists them."
        )
    return entries()[name]
