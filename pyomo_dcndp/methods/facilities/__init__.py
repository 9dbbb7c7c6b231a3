"""The search for problems with one shortest-path tree, such as access to the nearest facility."""
