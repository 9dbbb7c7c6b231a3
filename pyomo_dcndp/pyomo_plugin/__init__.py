"""What plain Pyomo sees of us: the solver `dcndp`, `attach` and `pyomo_postprocess`."""
