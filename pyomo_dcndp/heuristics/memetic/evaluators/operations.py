"""The three operations of an evaluator. Numba picks their code by its type, and compiles only that.

They can be called from kernels only. Once `halt[0]` is set, an evaluator's state and answers mean nothing.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from numba.extending import overload

from ....graph.compiled.jit import Array
from . import bitsets, components, local, table


class Grouped(NamedTuple):
    """Elements of several members each, on an evaluator whose elements are those members."""

    deleted: Array
    inner: Any
    first: Array
    member: Array


class _ByMember:
    @staticmethod
    def delete(evaluator: Grouped, element: int) -> float:
        evaluator.deleted[element], fall = True, 0.0
        for place in range(evaluator.first[element], evaluator.first[element + 1]):
            fall += delete(evaluator.inner, evaluator.member[place])
        return fall

    @staticmethod
    def restore(evaluator: Grouped, element: int) -> None:
        evaluator.deleted[element] = False
        for place in range(evaluator.first[element], evaluator.first[element + 1]):
            restore(evaluator.inner, evaluator.member[place])

    @staticmethod
    def price(evaluator: Grouped, element: int) -> float:
        if evaluator.first[element] == evaluator.first[element + 1]:  # It fails in every scenario.
            return 0.0
        others = range(evaluator.first[element] + 1, evaluator.first[element + 1])
        for place in others:
            restore(evaluator.inner, evaluator.member[place])
        rise = price(evaluator.inner, evaluator.member[evaluator.first[element]])
        for place in others:
            rise += delete(evaluator.inner, evaluator.member[place])
        return rise


Evaluator = bitsets.Bitsets | components.Components | table.Table | local.Local | Grouped
_MODULES = {
    bitsets.Bitsets: bitsets,
    components.Components: components,
    table.Table: table,
    local.Local: local,
    Grouped: _ByMember,
}


def _by_evaluator(name: str) -> Callable[[Evaluator, int], Any]:
    def operation(evaluator: Evaluator, element: int) -> Any:
        raise TypeError(f"`{name}` can be called from kernels only.")

    @overload(operation, jit_options={"_nrt": False, "error_model": "numpy"}, strict=False)
    def implementation(evaluator: Any, element: Any) -> Any:
        return getattr(_MODULES[evaluator.instance_class], name)

    return operation


delete, restore, price = map(_by_evaluator, ("delete", "restore", "price"))
