"""The hazards that a user gives, each with its return period."""

import os
import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError, non_negative
from ..gis_paths import file_and_layer, names_file

_WITH_YEARS = re.compile(r"\s*([-+]?[\d.]+(?:e\+?\d+)?)\s*=(.*)", re.DOTALL)


class Hazard(NamedTuple):
    years: float | None
    source: Any  # A file, the name of a column, or polygons in memory.

    @property
    def is_named(self) -> bool:
        return isinstance(self.source, str | os.PathLike)

    @property
    def is_file(self) -> bool:
        return names_file(self.source)

    @property
    def name(self) -> str:
        """That of its scenario."""
        if self.years is not None:
            return f"{self.years:.15g} year{'s' * (self.years != 1)}"
        if self.is_file:
            return file_and_layer(self.source)[1] or Path(self.source).stem
        return self.source if self.is_named else "hazard"


def hazards_in(given: Any) -> list[Hazard]:
    """From `[YEARS=]SOURCE`, a pair of the two, a list of either, or a mapping from years to sources."""
    if isinstance(given, Mapping):
        given = list(given.items())
    elif not isinstance(given, list | tuple) or (len(given) == 2 and isinstance(given[0], Real)):
        given = [given]
    hazards = list(map(_hazard, given))
    if not hazards:
        raise InputError("--hazard is empty. Give a map or a column, or leave the option out.")
    periods = [hazard.years for hazard in hazards]
    if len(hazards) > 1 and None in periods:
        raise InputError(
            "With several hazards, each needs its return period in years, as in --hazard 100=flood.tif."
        )
    for years in periods:
        if periods.count(years) > 1:
            raise InputError(f"Two hazards have a return period of {years:g} years. Merge them into one map.")
    return sorted(hazards, key=lambda hazard: hazard.years or 0)


def _hazard(given: Any) -> Hazard:
    if isinstance(given, str) and not Hazard(None, given).is_file and (found := _WITH_YEARS.fullmatch(given)):
        given = found.groups()
    if not (isinstance(given, tuple | list) and len(given) == 2):
        return Hazard(None, given)
    years, source = given
    return Hazard(None if years is None else non_negative(years, "The return period of a hazard"), source)
