"""Searches for good sets on the compact problem. No Pyomo."""
