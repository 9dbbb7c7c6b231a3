"""A table of places with a longitude and a latitude each, such as a list of hospitals."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...graph.attribute_names import X_NAMES, Y_NAMES, squeezed
from ...graph.compiled.jit import Array
from ...graph.places import LON_LAT, could_be_degrees, places_of
from ...graph.stated.record import StatedGraph
from ..extras import require_extra
from ..source import Source
from ..tables.grid import TOP, Grid, Row, counts_rows
from ..tables.layout import Layout
from ..tables.numerals import is_number
from ..tables.reading import read_grid

if TYPE_CHECKING:
    from .layer import Layer

_SAME_PLACE, _SAME_AREA = 1e-4, 0.1  # In degrees: about 10 m and 10 km.


def lists_places(source: Source, graph: StatedGraph) -> bool:
    """Whether its rows have places and name no nodes. Its ids cannot mean nodes that we have numbered."""
    with suppress(InputError):  # The reader of tables says what is wrong with it.
        grid, header = _headed(source)
        if not (axes := _axes(header)) or Layout(1).named_labels(header, surely=True):
            return False
        if graph.attributes.get("dcndp_numbered"):
            return True
        places = places_of(graph.node_data)
        if not graph.attributes.get("crs"):  # Its places may be those of a drawing.
            is_lon_lat = len(axes) == 2 and squeezed(header[axes[0]]).startswith("l")
            if not (is_lon_lat and could_be_degrees(places) and np.isfinite(places).all()):
                return False
            given = _given_places(grid, header)
            if not (np.abs(given - given.clip(places.min(0), places.max(0))) < _SAME_AREA).all(axis=1).any():
                return False
        by_label = dict(zip(map(str, graph.nodes), places, strict=True))
        return not any(_holds_nodes(grid, header, at, by_label) for at in {*range(len(header))} - {*axes})
    return False


def _holds_nodes(grid: Grid, header: Row, at: int, places: dict[str, Array]) -> bool:
    """Hospitals count from 1 too, and have numbers of beds. So a number may match a node by chance."""
    cells, axes = grid.column(at), _axes(header)
    if not (rows := [row for row, cell in enumerate(cells) if cell in places]):
        return False
    if set(cells) == places.keys() or not all(is_number(cells[row]) for row in rows):
        return True
    if len(axes) == 2:
        given = _given_places(grid, header)
        gaps = np.abs(given[rows] - [places[cells[row]] for row in rows]).max(axis=1)
        if not could_be_degrees(given) or not (gaps > _SAME_PLACE).any():
            return True
    is_named = at == 0 or at in Layout(1, titles=("osmid", "facility")).named_labels(header)
    return is_named and len(rows) == len(cells) and not counts_rows(cells)


def table_layer(source: Source) -> "Layer":
    require_extra("geo", f"{source.name}: this is a table of places")
    import shapely

    from .layer import make_layer

    grid, header = _headed(source)
    if len(axes := _axes(header)) == 1:
        shapes = shapely.from_wkt(grid.column(axes[0]), on_invalid="ignore")
    else:
        shapes = shapely.points(_given_places(grid, header))
    for at in np.flatnonzero(~(np.abs(shapely.bounds(shapes)) <= (360, 90) * 2).all(axis=1))[:1].tolist():
        raise grid.error(
            "this row has no longitude and latitude in degrees. Give them, or a column `node`, or a layer "
            "with a coordinate system.",
            at,
        )
    columns = {name: grid.values(at) for at, name in enumerate(header) if name and at not in axes}
    records = [
        {name: cells[at] for name, cells in columns.items() if cells[at] is not None}
        for at in range(len(shapes))
    ]
    return make_layer(shapes, records, [f"line {line}" for line in grid.lines], LON_LAT)


def _given_places(grid: Grid, header: Row) -> Array:
    return np.array([grid.numbers(at, f"the {header[at]}") for at in _axes(header)], np.float64).T


def _headed(source: Source) -> tuple[Grid, Row]:
    """The header is empty if no row names the columns of a place."""
    grid = read_grid(source, lambda row: bool(_axes(row)))
    top = next((at for at, row in enumerate(grid.rows[:TOP][: len(grid.rows) - 1]) if _axes(row)), None)
    return grid, [] if top is None else grid.take_header(top)


def _axes(row: Row) -> list[int]:
    """The columns of the longitude and the latitude, or else the one of shapes as well-known text."""
    bare = list(map(squeezed, row))
    # A table that has both gives metres as x and y.
    found = [
        [bare.index(name) for name in (*names[1:], names[0]) if name in bare] for names in (X_NAMES, Y_NAMES)
    ]
    shapes = [at for at, name in enumerate(bare) if name in ("geometry", "wkt", "geom", "thegeom")]
    return [places[0] for places in found] if all(found) else shapes[:1]
