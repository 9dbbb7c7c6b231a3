"""The question, its arrays, its objectives and its demand."""

from .definition import Problem
from .numbers import plain
from .restatement import numbered

__all__ = ["Problem", "numbered", "plain"]
