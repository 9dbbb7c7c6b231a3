"""Scenarios: sets of nodes and links that fail, each with a probability."""
