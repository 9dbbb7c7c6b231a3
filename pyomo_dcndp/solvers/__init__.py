"""One small adapter per solver: the only code that touches a native API or Pyomo's private names."""
