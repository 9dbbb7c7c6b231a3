"""A branch-and-bound search that needs no LP solver: its bounds are averages of Benders cuts."""
