"""The water of an extract, which helps a reader to know the place on a map."""

from typing import Any

import shapely

from .extract import Extract
from .outlines import joined, pieces

_DETAIL = 1 / 4000  # Of the map's width. Nothing finer is seen.


class Water:
    """Gathers lakes, rivers and coasts from the ways, as those are read for the roads."""

    def __init__(self, extract: Extract) -> None:
        self._extract = extract
        self._lakes = [
            lake.ways for lake in extract.relations("natural", lambda tags: tags["natural"] == "water")
        ]
        self._shores: dict[int, list[Any]] = {way: [] for ways in self._lakes for way in ways}
        self._coast: list[Any] = []
        self._others: list[Any] = []

    def add(self, way: Any) -> None:
        natural = way.tags.get("natural")
        if way.id in self._shores:
            self._shores[way.id] = pieces(self._extract.vertices(way))
        elif natural == "coastline":
            self._coast += pieces(self._extract.vertices(way))
        elif natural == "water" or way.tags.get("waterway") in ("river", "canal", "riverbank"):
            if "tunnel" not in way.tags:
                self._others += joined(pieces(self._extract.vertices(way)))

    def lines(self, width: float) -> list[list[list[float]]]:
        """Each as its longitudes and latitudes. One that ends where it starts is the shore of an area."""
        lakes = [
            line for ways in self._lakes for line in joined([p for way in ways for p in self._shores[way]])
        ]
        # The sea is outside a coast that closes, so such a line is left open.
        coast = [
            shapely.linestrings(line.coords[:-1]) if line.is_ring else line for line in joined(self._coast)
        ]
        lines = [line for line in (*lakes, *self._others, *coast) if line.length > 10 * _DETAIL * width]
        return [shapely.get_coordinates(line.simplify(_DETAIL * width)).round(6).tolist() for line in lines]
