"""Whether an element makes a difference."""

from ..problem import plain
from ..problem.compact import ROUNDING, CompactProblem


def damage(problem: CompactProblem, before: float, after: float) -> float:
    """How far deleting more has moved the value; 0 if that is only rounding."""
    change = abs(after - before)
    return plain(change) if problem.whole_valued or change > ROUNDING * max(before, after) else 0
