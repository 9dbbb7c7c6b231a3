"""Each variant of the question as a graph on which it is the one problem. No method knows of variants."""
