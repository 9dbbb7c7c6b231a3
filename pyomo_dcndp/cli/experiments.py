"""`dcndp instances`, `batch` and `reproduce`."""

COMMANDS = ()
