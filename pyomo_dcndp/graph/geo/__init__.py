"""From the lines of a map to a network. Only a caller that has shapely and pyproj may import these."""
