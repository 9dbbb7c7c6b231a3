"""Each node's loss, against the definition on networkx."""

import math
import os
import warnings

import networkx as nx
import pytest
from support import oracle, variants

import pyomo_dcndp as dcndp

CASES = int(os.environ.get("DCNDP_CASES", 150))


def counted_pairs(case, deleted):
    """The ends that it counts for, the weight and the distance of each pair; infinite if out of reach."""
    options, distances = case.options, case.distances(frozenset(map(case.key, deleted)))
    if "facilities" in options:
        people = options.get("population", dict.fromkeys(case.graph, 1))
        return [
            ((v,), count, min(distances.get(v, {}).get(site, math.inf) for site in options["facilities"]))
            for v, count in people.items()
            if options["objective"] != "harary" or v not in options["facilities"]
        ]
    pairs = oracle.pair_weights(case.graph, options | {"directed": case.directed})
    return [((u, v), w, distances.get(u, {}).get(v, math.inf)) for u, v, w in pairs if w]


@pytest.mark.parametrize("seed", range(CASES))
def test_losses_agree_with_the_definition(seed):
    case = variants.random_case(seed)
    with warnings.catch_warnings(action="ignore"):
        problem = dcndp.Problem(case.graph, **case.options)
    deleted = case.elements[seed % 3 :: 3][:2]
    found = dcndp.losses(dcndp.evaluate(problem, deleted), threads=1 + seed % 2)

    penalty, objective = problem.penalty, case.options["objective"]
    limit = min(bound for bound in (problem.cutoff, penalty, 1e300) if bound is not None) * (1 + 1e-9)
    named = {"pairs": lambda d: 1, "harary": lambda d: 1 / d, "power": lambda d: problem.p**d}
    worth = named.get(objective, objective) if penalty is None else lambda d: d
    pairs = [
        (
            ends,
            w,
            near <= limit,
            far <= limit,
            *(w * (worth(d) if d <= limit else penalty or 0) for d in (near, far)),
        )
        for (ends, w, near), (_, _, far) in zip(
            counted_pairs(case, []), counted_pairs(case, deleted), strict=True
        )
    ]
    assert sorted(map(repr, case.graph)) == sorted(repr(loss.node) for loss in found)
    assert [loss.loss for loss in found] == sorted((loss.loss for loss in found), reverse=True)
    for loss in found:
        own = [pair[1:] for pair in pairs if loss.node in pair[0]]
        before, after = (sum(pair[at] for pair in own) for at in (3, 4))
        stranded = sum(w for w, was, stays, *_ in own if was and not stays)
        assert loss[1:5] == pytest.approx((before, after, abs(after - before), stranded), abs=1e-9)
        assert loss.cut_off == (stranded > 0 and not any(stays for _, _, stays, *_ in own))
        assert loss.deleted == (not case.on_edges and case.key(loss.node) in map(case.key, deleted))
    lost = [(w, abs(after - before)) for _, w, was, stays, before, after in pairs if was and not stays]
    assert found.stranded == pytest.approx(sum(w for w, _ in lost))
    assert found.within_reach == pytest.approx(sum(w for _, w, was, *_ in pairs if was))
    assert found.stranded_damage == pytest.approx(sum(damage for _, damage in lost), abs=1e-9)
    damage = abs(case.score(deleted) - case.score([]))
    assert found.stranded_damage + found.detoured_damage == pytest.approx(damage, abs=1e-9)


def test_people_lose_every_facility_or_go_further():
    roads = nx.Graph([("clinic", "a"), ("a", "b"), ("b", "c"), ("c", "clinic"), ("c", "farm")])
    people = {"a": 100, "b": 20, "farm": 7}
    problem = dcndp.Problem(
        roads, objective="wiener", penalty=50, delete="edges", facilities=["clinic"], population=people
    )
    found = dcndp.losses(dcndp.evaluate(problem, [("clinic", "a"), ("c", "farm")]))
    assert (found.stranded, found.within_reach) == (7, 127)
    assert (found.stranded_damage, found.detoured_damage) == (7 * 48, 100 * 2)
    assert str(found).splitlines()[1].split() == ["farm", "14", "350", "336", "cut", "off"]
