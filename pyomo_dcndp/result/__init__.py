"""The answer of a solve or a sweep, and how it is shown."""

# ruff: noqa: F401
from .answers import (
    FORMAT_VERSION,
    STATUSES,
    Alternative,
    Contribution,
    Evaluation,
    Result,
    alternative_table,
    contribution_table,
    evaluate,
    json_value,
    problem_and_mask,
    relative_gap,
    tidy,
)
from .naming import element_text, node_text, set_text
from .tables import Table, html_table, text_table
from .text import describe_change, label_text, number_text, rounded_text
