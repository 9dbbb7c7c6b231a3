"""The members of a population, and the rule that keeps them apart."""

from typing import NamedTuple

import numpy as np

from ...graph.compiled.jit import Array


class Member(NamedTuple):
    total: float  # Infinite if it is over the budget.
    mask: Array


def admit(population: list[Member], child: Member, size: int, zero_cost: Array) -> None:
    """The child competes with a member that is very like it, or else with the worst."""
    apart = [np.count_nonzero(child.mask ^ member.mask) for member in population]
    if apart and min(apart) <= 0.2 * np.count_nonzero(child.mask & ~zero_cost):
        rival = apart.index(min(apart))
    elif len(population) < size:
        population.append(child)
        return
    else:
        rival = max(range(len(population)), key=lambda at: population[at].total)
    if child.total <= population[rival].total:
        population[rival] = child
