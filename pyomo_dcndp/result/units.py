"""What distance and weight are measured in: as the user says, or else as the source does."""

import re
from typing import NamedTuple

from ..problem import Problem

_DISTANCES = {"m": "metres", "mi": "miles", "ft": "feet", "s": "seconds", "min": "minutes", "h": "hours"}
TIMES = ("seconds", "minutes", "hours", "days")
# EPANET's units of flow, and the usual ways to write them.
_FLOWS = {
    spelling: words
    for words, spellings in {
        "cubic feet a second": "cfs",
        "gallons a minute": "gpm",
        "million gallons a day": "mgd",
        "million imperial gallons a day": "imgd",
        "acre-feet a day": "afd",
        "litres a second": "lps l/s",
        "litres a minute": "lpm l/min",
        "megalitres a day": "mld ml/d",
        "cubic metres a second": "cms m3/s m³/s",
        "cubic metres an hour": "cmh m3/h m³/h",
        "cubic metres a day": "cmd m3/d m³/d",
    }.items()
    for spelling in spellings.split()
}
_SYMBOLS = {"LPS": "l/s", "LPM": "l/min", "MLD": "Ml/d", "CMS": "m³/s", "CMH": "m³/h", "CMD": "m³/d"}
# By a word in the name of the population's column: what it counts.
_COUNTED = {
    word: word
    for word in "people residents inhabitants households homes dwellings buildings pupils students patients "
    "customers jobs workers trips".split()
} | {"population": "people", "pop": "people", "persons": "people", "demand": "units of demand"}


class Units(NamedTuple):
    """Each is a plural or a symbol, to stand after a number; or None if it is not known."""

    distance: str | None
    weight: str | None


def units_of(problem: Problem, given: str | None) -> Units:
    """`given` is one unit, or says which is which, as in ``distance=km,weight=tonnes``."""
    stated = _stated(problem)
    if not given:
        return stated
    _, *parts = re.split(r"(?:^|[,;])\s*(distance|weight)\s*=", given)
    if parts:
        return stated._replace(**dict(zip(parts[::2], map(str.strip, parts[1::2]), strict=True)))
    is_distance = given.lower() in (*_DISTANCES, *_DISTANCES.values(), "km", stated.distance)
    is_weight = is_flow(given) or given.lower() in (*_COUNTED, (stated.weight or "").lower())
    if is_weight or (
        not uses_distance(problem) and not (is_distance and problem.parts.graph.lengths is not None)
    ):
        return stated._replace(weight=given)
    return stated._replace(distance=given)


def uses_distance(problem: Problem) -> bool:
    """False if all that counts is whether there is a route."""
    return problem.objective != "pairs" or problem.cutoff is not None


def is_flow(unit: str) -> bool:
    return unit.lower() in _FLOWS or unit.lower().replace("liters", "litres") in _FLOWS.values()


def in_full(unit: str) -> str:
    """As in `litres a second (l/s)`."""
    return f"{_FLOWS[unit.lower()]} ({unit})" if unit.lower() in _FLOWS else unit


def _stated(problem: Problem) -> Units:
    parts, weight = problem.parts, None
    metadata = parts.graph.metadata
    distance = None if parts.graph.lengths is None else metadata.unit_of("length")
    if parts.variant.population is not None:
        column = metadata.columns.get("population", "")
        counted = (_COUNTED[word] for word in re.findall("[a-z]+", column.lower()) if word in _COUNTED)
        weight = metadata.units.get(column) or metadata.population_word or next(counted, None)
    return Units(distance and _DISTANCES.get(distance, distance), weight and _SYMBOLS.get(weight, weight))
