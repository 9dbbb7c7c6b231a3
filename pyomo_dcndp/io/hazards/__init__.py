"""Hazard maps, such as those of floods, and the links that they put out of use."""
