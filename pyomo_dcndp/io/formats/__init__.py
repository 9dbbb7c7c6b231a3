"""One reader per file format, each giving a draft of the graph."""
