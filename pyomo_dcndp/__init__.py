"""Distance-based critical node detection on Pyomo."""

from importlib import import_module
from typing import Any

from .registration import register_driver as _register_driver

__version__ = "0.1.0"

# Names are imported on first use, so that `dcndp --help` never waits for Pyomo or Numba.
_PUBLIC = {
    "DcndpError": "errors",
    "InputError": "errors",
    "InputWarning": "errors",
    "LicenceError": "errors",
    "SolverError": "errors",
    "Problem": "problem",
    "Evaluation": "result",
    "Result": "result",
    "evaluate": "result",
    "Progress": "run",
    "betweenness_lengths": "graph.builtin",
    "abstract_model": "building",
    "build": "building",
    "base_model": "formulations.base",
    "add_goal": "formulations.base",
    "worth": "formulations.base",
    "add_pairs": "formulations.declarations",
    "add_paths": "formulations.declarations",
    "refuse": "formulations.declarations",
    "path_cuts": "formulations.path_cuts",
    "joined": "formulations.pair_sets",
    "Point": "engine.user_callbacks",
    "solve": "solving",
    "Bound": "relaxation",
    "bound": "relaxation",
    "attach": "attaching",
    "export": "exporting",
    "pyomo_postprocess": "pyomo_command",
    "read": "io.loading",
    "write_dat": "io.dat_writer",
    "available_solvers": "solvers.choice",
    "read_graph": "io.graphs",
    "write_graph": "io.writers",
    "sweep": "analysis.sweeps",
    "explain": "analysis.explanation",
    "alternatives": "analysis.explanation",
    "save_result": "analysis.saving",
    "load_result": "analysis.saving",
    "write_report": "analysis.report",
    "plot_network": "analysis.plots",
    "plot_sweep": "analysis.plots",
    "plot_distances": "analysis.plots",
    "plot_progress": "analysis.plots",
    "check": "analysis.checker",
    "Check": "analysis.checker",
    "CounterExample": "analysis.checker",
    "Comparison": "analysis.comparison",
    "Trace": "analysis.tracing",
    "compare": "analysis.comparison",
    "trace": "analysis.tracing",
    "random_graph": "experiments.families",
    "load_instance": "experiments.catalogue",
    "run_batch": "experiments.batch",
    "reproduce": "experiments.reproduction",
}

__all__ = list(_PUBLIC)
_register_driver()


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
