"""Making `SolverFactory("dcndp")` work after `import pyomo_dcndp`, without importing Pyomo for it.

Pyomo reads no entry points for solvers, and importing it would slow every start of the command. So if it
is not there yet, the name is registered at the moment when each of its solver factories is imported.
"""

import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_LEGACY_FACTORY, _CONTRIB_FACTORY = "pyomo.opt.base.solvers", "pyomo.contrib.solver.common.factory"
_DOC = "Lazy path cuts for pyomo-dcndp models"


def register_driver() -> None:
    """Register now if Pyomo is imported, and otherwise as soon as it is."""
    for name in (_LEGACY_FACTORY, _CONTRIB_FACTORY):
        if name in sys.modules:
            _register(sys.modules[name])
        elif not any(isinstance(finder, _Waiting) for finder in sys.meta_path):
            sys.meta_path.insert(0, _Waiting())


def _register(module: ModuleType) -> None:
    drivers = [_new_driver] if module.__name__ == _LEGACY_FACTORY else [_new_contrib_driver, _new_driver]
    module.SolverFactory.register("dcndp", doc=_DOC)(*drivers)


def _new_driver(**keywords: Any) -> Any:
    from .pyomo_plugin.driver import Driver

    return Driver(**keywords)


def _new_contrib_driver(**keywords: Any) -> Any:
    from .pyomo_plugin.contrib_driver import ContribDriver

    return ContribDriver(**keywords)


class _Waiting:
    """An import finder that leaves the finding to the others, and acts once a factory's module has run."""

    _asking = ""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in (_LEGACY_FACTORY, _CONTRIB_FACTORY) or name == self._asking:
            return None
        self._asking = name
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self._asking = ""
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
