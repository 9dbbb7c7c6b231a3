"""The hazards that a user gives, each with its return period."""

import os
import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError, non_negative

_WITH_YEARS = re.compile(r"\s*([-+]?[\d.]+(?:e\+?\d+)?)\s*=(.*)", re.DOTALL)
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", "-wal", ".tfw", ".tifw", ".wld", ".aux.xml", ".msk")


class Hazard(NamedTuple):
    years: float | None
    source: Any  # A file, the name of a column, or polygons in memory.

    @property
    def is_named(self) -> bool:
        return isinstance(self.source, str | os.PathLike)

    @property
    def is_file(self) -> bool:
        return self.is_named and os.path.isfile(self.source)  # noqa: PTH113  It takes any string.

    @property
    def name(self) -> str:
        """That of its scenario."""
        if self.years is not None:
            return f"{self.years:.15g} year{'s' * (self.years != 1)}"
        return Path(self.source).stem if self.is_file else self.source if self.is_named else "hazard"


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


def companions(path: Path) -> list[Path]:
    """The files beside a map that are read with it: a shapefile's parts, or a raster's place and mask."""
    names = {f"{stem}{suffix}".lower() for stem in (path.stem, path.name) for suffix in _COMPANIONS}
    return sorted(file for file in path.parent.glob("*") if file.name.lower() in names and file != path)


def _hazard(given: Any) -> Hazard:
    if isinstance(given, str) and not Hazard(None, given).is_file and (found := _WITH_YEARS.fullmatch(given)):
        given = found.groups()
    if not (isinstance(given, tuple | list) and len(given) == 2):
        return Hazard(None, given)
    years, source = given
    return Hazard(None if years is None else non_negative(years, "The return period of a hazard"), source)
