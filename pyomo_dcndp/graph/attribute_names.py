"""The customary names of a node's or a link's attributes."""

import re
import unicodedata

LINK_ID_NAMES = ("id", "link_id", "edge_id", "arc_id", "pipe_id", "segment_id")
X_NAMES = ("x", "lon", "lng", "long", "longitude", "xcoord", "xcoordinate", "easting", "posx")
Y_NAMES = ("y", "lat", "latitude", "ycoord", "ycoordinate", "northing", "posy")
POINTS = "dcndp_points"  # Of a node at which several points of a layer were gathered: the values of each.


def squeezed(name: object) -> str:
    """A name without case, spaces or punctuation, so that `From Node` is `from_node`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())
