"""Solving a Pyomo model on a MIP solver, with lazy rows."""
