"""The answer of a solve or a sweep, and how it is shown."""

from .answers import (
    Alternative,
    Contribution,
    Evaluation,
    Result,
    evaluate,
    json_value,
    problem_and_mask,
    relative_gap,
    tidy,
)
from .text import describe_change, label_text, number_text, set_text

__all__ = [
    "Alternative",
    "Contribution",
    "Evaluation",
    "Result",
    "describe_change",
    "evaluate",
    "json_value",
    "label_text",
    "number_text",
    "problem_and_mask",
    "relative_gap",
    "set_text",
    "tidy",
]
