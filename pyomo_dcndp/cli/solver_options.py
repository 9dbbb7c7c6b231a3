"""The options that choose a method and its limits, and a flag for each setting."""

from dataclasses import Field, dataclass, fields, make_dataclass
from typing import TYPE_CHECKING, Annotated, Any

from ..errors import InputError
from ..methods.registry import METHODS
from ..methods.settings import Settings
from ..run import Run
from .options import in_panel

_solver = in_panel("Solving")


@dataclass
class _General:
    method: Annotated[
        str | None,
        _solver(
            help=f"The algorithm: {', '.join(METHODS)}. The default is auto, but a --model is solved as it "
            "is written."
        ),
    ] = None
    time_limit: Annotated[
        float | None,
        _solver(metavar="SECONDS", help="Stop after this long, and give the best answer so far."),
    ] = None
    gap: Annotated[
        float,
        _solver(help="Stop once the answer is proven to be within this share of the optimum, such as 0.01."),
    ] = Run.gap
    threads: Annotated[int, _solver(help=f"How many cores to use. By default {Run.threads}.")] = Run.threads
    seed: Annotated[int, _solver(help=f"The seed of every random choice. By default {Run.seed}.")] = Run.seed
    log: Annotated[bool, _solver("--log", help="Show the progress of the search on standard error.")] = (
        Run.log
    )
    option: Annotated[
        list[str] | None,
        _solver(metavar="NAME=VALUE", help="Pass one of the solver's own options to it. Repeatable."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """As keywords of `solve`."""
        keywords = {name: value for name, value in vars(self).items() if name != "method" or value}
        keywords["options"] = dict(map(_native_option, keywords.pop("option") or ()))
        return keywords


def _flag(setting: Field[Any]) -> tuple[str, Any, Any]:
    default, switch = setting.default, isinstance(setting.default, bool)
    names = [f"--{setting.name.replace('_', '-')}"] if default is False else []  # These have no --no- form.
    help = setting.metadata["help"] + ("" if switch or default is None else f" By default {default}.")
    option = in_panel(setting.metadata["panel"])(*names, help=help)
    return setting.name, Annotated[bool if switch else setting.type, option], default


if TYPE_CHECKING:
    SolverOptions = _General
else:
    _FLAGS = [_flag(setting) for setting in fields(Settings) if setting.metadata["help"]]
    SolverOptions = make_dataclass("SolverOptions", _FLAGS, bases=(_General,))


def _native_option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option {text} has no value. Write it as NAME=VALUE.")
    for convert in (int, float):
        try:
            return name, convert(value)
        except ValueError:
            continue
    return name, {"true": True, "false": False}.get(value.lower(), value)
