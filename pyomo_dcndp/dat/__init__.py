"""Problems as `.dat` files and as a Pyomo model's data, and back. Both `io` and abstract models use it."""
