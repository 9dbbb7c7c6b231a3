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
    "Problem": "problem.definition",
    "Scenario": "problem.scenarios.listing",
    "Evaluation": "result",
    "Result": "result",
    "evaluate": "result",
    "Progress": "run",
    "betweenness_lengths": "graph.builtin",
    "abstract_model": "formulations.building",
    "build": "formulations.building",
    "base_model": "formulations.base",
    "data_model": "formulations.abstract",
    "add_goal": "formulations.base",
    "worth": "formulations.base",
    "add_pairs": "formulations.declarations",
    "add_paths": "formulations.declarations",
    "add_sources": "formulations.declarations",
    "PairVar": "formulations.indexing",
    "refuse": "formulations.declarations",
    "path_cuts": "formulations.path_cuts",
    "joined": "formulations.declarations",
    "Point": "methods.mip.user_callbacks",
    "solve": "methods.solving",
    "Bound": "methods.mip.relaxation",
    "bound": "methods.mip.relaxation",
    "attach": "pyomo_plugin.attaching",
    "export": "io.model_files",
    "pyomo_postprocess": "pyomo_plugin.postprocess",
    "read": "io.loading",
    "write_dat": "io.writers",
    "available_solvers": "solvers.choice",
    "read_graph": "io.graphs",
    "write_graph": "io.writers",
    "sweep": "analysis.sweeps",
    "explain": "analysis.explanation",
    "alternatives": "analysis.explanation",
    "losses": "result.losses",
    "rank": "analysis.ranking",
    "fortify": "analysis.fortification.fortifying",
    "sweep_defence": "analysis.fortification.fortifying",
    "Fortification": "result.fortification",
    "Reinforcement": "result.reinforcement",
    "repair": "analysis.reinforcement.repairing",
    "Repair": "result.repair",
    "defence_model": "formulations.defence",
    "save_result": "io.results.saving",
    "load_result": "io.results.saving",
    "write_report": "report.page",
    "plot_network": "report.plots",
    "plot_sweep": "report.plots",
    "plot_distances": "report.plots",
    "plot_recovery": "report.plots",
    "plot_progress": "report.plots",
    "check": "diagnostics.checker",
    "Check": "diagnostics.checker",
    "CounterExample": "diagnostics.checker",
    "Comparison": "diagnostics.comparison",
    "Trace": "diagnostics.tracing",
    "compare": "diagnostics.comparison",
    "trace": "diagnostics.tracing",
    "random_graph": "experiments.instances.families",
    "load_instance": "experiments.instances.catalogue",
    "run_batch": "experiments.batch.running",
    "reproduce": "experiments.published.reproduction",
}

__all__ = list(_PUBLIC)
_register_driver()


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
