"""How much water each junction takes."""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from ...source import shown
from .sections import Line, Sections

US_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")  # With these, lengths are in feet.
_SI_UNITS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS")
Patterns = dict[str, list[float]]


class Demand(NamedTuple):
    base: float  # The sum over its categories, as written.
    mean: float  # With each category's pattern, and the multiplier. An inflow is negative.


def flow_unit(sections: Sections) -> str:
    unit: str | None = "GPM"
    for line in sections["OPTIONS"]:
        if line.keyword(0, "UNIT") and len(line.words) > 1:
            unit = "LPS" if line.keyword(1, "SI") else line.keyword(1, *US_UNITS, *_SI_UNITS)
            if unit is None:
                choices = ", ".join((*US_UNITS, *_SI_UNITS))
                raise line.error(f"{shown(line.words[1])} is not a unit of flow. Write one of: {choices}.")
    return str(unit)


def read_patterns(sections: Sections) -> Patterns:
    patterns: Patterns = defaultdict(list)
    for line in sections["PATTERNS"]:
        patterns[line.words[0]] += [line.value(at, "a multiplier") for at in range(1, len(line.words))]
    return {name: factors or [1.0] for name, factors in patterns.items()}


def read_demands(sections: Sections, patterns: Patterns, nodes: set[str]) -> dict[str, Demand]:
    """By junction. Its lines in [DEMANDS] replace the demand on its own line."""
    usual, multiplier = "1", 1.0
    for line in sections["OPTIONS"]:
        if line.keyword(0, "PATT") and len(line.words) > 1:
            usual = line.words[1]
        elif line.keyword(0, "DEMA") and len(line.words) > 2 and not line.keyword(1, "MODEL"):
            multiplier = line.value(2, "the demand multiplier")

    def category(line: Line, at: int) -> Demand:
        base = line.value(at, "the demand")
        pattern = line.known(at + 1, patterns, "pattern") if len(line.words) > at + 1 else usual
        return Demand(base, base * fmean(patterns.get(pattern, [1.0])))

    listed = defaultdict(list)
    for line in sections["DEMANDS"]:
        if line.keyword(0, "MULT") and line.words[0] not in nodes:
            multiplier = line.value(1, "the demand multiplier")
        else:
            listed[line.known(0, nodes, "junction")].append(category(line, 1))
    demands = {}
    for line in sections["JUNCTIONS"]:
        parts = listed.get(line.words[0]) or ([category(line, 2)] if len(line.words) > 2 else [])
        base, mean = sum(part.base for part in parts), multiplier * sum(part.mean for part in parts)
        demands[line.words[0]] = Demand(float(f"{base:.12g}"), float(f"{mean:.12g}"))
    return demands
