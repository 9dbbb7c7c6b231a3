"""One abstract Pyomo model per file. No solver code."""
