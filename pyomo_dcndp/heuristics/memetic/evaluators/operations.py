"""The three operations of an engine. Numba picks their code by the engine's type, and compiles only that.

They can be called from kernels only. Once `halt[0]` is set, an engine's state and answers mean nothing.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from numba.extending import overload

from ....graph.compiled.jit import Array
from . import bitsets, components, local, table


class Grouped(NamedTuple):
    """Elements of several members each, on an engine whose elements are those members."""

    deleted: Array
    inner: Any
    first: Array
    member: Array


class _ByMember:
    @staticmethod
    def delete(engine: Grouped, element: int) -> float:
        engine.deleted[element], fall = True, 0.0
        for place in range(engine.first[element], engine.first[element + 1]):
            fall += delete(engine.inner, engine.member[place])
        return fall

    @staticmethod
    def restore(engine: Grouped, element: int) -> None:
        engine.deleted[element] = False
        for place in range(engine.first[element], engine.first[element + 1]):
            restore(engine.inner, engine.member[place])

    @staticmethod
    def price(engine: Grouped, element: int) -> float:
        others = range(engine.first[element] + 1, engine.first[element + 1])
        for place in others:
            restore(engine.inner, engine.member[place])
        rise = price(engine.inner, engine.member[engine.first[element]])
        for place in others:
            rise += delete(engine.inner, engine.member[place])
        return rise


Engine = bitsets.Bitsets | components.Components | table.Table | local.Local | Grouped
_MODULES = {
    bitsets.Bitsets: bitsets,
    components.Components: components,
    table.Table: table,
    local.Local: local,
    Grouped: _ByMember,
}


def _by_engine(name: str) -> Callable[[Engine, int], Any]:
    def operation(engine: Engine, element: int) -> Any:
        raise TypeError(f"`{name}` can be called from kernels only.")

    @overload(operation, jit_options={"_nrt": False, "error_model": "numpy"}, strict=False)
    def implementation(engine: Any, element: Any) -> Any:
        return getattr(_MODULES[engine.instance_class], name)

    return operation


delete, restore, price = map(_by_engine, ("delete", "restore", "price"))
