"""`dcndp sweep`."""

COMMANDS = ()
