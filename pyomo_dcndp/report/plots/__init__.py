"""Plots. Each function returns a matplotlib figure, and also writes it if given a path."""

from .distances import plot_distances
from .network import plot_network
from .progress import plot_progress
from .recovery import plot_recovery
from .sweep import plot_sweep

__all__ = ["plot_distances", "plot_network", "plot_progress", "plot_recovery", "plot_sweep"]
