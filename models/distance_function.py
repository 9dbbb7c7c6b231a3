"""A distance function of your own: a pair counts in full up to two hops, and then fades.

    dcndp solve instances/karate.dat --model models/distance_function.py

`build` returns a problem, not a model, so every --method takes it, the heuristics included.
The function must not be negative, and must never rise with distance.
"""


def fading(distance):
    return 1 if distance <= 2 else 1 / (distance - 1) ** 2


def build(problem):
    return problem.replace(objective=fading, cutoff=4)
