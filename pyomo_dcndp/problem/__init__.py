"""The question, its arrays, its objectives and its demand."""

from .definition import Problem, numbered, plain

__all__ = ["Problem", "numbered", "plain"]
