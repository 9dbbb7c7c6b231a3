"""Draws the made-up valley of Lowford and its floods into this folder: python examples/floods/draw.py"""

import json
from pathlib import Path

import numpy as np
import pyproj
import rasterio

HERE = Path(__file__).parent
# The places are in metres from this corner. The river runs north, along x = 2000.
CRS, WEST, SOUTH = "EPSG:32627", 580_000, 5_005_000
CELL, WIDTH, HEIGHT = 50, 4000, 3000
RIVER_DEPTHS = {10: 0.8, 100: 1.6, 1000: 2.6}  # By return period.
PLACES = {  # With the people who live there.
    "Hospital": (300, 1500, 0),
    "Upton": (800, 2400, 900),
    "Market": (1100, 1400, 1500),
    "Southgate": (900, 500, 600),
    "Quay": (1750, 1300, 250),
    "Isle": (2250, 1350, 150),
    "Eastbank": (2900, 1400, 1200),
    "Mill": (2700, 2500, 300),
    "Marsh": (2450, 400, 200),
    "Highfield": (3600, 1900, 700),
}
ROADS = {
    "Hospital Road": ("Hospital", "Market"),
    "Hill Road": ("Hospital", "Upton"),
    "North Street": ("Upton", "Market"),
    "South Street": ("Market", "Southgate"),
    "Quay Street": ("Market", "Quay"),
    "Town Bridge": ("Quay", "Isle"),
    "Causeway": ("Isle", "Eastbank"),
    "Mill Bridge": ("Upton", "Mill"),
    "Mill Lane": ("Mill", "Eastbank"),
    "Ford": ("Southgate", "Marsh"),
    "Marsh Lane": ("Marsh", "Eastbank"),
    "High Road": ("Eastbank", "Highfield"),
}
TO_DEGREES = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)


def place(name):
    x, y, _ = PLACES[name]
    return [round(degrees, 6) for degrees in TO_DEGREES.transform(WEST + x, SOUTH + y)]


def write_layer(file, kind, features):
    lines = ",\n".join(
        json.dumps({"type": "Feature", "properties": values, "geometry": {"type": kind, "coordinates": at}})
        for values, at in features
    )
    (HERE / file).write_text(f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n', "utf-8")


def write_flood(file, river_depth):
    """The ground rises from the river, and more steeply in the north. Dry cells have no data."""
    x, y = np.meshgrid(np.arange(CELL / 2, WIDTH, CELL), np.arange(HEIGHT - CELL / 2, 0, -CELL))
    depths = river_depth - np.abs(x - 2000) / 400 - np.maximum(y - 1500, 0) / 1000
    with rasterio.open(
        HERE / file,
        "w",
        driver="GTiff",
        width=WIDTH // CELL,
        height=HEIGHT // CELL,
        count=1,
        dtype="float32",
        nodata=-9999,
        crs=CRS,
        transform=rasterio.Affine(CELL, 0, WEST, 0, -CELL, SOUTH + HEIGHT),
        compress="deflate",
    ) as raster:
        raster.write(np.where(depths > 0, depths.round(2), -9999), 1)


if __name__ == "__main__":
    roads = [({"name": name}, list(map(place, ends))) for name, ends in ROADS.items()]
    homes = [({"name": name, "people": people}, place(name)) for name, (*_, people) in PLACES.items()]
    write_layer("roads.geojson", "LineString", roads)
    write_layer("places.geojson", "Point", homes)
    for years, depth in RIVER_DEPTHS.items():
        write_flood(f"flood_{years}.tif", depth)
