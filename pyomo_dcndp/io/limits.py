"""How large and how deeply nested a file may be. All are far beyond what can be solved."""

MAX_BYTES = 500_000_000  # After unpacking.
MAX_LINES = 20_000_000
MAX_CELLS = 100_000_000
MAX_COLUMNS = 20_000
MAX_NODES = 2_000_000
MAX_EDGES = 10_000_000
MAX_DEPTH = 100
