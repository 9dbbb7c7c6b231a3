"""Making `SolverFactory("dcndp")` work after `import pyomo_dcndp`, without importing Pyomo for it.

Pyomo reads no entry points for solvers, and importing it would slow every start of the command. So if it
is not there yet, the name is registered at the moment when its solver factory is imported.
"""

import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_FACTORY_MODULE = "pyomo.opt.base.solvers"


def register_driver() -> None:
    """Register now if Pyomo is imported, and otherwise as soon as it is."""
    if _FACTORY_MODULE in sys.modules:
        _register(sys.modules[_FACTORY_MODULE])
    elif not any(isinstance(finder, _Waiting) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Waiting())


def _register(solvers: ModuleType) -> None:
    solvers.SolverFactory.register("dcndp", doc="Lazy path cuts for pyomo-dcndp models")(_new_driver)


def _new_driver(**keywords: Any) -> Any:
    from .pyomo_plugin.driver import Driver

    return Driver(**keywords)


class _Waiting:
    """An import finder that leaves the finding to the others, and acts once the one module has run."""

    _asking = False

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name != _FACTORY_MODULE or self._asking:
            return None
        self._asking = True
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self._asking = False
        if spec is not None and spec.loader is not None:
            spec.loader = _ThenRegister(spec.loader)  # type: ignore[assignment]
        return spec


class _ThenRegister:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        _register(module)
