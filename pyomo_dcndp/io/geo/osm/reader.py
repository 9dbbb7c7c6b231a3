"""An OpenStreetMap extract as a graph."""

import os
from collections.abc import Mapping
from typing import Any

from ....errors import InputError, nearest, non_negative, one_of
from ....graph.attribute_names import squeezed
from ...extras import require_extra
from ...parsed import Options, ParsedGraph, find_name
from ...source import Source
from ...tables.reading import read_grid
from .profiles import NETWORKS, SPEEDS


def read_osm(source: Source, options: Options) -> ParsedGraph:
    require_extra("geo", f"{source.name}: this is an OpenStreetMap extract", also="osmium")
    from .roads import road_network

    network = one_of(options.network or NETWORKS[0], NETWORKS, "--network")
    if options.length not in (None, "length", "minutes"):
        raise source.error(
            f"its roads have no {options.length!r} (given in --length). Give length or minutes."
        )
    return road_network(source, network, _own_speeds(options.speeds))


def _own_speeds(given: Any) -> dict[str, float]:
    if isinstance(given, str | os.PathLike):
        given = _read_speeds(Source(os.fspath(given), has_options=False))
    if not isinstance(given, Mapping | None):
        raise InputError(f"`speeds` is a {type(given).__name__}. Give a file, or a mapping by road class.")
    for kind in given or ():
        if kind not in SPEEDS:
            raise InputError(
                f"{kind!r} (given in --speeds) is not a class of road.{nearest(kind, SPEEDS)} The classes "
                f"are: {', '.join(SPEEDS)}."
            )
    return {kind: non_negative(speed, f"The speed of {kind}") for kind, speed in (given or {}).items()}


def _read_speeds(source: Source) -> dict[str, Any]:
    def is_header(row: list[str]) -> bool:
        return "highway" in map(squeezed, row)

    grid = read_grid(source, is_header)
    if (top := next((at for at, row in enumerate(grid.rows) if is_header(row)), None)) is None:
        raise source.error("it has no column `highway`. Give the header highway,speed, and speeds in km/h.")
    header = grid.take_header(top)
    kinds, speeds = (find_name(source, header, name, "--speeds") for name in ("highway", "speed"))
    found: dict[str, Any] = {}
    for at, (kind, speed) in enumerate(
        zip(grid.column(kinds), grid.numbers(speeds, "the speed"), strict=True)
    ):
        if speed is None or found.setdefault(kind, speed) != speed:
            raise grid.error(f"give {kind!r} one speed in km/h, or 0 to leave its ways out.", at)
    return found
