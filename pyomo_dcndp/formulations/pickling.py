"""Lets a built model be pickled. Pyomo keeps every rule, and `pickle` takes no lambda or page's function."""

import copy
import pickle
from collections.abc import Callable
from types import FunctionType
from typing import Any

import cloudpickle
from pyomo.core.base.initializer import InitializerBase

from .blocks import Model


class Functions(list[Any]):
    """A list whose functions are pickled by value."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _load_functions, (cloudpickle.dumps(list(self)),)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Functions":
        return Functions(copy.deepcopy(function, memo) for function in self)


def _load_functions(stored: bytes) -> Functions:
    return Functions(pickle.loads(stored))


class _Rule:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._functions = Functions([function])

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._functions[0](*arguments, **keywords)


def make_picklable(model: Model) -> None:
    if type(getattr(model, "heuristics", None)) is list:
        model.heuristics = Functions(model.heuristics)
    for component in model.component_objects():
        for part in (component, *(getattr(component, "_anonymous_sets", None) or ())):
            _wrap_rules(part, vars(part))


def _wrap_rules(holder: Any, attributes: dict[str, Any]) -> None:
    for name, value in list(attributes.items()):
        if isinstance(value, FunctionType):
            setattr(holder, name, _Rule(value))
        elif isinstance(value, InitializerBase):
            slots = (slot for kind in type(value).__mro__ for slot in vars(kind).get("__slots__", ()))
            _wrap_rules(value, {slot: getattr(value, slot, None) for slot in slots})
