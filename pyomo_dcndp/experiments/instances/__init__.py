"""Benchmark graphs by name, and random families."""
