"""Small GIS layers, laid out in metres on the ground."""

import geopandas
import shapely

# True to scale near its centre, which is far enough north for Mercator's lengths to be twice as long.
LOCAL = "+proj=aeqd +lat_0=60 +lon_0=10 +datum=WGS84 +units=m"


def layer(shapes, crs="EPSG:4326", **columns):
    """A list of points is a line, and a pair of numbers a point."""
    kinds = {list: shapely.LineString, tuple: shapely.Point}
    shapes = [kinds[type(shape)](shape) if type(shape) in kinds else shape for shape in shapes]
    if crs is None:
        return geopandas.GeoDataFrame(columns, geometry=shapes)
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=LOCAL).to_crs(crs)


def saved(frame, path, **options):
    frame.to_file(path, **options)
    return path
