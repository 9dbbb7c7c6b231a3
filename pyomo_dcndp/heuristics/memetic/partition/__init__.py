"""Annealing on a partition, for the classical problem. A move takes time in the degree of one node."""
