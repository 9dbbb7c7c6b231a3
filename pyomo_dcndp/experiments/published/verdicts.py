"""How our runs on a problem compare with a published figure."""

from collections.abc import Mapping, Sequence
from typing import Any

from .values import Published

VERDICTS = {
    "proven": "the same value, and we prove it optimal",
    "matched": "the same value, with no proof from our run",
    "better": "below a value that was not claimed optimal",
    "WORSE": "our run ended above it, but does not rule it out",
    "DIFFERS": "a contradiction: one side's value is below the other's proven bound",
    "suspect": "the printed figure is known to be unreliable",
    "NO RESULT": "the graph is missing, or the run failed, found no set in time or has not been done",
}
FLAGGED = ("WORSE", "DIFFERS", "NO RESULT")
_TOLERANCE = 1e-6  # What `optimal` promises for an objective that is not a count.
_ROUNDING = 1e-12


def verdict(figure: Published, runs: Sequence[Mapping[str, Any]], floor: float = 0.0) -> str | None:
    """One of `VERDICTS`, or None with nothing to compare. `floor` is the source's own lower bound."""
    values = [run["objective"] for run in runs if run["objective"] is not None]
    if not values:
        return "NO RESULT"
    if not figure.printed:
        return None
    if figure.suspect:
        return "suspect"
    ours, (low, high) = min(values), figure.span()
    if ours < floor * (1 - _ROUNDING):
        return "DIFFERS"
    if ours < low * (1 - _ROUNDING):
        return "DIFFERS" if figure.proven else "better"
    if ours > high * (1 + _ROUNDING):
        bound = max(run["bound"] or 0 for run in runs)
        proof = any(run["status"] == "optimal" for run in runs)
        return "DIFFERS" if proof or bound > high * (1 + _TOLERANCE) else "WORSE"
    return "proven" if any(run["status"] == "optimal" for run in runs) else "matched"


def published_floor(figure: Published, table: Sequence[Published]) -> float:
    """The best lower bound that the table claims for the figure's problem, less its rounding."""
    same = [other for other in table if other.question == figure.question]
    claims = [
        other.span()[0] if other.proven else (other.bound or 0) - 0.1 for other in same if not other.suspect
    ]
    return max(claims, default=0.0)
