"""How commands declare options, singly and in groups."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand
from typer.models import OptionInfo

from ..errors import InputError

_EDGE = "U V"
_JOINT = "\0"  # No argument can contain it.


def in_panel(panel: str) -> Callable[..., Any]:
    def option(*names: str, help: str, **more: Any) -> OptionInfo:
        return typer.Option(*names, help=help, rich_help_panel=panel, show_default=False, **more)

    return option


_solver = in_panel("Solving")

Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Callbacks = Annotated[
    list[Path] | None,
    _solver("--callback", metavar="FILE", help="A Python file with cuts or a heuristic. Repeatable."),
]
ModelFile = Annotated[
    Path | None, _solver("--model", metavar="FILE", help="A Python file with your own Pyomo model.")
]


def edge_list(name: str, help: str, panel: str | None = None) -> Any:
    """An option that takes two nodes and may be repeated, in a `Command`."""
    return typer.Option(name, metavar=_EDGE, help=help, rich_help_panel=panel, show_default=False)


class Command(TyperCommand):
    """Typer has no repeatable option with two values, so the two travel through it as one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        flags = {flag for parameter in self.params if parameter.metavar == _EDGE for flag in parameter.opts}
        joined, rest = [], iter(args)
        for word in rest:
            flag, _, attached = word.partition("=")
            if flag not in flags:
                joined.append(word)
                continue
            ends = [attached] if attached else []
            ends += islice(rest, 2 - len(ends))
            if len(ends) < 2 or ends[1].startswith("--"):
                raise InputError(f"{flag} takes the two ends of an edge. Write it as {flag} U V.")
            joined += [flag, _JOINT.join(ends)]
        return super().parse_args(ctx, joined)


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options, and hand the command the dataclass."""
    parameters = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: given.annotation
        for name, given in parameters.items()
        if dataclasses.is_dataclass(given.annotation)
    }
    flat: dict[str, inspect.Parameter] = {}  # Two groups may share an option, as they do --seed.
    for name, given in parameters.items():
        for field in inspect.signature(groups[name]).parameters.values() if name in groups else [given]:
            flat.setdefault(field.name, field.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def call(**values: Any) -> None:
        for name, given in values.items():
            if isinstance(given, list) and given and _JOINT in str(given[0]):
                values[name] = [tuple(edge.split(_JOINT)) for edge in given]

        def given_to(function: Callable[..., Any]) -> dict[str, Any]:
            names = inspect.signature(function).parameters
            return {name: values[name] for name in names if values.get(name) is not None}

        built = {name: group(**given_to(group)) for name, group in groups.items()}
        for group in built.values():
            if hasattr(group, "model") and values.get("model"):
                group.model = values["model"]
        command(**built, **given_to(command))

    call.__signature__ = inspect.Signature(list(flat.values()))  # type: ignore[attr-defined]
    call.__annotations__ = {name: field.annotation for name, field in flat.items()}
    return call
