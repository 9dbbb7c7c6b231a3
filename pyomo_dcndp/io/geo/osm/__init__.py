"""OpenStreetMap extracts: `.osm` and `.osm.pbf` files."""

EXTRACT = "dcndp_extract"  # The attribute of a graph that holds the name of its extract.
GATED = "behind_barrier"  # True on the links that only a barrier parts from a larger network.
