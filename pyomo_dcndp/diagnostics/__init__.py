"""Looking into a formulation: `check`, `compare` and `trace`."""
