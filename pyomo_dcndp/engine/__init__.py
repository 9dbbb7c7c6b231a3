"""Runs a method on a problem or a model, and decides what has been proven."""
