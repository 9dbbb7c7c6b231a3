"""Annealing on labels, for the classical problem: a move costs a degree, however large the components."""
