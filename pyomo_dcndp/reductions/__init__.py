"""Decisions that lose no optimum."""
