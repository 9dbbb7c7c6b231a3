"""Sweeps, explanations, plots, reports, and looks inside the formulations."""
