"""Ways to keep the total up to date while elements are deleted and restored one at a time."""
