"""Pure functions from a point to violated rows, as arrays. No Pyomo and no solver."""
