"""One reader per file format, each giving the graph as the file states it."""
