"""Getting data into an abstract model: from a `.dat` file or a problem to Pyomo's `DataPortal`."""

import re
import warnings
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.indexed_component import normalize_index
from pyomo.core.base.set import UnknownSetDimen

from ..errors import InputError, InputWarning
from ..graph.labelled import collector_paused
from ..problem import Problem
from . import schema
from .statements import DatError, MisreadError, Statement, shown, statements
from .values import NUMBER, Declared, Reader

Model = Any  # Pyomo has no type information.
_DERIVED = ("ELEMENTS", "cost")  # From the problem, which data for them would contradict.
_ONLY_PYOMO = ("include", "load", "store", "namespace")
_SPLIT_BY_PYOMO = re.compile(r"[a-zA-Z_][\w.+-]*[/\\]")


def flat_keys(keys: Iterable[Any]) -> dict[Hashable, Any]:
    """Each key by the flat form under which Pyomo stores it. Keys that would become one are refused."""
    flat: dict[Hashable, Any] = {}
    for key in keys:
        other = flat.setdefault(normalize_index(key), key)
        if other is not key and other != key:
            raise InputError(
                f"Pyomo flattens tuples, so it cannot tell the labels {other!r} and {key!r} apart. "
                "Rename the nodes, or call dcndp.solve on the problem, which takes any labels."
            )
    return flat


def own_declarations(model: Model) -> dict[str, Declared]:
    """The model's sets and parameters, other than those that every model has."""
    own = {name: Declared("set", None) for name in model.component_map(pyo.Set)}
    own |= {name: Declared("param", _width(param)) for name, param in model.component_map(pyo.Param).items()}
    return {name: own[name] for name in own if name not in (*schema.NAMES, *_DERIVED)}


def _width(param: Any) -> int | None:
    """A set that does not state its dimension is taken to have that of its domain, or 1."""
    width = 0
    for factor in param.index_set().subsets() if param.is_indexed() else ():
        if factor.dimen is None:
            return None
        for part in factor.domain.subsets() if factor.dimen is UnknownSetDimen else [factor]:
            width += part.dimen if isinstance(part.dimen, int) else 1
    return width


def problem_portal(problem: Problem, model: Model | None) -> Any:
    """The problem's data, with what its file has for the user's model, if one is given."""
    if model is not None and problem.parts.own_data:
        return _portal(problem.parts.own_data.data_for(problem, own_declarations(model)))
    return _portal(schema.to_data(problem))


@collector_paused()
def file_portal(path: str, model: Model) -> Any:
    """A file's data by our reader, or by Pyomo's where only that takes it and would not misread it."""
    try:
        text = Path(path).read_text("utf-8-sig") if path.endswith(".dat") else None
    except (OSError, UnicodeError):
        text = None
    if text is None:
        return pyo.DataPortal(model=model, filename=path)
    reader, seen, refusals = Reader(own_declarations(model)), [], []
    try:
        for statement in statements(text):
            seen.append(statement)
            try:
                reader.take(statement)
            except DatError as error:
                refusals.append(error)
        if not refusals:
            return _portal(reader.finish())
    except DatError as error:
        refusals.append(error)
    for refusal in (*refusals, *map(_trap, seen)):
        if isinstance(refusal, MisreadError):
            raise refusal.in_file(path) from None
    if any(statement.keyword in _ONLY_PYOMO for statement in seen):
        return pyo.DataPortal(model=model, filename=path)
    try:
        portal = pyo.DataPortal(model=model, filename=path)
        check_names(portal, model)
    except Exception as error:  # Its parser fails in many ways, and none names the line.
        raise refusals[0].in_file(path) from error
    warnings.warn(f"{refusals[0].in_file(path)} Pyomo's parser read it instead.", InputWarning, stacklevel=3)
    return portal


def _trap(statement: Statement) -> MisreadError | None:
    """What Pyomo's parser would change without a word, though our reader gets it right or refuses it."""
    if statement.keyword not in ("set", "param", "table"):
        return None
    head, body = statement.head, statement.body or []
    changed = [token for token in head if token.kind == "quoted" and NUMBER.fullmatch(token.text[1:-1])]
    changed += [token for token in (*head, *body) if _SPLIT_BY_PYOMO.match(token.text)]
    if any(token.text == "(" for token in body):
        changed += [token for token in body if token.text in ('"*"', "'*'")]
    if statement.in_namespace and head and head[0].text in schema.NAMES:  # All namespaces would share it.
        changed += [token for token in head[1:2] if token.text == "default"]
    if not changed:
        return None
    return MisreadError(
        f"Pyomo's parser would misread {shown(changed[0].text)} here. Write the file with dcndp.write_dat, "
        "or in plain lists with names in double quotes.",
        changed[0].line,
    )


def check_names(portal: Any, model: Model) -> None:
    """Refuse data that the model would ignore."""
    for namespace in portal.namespaces():
        for name in portal.keys(namespace):
            if model.component(name) is None:
                schema.check_name(name, own_declarations(model))


def _portal(data: Mapping[str, Any]) -> Any:
    portal = pyo.DataPortal(data_dict={None: {name: _indexed(name, data[name]) for name in data}})
    for name, value in data.items():
        if getattr(value, "default", None) is not None:
            portal._default[name] = value.default  # As Pyomo's parser does; there is no public way.
    return portal


def _indexed(name: str, value: Any) -> dict[Any, Any]:
    if isinstance(value, dict):
        return {flat: value[key] for flat, key in flat_keys(value).items()}
    return {None: list(flat_keys(value)) if name in schema.SETS else "custom" if callable(value) else value}


def lacking(portal: Any, model: Model) -> list[str]:
    """The model's own sets and parameters that get no values from their declarations, nor from the data."""
    given = {name for namespace in portal.namespaces() for name in portal.keys(namespace)}

    def is_bare(component: Any) -> bool:
        if component.ctype is pyo.Set:
            return getattr(component, "_init_values", True) is None
        return component._rule is None and component.default() is pyo.Param.NoValue

    return [name for name in own_declarations(model) if name not in given and is_bare(model.component(name))]


def lack_error(names: list[str]) -> InputError:
    return InputError(
        f"The model declares {', '.join(names)}, which the data lacks. Give the values in a .dat file, or "
        "declare them with `initialize` or `default`."
    )
