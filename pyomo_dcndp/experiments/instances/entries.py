"""What is known about each benchmark graph, without opening it."""

import dataclasses
import tomllib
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
    address: str
    sha256: str
    lengths: bool = False
    member: str | None = None
    largest_component: bool = False
    derived_from: str | None = None
    longest: int = 0
    # For a built-in graph, the published file's number for each node, in the sorted order of the labels.
    numbers: tuple[int, ...] = ()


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
    return found


def entry(name: str) -> Entry:
    """The entry of that name."""
    if name not in entries():
        raise InputError(
            f"The catalogue has no graph {name!r}.{nearest(name, entries())} `dcndp instances` lists them."
        )
    return entries()[name]
