"""A GIS layer, brought to longitude and latitude, and distances on its ground."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyproj
import shapely

from ...errors import InputError, nearest
from ...graph.attribute_names import squeezed
from ...graph.compiled.jit import Array
from ...graph.places import LON_LAT

_EARTH = pyproj.Geod(ellps="WGS84")
_LEAST_DEGREE = 110_000  # Metres in a degree of latitude, rounded down.


@dataclass
class Layer:
    """Features, in longitude and latitude if `on_earth`, and else as given. Heights are as given."""

    shapes: Array
    records: list[dict[str, Any]]
    ids: list[Any]
    on_earth: bool
    notes: list[str]
    given_crs: Any = None  # The system that it was brought from.

    @property
    def crs(self) -> str:
        return LON_LAT if self.on_earth else ""

    @property
    def unit(self) -> str:
        return "m" if self.on_earth else "map units"

    @cached_property
    def columns(self) -> list[str]:
        return list({name: None for record in self.records for name in record})

    def column(self, *wanted: str) -> Any:
        """The name of the first wanted column that there is, in any case or spacing; or None."""
        loose = {squeezed(name): name for name in reversed(self.columns)}
        found = (name if name in self.columns else loose.get(squeezed(name)) for name in wanted)
        return next((name for name in found if name is not None), None)

    def required_column(self, wanted: str, option: str) -> str:
        if (name := self.column(wanted)) is None:
            raise InputError(
                f"The layer has no column {wanted!r} (given in {option}).{nearest(wanted, self.columns)} "
                f"It has: {', '.join(map(repr, self.columns[:30])) or 'none'}."
            )
        return str(name)

    def by_point(self) -> "Layer":
        """With a feature for each point of a multipoint. The two layers share their notes."""
        is_many = shapely.get_type_id(self.shapes) == shapely.GeometryType.MULTIPOINT
        is_many &= ~shapely.is_empty(self.shapes)
        points, owners = shapely.get_parts(self.shapes[is_many], return_index=True)
        rows = np.r_[np.flatnonzero(~is_many), np.flatnonzero(is_many)[owners]].tolist()
        records, ids = ([column[row] for row in rows] for column in (self.records, self.ids))
        return replace(self, shapes=np.r_[self.shapes[~is_many], points], records=records, ids=ids)

    def spot(self, place: Array) -> str:
        """A place as it is written in a message."""
        x, y = place[:2].tolist()
        return f"({x:.6f}, {y:.6f})" if self.on_earth else f"({x:.10g}, {y:.10g})"

    def distances(self, here: Array, there: Array) -> Array:
        """Along the ground, between rows that start with x and y."""
        here, there = here[:, :2], there[:, :2]
        return ground_distances(here, there) if self.on_earth else np.hypot(*(here - there).T)

    def near(self, places: Array, shapes: Array, reach: float) -> tuple[Array, Array, Array]:
        """Each place and shape that are within reach of each other, as positions, and how far apart."""
        points = shapely.points(places[:, :2])
        radius = reach / _LEAST_DEGREE / np.cos(np.radians(places[:, 1])) if self.on_earth else reach
        place, shape = shapely.STRtree(shapes).query(points, "dwithin", radius)
        gaps = shapely.get_coordinates(shapely.shortest_line(points[place], shapes[shape]))
        apart = self.distances(gaps[::2], gaps[1::2])
        close = apart <= reach
        return place[close], shape[close], apart[close]


def ground_distances(here: Array, there: Array) -> Array:
    """In metres, between rows of longitude and latitude."""
    return np.array(_EARTH.inv(*axes(here), *axes(there))[2])


def axes(rows: Array) -> Any:
    """The x and the y of some points for pyproj, which takes an array of one for a number."""
    return rows.T if len(rows) > 1 else rows.T.tolist()


def make_layer(shapes: Array, records: list[dict[str, Any]], ids: list[Any], crs: Any) -> Layer:
    points, feature = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    for at in feature[~(np.abs(points[:, :2]) < 1e150).all(axis=1)][:1]:
        raise InputError(f"Feature {ids[at]!r} has a coordinate that is not a number. Correct or remove it.")
    degrees = to_degrees(points[:, :2], crs)
    if degrees is not None:
        return Layer(
            shapely.set_coordinates(shapes.copy(), np.c_[degrees, points[:, 2]]), records, ids, True, [], crs
        )
    cause = "The coordinates do not fit the layer's" if _on_earth(crs) else "The layer has no"
    note = (
        f"{cause} coordinate system, so lengths and positions are in the map's own units, and not in metres "
        "or degrees."
    )
    return Layer(shapes, records, ids, False, [note])


def to_degrees(points: Array, crs: Any) -> Array | None:
    """Rows of longitude and latitude; None if the system does not place the points on the Earth."""
    if not _on_earth(crs):
        return None
    try:
        transformer = pyproj.Transformer.from_crs(crs, LON_LAT, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
    degrees = np.column_stack(transformer.transform(*axes(points)))
    return None if (np.abs(degrees) > (360, 90)).any() else degrees


def _on_earth(crs: Any) -> bool:
    try:
        system = pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        return False
    # A GeoPackage calls the lack of a system "Undefined geographic SRS".
    return system.geodetic_crs is not None and not system.name.lower().startswith("undefined")
