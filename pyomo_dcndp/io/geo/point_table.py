"""A table of places with a longitude and a latitude each, such as a list of hospitals."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...graph.attribute_names import X_NAMES, Y_NAMES, squeezed
from ...graph.places import LON_LAT
from ...graph.stated.record import StatedGraph
from ..extras import require_extra
from ..source import Source
from ..tables.grid import TOP, Grid, Row
from ..tables.layout import Layout
from ..tables.reading import read_grid

if TYPE_CHECKING:
    from .layer import Layer


def lists_places(source: Source, graph: StatedGraph) -> bool:
    """Whether its rows have places and name no nodes. Its ids cannot mean nodes that we have numbered."""
    with suppress(InputError):  # The reader of tables says what is wrong with it.
        grid, header = _headed(source)
        if _axes(header) and not Layout(1).named_labels(header, surely=True):
            cells = (cell for at in range(len(header)) if at not in _axes(header) for cell in grid.column(at))
            is_numbered = graph.attributes.get("dcndp_numbered")
            return bool(is_numbered) or set(map(str, graph.nodes)).isdisjoint(cells)
    return False


def table_layer(source: Source) -> "Layer":
    require_extra("geo", f"{source.name}: this is a table of places")
    import shapely

    from .layer import make_layer

    grid, header = _headed(source)
    if len(axes := _axes(header)) == 1:
        shapes = shapely.from_wkt(grid.column(axes[0]), on_invalid="ignore")
    else:
        shapes = shapely.points(
            np.array([grid.numbers(at, f"the {header[at]}") for at in axes], np.float64).T
        )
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
