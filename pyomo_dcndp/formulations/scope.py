"""The features of a problem that a model or a method may be unable to take, and how they are refused."""

from collections.abc import Sequence

from ..errors import InputError
from ..problem import Problem
from ..problem.views import variant_features

# A model that is written on the graph alone would miss these, so it must declare those that it takes.
VARIANTS = (
    "groups",
    "both ways",
    "whole roads",
    "parallel links",
    "no through",
    "facilities",
    "delays",
    "scenarios",
)
_BUILT_IN = "Solve without this model, or "
WAYS_OUT = {
    "budget": "Give a target (--reduce-to, or beta in a .dat file), or start from models/pbm.py.",
    "target": "Give a budget (--budget, or B in a .dat file), or start from models/pbm.py.",
    "maximising": _BUILT_IN + "let dcndp.add_goal state its objective and its budget or target.",
    "node deletion": "Delete edges (--delete edges), or use `pbm` (models/pbm.py).",
    "cut-off": _BUILT_IN + "give --cutoff none.",
    "tuple labels": "Pyomo would split them. Rename the nodes, as with nx.relabel_nodes(graph, str).",
    **dict.fromkeys(
        ("edge deletion", "lengths", "fractional lengths", "direction", "costs", "demand", "infected")
        + VARIANTS,
        _BUILT_IN + "use `pbm` (models/pbm.py), which can.",
    ),
}


def features(problem: Problem) -> dict[str, str]:
    """Those that the problem has, and what to call each."""
    compact, parts, variants = problem.compact, problem.parts, variant_features(problem)
    facilities = variants.get("facilities")
    lengths = compact.intact.lengths  # Not those of the scenarios' copies.
    present = {
        "cut-off": problem.cutoff is not None and "a cut-off",
        "budget": problem.budget is not None and "a budget in place of a target",
        "target": problem.budget is None and "a target in place of a budget",
        "maximising": compact.penalty is not None and f"`{problem.objective}`, which is maximised",
        "node deletion": problem.delete == "nodes" and "node deletion",
        "edge deletion": problem.delete == "edges" and "edge deletion",
        "lengths": variants.get("delays") or facilities or (lengths is not None and "lengths"),
        "fractional lengths": lengths is not None
        and (lengths % 1).any()
        and "lengths that are not whole numbers",
        "direction": problem.directed and "direction",
        "costs": not compact.unit_costs and "costs",
        "demand": (parts.demand is not None and "a demand")
        or (parts.terminals and "a single pair")
        or facilities,
        "infected": parts.infected is not None and "infected nodes",
        "tuple labels": any(isinstance(node, tuple) for node in problem.nodes) and "tuples as labels",
    }
    return variants | {feature: words for feature, words in present.items() if isinstance(words, str)}


def refusal(problem: Problem, cannot_take: Sequence[str]) -> str | None:
    """The first of these features that the problem has, in words."""
    present = features(problem) if cannot_take else {}
    return next((present[feature] for feature in cannot_take if feature in present), None)


def refuse_feature(method: str, feature: str | None, able: Sequence[str]) -> None:
    if feature:
        others = ", ".join(f"`{name}`" for name in able)
        raise InputError(f"The method `{method}` cannot take {feature}. Use {others} or `auto`.")


def require_goal(problem: Problem) -> None:
    """Refuse a problem that can be evaluated but not solved."""
    if problem.budget is None and problem.compact.max_total is None:
        raise InputError(
            "The problem has neither a budget nor a target. Give a budget (--budget 3, or B in a .dat "
            "file), or a target (--reduce-to, --raise-to)."
        )
