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
        (ends and not path, "A source and a target belong to the objective `path`. Add it, or drop them."),
        (path and ends < 2, TWO_ENDS),
        (path and weights, "`path` is about one pair. Use `wiener` with a demand or infected nodes."),
        (path and facilities, "`path` is about one pair, and has no use for facilities. Use `wiener`."),
        (
            facilities and weights,
            "With facilities, `population` is the weight. Drop `demand` and `infected`.",
        ),
        (delay and nodes, "`delay` lengthens edges. Delete edges (--delete edges), or drop it."),
        (both_ways and not links_fail, "`both_ways` joins arcs. Delete edges (--delete edges), or drop it."),
        (both_ways and not directed, "`both_ways` joins arcs. Give `directed` too, or drop it."),
    ]
    for present, message in faults:
        if present:
            raise InputError(message)
