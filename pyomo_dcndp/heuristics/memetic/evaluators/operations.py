"""The three operations of an engine. Numba picks their code by the engine's type, and compiles only that.

They can be called from kernels only. Once `halt[0]` is set, an engine's state and answers mean nothing.
"""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from . import bitsets, components, local, table

Engine = bitsets.Bitsets | components.Components | table.Table | local.Local
_MODULES = {
    bitsets.Bitsets: bitsets,
    components.Components: components,
    table.Table: table,
    local.Local: local,
}


def _by_engine(name: str) -> Callable[[Engine, int], Any]:
    def operation(engine: Engine, element: int) -> Any:
        raise TypeError(f"`{name}` can be called from kernels only.")

    @overload(operation, jit_options={"_nrt": False, "error_model": "numpy"}, strict=False)
    def implementation(engine: Any, element: Any) -> Any:
        return getattr(_MODULES[engine.instance_class], name)

    return operation


delete, restore, price = map(_by_engine, ("delete", "restore", "price"))
