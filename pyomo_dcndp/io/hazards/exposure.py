"""Which links a hazard puts out of use."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError, nearest, non_negative, refuse_unclear
from ...graph.compiled.jit import Array
from ...graph.labelled import LabelledGraph, is_blank
from ..extras import require_extra
from ..gis_paths import file_and_layer
from ..parsed import matching_names
from ..source import Source, shown
from ..tables.numerals import MISSING, plain_number
from .hazard import Hazard

if TYPE_CHECKING:
    from .link_lines import LinkLines

DEFAULT_DEPTH = 0.3  # Metres: about where a road becomes impassable to cars.
_ROUNDING = 1e-12  # Of a scaled depth, such as 7 times 0.1.
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_OTHER_RASTERS = (".tif", ".tiff", ".asc", ".vrt", ".nc", ".img", ".adf", ".png", ".jpg", ".jp2")


class Exposure:
    """A network, to be laid over one hazard after another. What is worth knowing is added to `notes`."""

    def __init__(self, graph: LabelledGraph, depth: Any, notes: list[str]) -> None:
        self.graph, self.notes = graph, notes
        self.depth = DEFAULT_DEPTH if depth is None else non_negative(depth, "--depth")
        self.depth_was_given, self.depth_was_used = depth is not None, False

    def failed(self, hazard: Hazard) -> Array:
        """A mask over the graph's edges."""
        source = hazard.source
        if isinstance(source, str) and not hazard.is_file and (column := self._column(source)) is not None:
            return self._too_deep(hazard, self._column_depths(column))
        title = str(source) if hazard.is_named else "The hazard"
        is_whole_file = hazard.is_file and file_and_layer(source)[1] is None
        if is_whole_file and _is_tiff(Path(source)):
            require_extra("geo", f"{title}: this is a GeoTIFF", also="rasterio")
            from .raster import greatest_depths

            return self._too_deep(hazard, greatest_depths(Path(source), self._lines, self.notes))
        if is_whole_file and Path(source).suffix.lower() in _OTHER_RASTERS:
            raise InputError(f"{title}: this is not a GeoTIFF. Export the raster of depths as one.")
        file = Source(source, has_options=False) if hazard.is_named else None
        require_extra("geo", f"{title}: this is a map")
        from .polygons import polygons_in_file, polygons_in_memory, touched

        layer = polygons_in_file(file) if file else polygons_in_memory(source, self._lines.crs)
        self.notes += [f"{title}: {note}" for note in file.notes] if file else []
        return touched(layer, self._lines, title, self.notes)

    @cached_property
    def _lines(self) -> "LinkLines":
        from .link_lines import link_lines

        return link_lines(self.graph)

    def _too_deep(self, hazard: Hazard, depths: Array) -> Array:
        self.depth_was_used = True
        # In single precision, 0.3 is a little over 0.3.
        failed = depths > max(self.depth * (1 + _ROUNDING), float(np.float32(self.depth)))
        if not self.depth_was_given and _seem_centimetres(depths[failed & np.isfinite(depths)]):
            raise InputError(
                f"{hazard.source}: the depths are whole numbers up to {depths.max():g}, so they may not be "
                f"metres. Give --depth in their unit: {100 * DEFAULT_DEPTH:g} for centimetres, or "
                f"{DEFAULT_DEPTH:g} for metres."
            )
        if not failed.any():
            reverse = self.graph.reverse  # A two-way link counts once.
            unknown = np.isneginf(depths if reverse is None else depths[reverse < np.arange(len(depths))])
            gaps = f" The map has no data for {unknown.sum()} of the {len(unknown)} links."
            self.notes.append(
                f"No link fails in the scenario {hazard.name!r}: the greatest depth on any is "
                f"{depths.max(initial=0):.3g}, and --depth is {self.depth:g}.{gaps if unknown.any() else ''}"
            )
        return failed

    def _column(self, wanted: str) -> str | None:
        """None if it is rather the name of a missing file."""
        names = list(map(str, self.graph.source.column_names))
        if len(found := matching_names(names, wanted)) == 1:
            return names[found[0]]
        if "=" in wanted:
            raise InputError(
                f"{wanted!r} (given in --hazard) is no file or column. Before `=`, give the return period as "
                "a plain number of years, as in --hazard 100=flood.tif, and repeat --hazard for each map."
            )
        if Path(wanted).suffix:
            return None
        hint = nearest(wanted, names) or " Give a GeoTIFF, a layer of polygons, or a column of depths."
        raise InputError(f"{wanted!r} (given in --hazard) is no file, and no column of the links.{hint}")

    def _column_depths(self, column: str) -> Array:
        """An empty cell is dry."""
        depths = np.zeros(len(self.graph.ends))
        for at, record in enumerate(self.graph.edge_data):
            cell = record.get(column)
            if is_blank(cell) or str(cell).lower() in MISSING - {"inf"}:
                continue
            refuse_unclear(cell)
            depth = plain_number(str(cell))
            if isinstance(depth, str):
                raise InputError(
                    f"The depth {column!r} of the link {self.graph.edges[at]!r} is {shown(cell)}. Give a "
                    "plain number, or leave it empty where the link stays dry."
                )
            depths[at] = depth
        return depths


def _seem_centimetres(depths: Array) -> bool:
    """Some are too deep for metres, and others would stay open as centimetres. So no mask of 0 and 255 is."""
    is_deep = depths > 100 * DEFAULT_DEPTH
    return bool(is_deep.any() and not is_deep.all() and (depths == depths.round()).all())


def _is_tiff(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) in _TIFF
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Give a readable file.") from None
