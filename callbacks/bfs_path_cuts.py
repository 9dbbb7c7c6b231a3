"""Path cuts from breadth-first search trees: Algorithm 1 of Alozie (2021), for node deletion with hops.

Grow a tree of depth L from each root r. Its path P to a node t at depth l gives the row

    x(P) + y[r, t] / g(l) >= 1          (3.29 and 3.33; in PBML it is 3.21, with y[r, t, l])

At a candidate answer the trees hold shortest paths of what is left, so no violated pair is missed. At an LP
point they are a heuristic: nodes of small x go first. The model below has only the rows found here.

    dcndp solve instances/karate.dat --model callbacks/bfs_path_cuts.py
    pyomo solve --solver=dcndp callbacks/bfs_path_cuts.py instances/karate.dat
    dcndp check --model callbacks/bfs_path_cuts.py

Given as --callback instead, `separate` runs beside the cuts of a built-in model, such as --method pbml.
"""

from collections import deque

import pyomo.environ as pyo

import pyomo_dcndp as dcndp

CUT_LIMIT = 150  # At an LP point.
TOLERANCE = 1e-6


def tree_paths(neighbours, root, depth):
    """The path from the root to each other node of its BFS tree."""
    queue, visited = deque([[root]]), {root}
    while queue:
        path = queue.popleft()
        if len(path) > depth:
            return
        for t in neighbours[path[-1]]:
            if t not in visited:
                visited.add(t)
                queue.append([*path, t])
                yield [*path, t]


def separate(model, point):
    problem, x = point.problem, point.x
    if problem.delete == "edges" or "length" in problem.options():
        raise dcndp.InputError("BFS cuts cannot take edge deletion or lengths. Use dcndp.path_cuts.")
    for option in ("groups", "no_through", "facilities"):
        if problem.options().get(option):
            raise dcndp.InputError(f"BFS cuts cannot take `{option}`. Use dcndp.path_cuts.")
    graph = problem.graph
    graph.remove_nodes_from([v for v in x if x[v] > 1 - TOLERANCE or (point.integer and x[v] > 0.5)])
    neighbours = {s: sorted(graph[s], key=x.get) for s in graph}
    depth = len(graph) if problem.cutoff is None else int(problem.cutoff)

    cuts = 0
    for r in sorted(graph, key=x.get):
        for path in tree_paths(neighbours, r, depth):
            y = dcndp.joined(model, r, path[-1], len(path) - 1)  # y[r, t] / g(l), if the pair counts.
            if y is not None and sum(x[v] for v in path) + pyo.value(y) < 1 - TOLERANCE:
                yield sum(model.x[v] for v in path) + y >= 1
                cuts += 1
                if cuts == CUT_LIMIT and not point.integer:
                    return


model = dcndp.base_model("pbm with BFS cuts")
dcndp.refuse(model, "edge deletion", "lengths", takes=["parallel links", "both ways"])
dcndp.add_pairs(model)
model.y = pyo.Var(model.PAIRS, within=pyo.NonNegativeReals)
model.separators = [separate]
dcndp.add_goal(model, lambda m: sum(m.weight[pair] * m.y[pair] for pair in m.PAIRS))

pyomo_postprocess = dcndp.pyomo_postprocess
