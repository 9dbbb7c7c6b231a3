"""What a source states about a network, and the one way from there to the graph of a problem."""
