"""The options that mean nothing together."""

from ..errors import InputError

TWO_ENDS = "The objective `path` needs two different nodes. Give a source and a target."


def refuse_senseless(
    *,
    nodes: bool,
    directed: bool,
    both_ways: bool,
    links_fail: bool,
    path: bool,
    ends: int,
    weights: bool,
    facilities: bool,
    delay: bool,
) -> None:
    """`ends` counts the source and the target; `weights` stands for a demand or infected nodes."""
    faults = [
        (
            ends and not path,
            "A source and a target belong to the objective `path`. Give that objective, or leave them out.",
        ),
        (path and ends < 2, TWO_ENDS),
        (
            path and weights,
            "The objective `path` is about one pair, so it cannot take a demand or infected nodes. Use "
            "`wiener` instead.",
        ),
        (
            path and facilities,
            "The objective `path` is about one pair, so it cannot take facilities. Use `wiener` instead.",
        ),
        (
            facilities and weights,
            "Facilities cannot be combined with `demand` or `infected`. Leave those out, and weight the "
            "nodes with `population`.",
        ),
        (
            delay and nodes,
            "`delay` lengthens edges, but this problem deletes nodes. Give --delete edges, or leave it out.",
        ),
        (
            both_ways and not links_fail,
            "`both_ways` joins arcs, but this problem deletes nodes. Give --delete edges, or leave it out.",
        ),
        (
            both_ways and not directed,
            "`both_ways` joins arcs, but the network is undirected. Give `directed` too, or leave it out.",
        ),
    ]
    for present, message in faults:
        if present:
            raise InputError(message)
