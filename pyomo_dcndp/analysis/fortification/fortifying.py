"""`fortify` and `sweep_defence`: from a problem or a master problem to the answer."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.compiled.jit import Array
from ...graph.labelled import Values
from ...problem import Problem, plain
from ...problem.compact import OPTIMALITY_TOLERANCE
from ...problem.defence import defender_of
from ...result import relative_gap, tidy
from ...result.fortification import DefenceSweep, Fortification
from ...run import Progress, Run, Stopped
from ..budgets import listed_budgets
from ..damage import damage
from ..endings import status_of
from ..explanation import is_model
from .attacker import Attacker, Trial
from .search import Search

_UNDEFENDED_SHARE, _BASELINE_SHARE = 0.25, 0.2  # Of the time that is left.


def fortify(
    problem: Problem | Any,
    defence: float | str | None = None,
    method: str = "auto",
    *,
    defence_costs: Values | None = None,
    baseline: bool = True,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int = 1,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Fortification:
    """Choose what to protect, so that the worst deletion within the budget does the least damage.

    If the problem has scenarios and no budget, choose instead what to reinforce so that it fails in none of
    them; the answer is then a `Reinforcement`. A time limit or Ctrl-C gives the best so far, with its bound.

    Args:
        problem: A `Problem` with a budget or with scenarios; or a model from `defence_model`, whose rows are
            all kept to, and whose `y` holds the defence afterwards.
        defence: The most that the defence may cost: a number, or a share of all defence costs as ``"10%"``.
        method: As for `solve`, for the worst deletion against a defence.
        defence_costs: An attribute, or a mapping by element in which the unlisted cost 1.
        baseline: Also find what protecting the undefended worst deletion would give.
        time_limit: Seconds for everything.
        gap: Stop when the defence is proven to be this near the best.
        threads: Cores to use.
        seed: For every random choice.
        progress: Called with each better proven worst case or bound.
        options: Other keywords of `solve`.
    """
    options |= {"time_limit": time_limit, "gap": gap, "threads": threads, "seed": seed}
    return _at_each(problem, [defence], method, defence_costs, baseline, progress, **options)[0]


def sweep_defence(
    problem: Problem | Any, defences: Iterable[float | str] | str, method: str = "auto", **options: Any
) -> DefenceSweep:
    """One `Fortification` per defence budget, in the order given. Ctrl-C ends it with the budgets reached.

    Args:
        problem: As for `fortify`.
        defences: Numbers or percentages; or text such as ``"0..5"``.
        method: As for `fortify`.
        options: The keywords of `fortify`. A time limit holds for each defence budget.
    """
    return DefenceSweep(_at_each(problem, listed_budgets(defences), method, **options))


def _at_each(
    subject: Any,
    defences: list[Any],
    method: str,
    defence_costs: Values | None = None,
    baseline: bool = True,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> list[Fortification]:
    limits = {name: options.pop(name) for name in ("time_limit", "gap", "threads", "seed") if name in options}
    for name in ("start", "separators", "heuristics"):
        if options.pop(name, None):
            raise InputError(
                f"`fortify` cannot take `{name}`, which applies to a single solve, because it solves many "
                "problems. Leave it out."
            )
    at_each: Any = _protect_at_each
    if isinstance(subject, Problem) and subject.parts.scenarios:
        from ..reinforcement.reinforcing import reinforce_at_each as at_each
    found = at_each(subject, defences, method, defence_costs, baseline, progress, limits, options)
    answers = list(filter(None, found))
    if len(answers) < len(found):
        last = max(answers, key=lambda answer: answer.defence)
        last.notes.append(f"Stopped after {len(answers)} of {len(found)} defence budgets.")
    return answers


def _protect_at_each(
    subject: Any,
    defences: list[Any],
    method: str,
    defence_costs: Values | None,
    baseline: bool,
    progress: Callable[[Progress], None] | None,
    limits: dict[str, Any],
    options: dict[str, Any],
) -> list[Fortification | None]:
    """Ctrl-C leaves out the defence budgets above the one that it stops."""
    model = subject if is_model(subject) else None
    if model is None:
        defenders = [defender_of(subject, defence, defence_costs) for defence in defences]
    else:
        from ...formulations.defence import stated_defender

        defenders = [stated_defender(model, defence, defence_costs) for defence in defences]
    attacker = Attacker(subject if model is None else model.problem, method, options)
    solver, found = options.get("solver", "auto"), {}
    for budget, defender in sorted({defender.budget: defender for defender in defenders}.items()):
        attacker.run = run = Run(**limits, on_progress=progress, maximise=attacker.sign > 0)
        with run.catching_interrupts():
            master = None if model is None else _read(model, budget, solver)
            found[budget] = _fortified(Search(attacker, defender, master, solver), baseline)
        if master and len(defences) == 1:
            chosen = found[budget].fortified
            master.load(None if chosen is None else attacker.problem.mask(chosen))
        if run.interrupted:
            break
    return [found.get(defender.budget) for defender in defenders]


def _read(model: Any, budget: float | None, solver: str) -> Any:
    from .master import Master

    before, model.Q = model.Q.value, budget
    try:
        return Master(model, solver)
    finally:
        model.Q = before


def _fortified(search: Search, with_baseline: bool) -> Fortification:
    attacker, baseline = search.attacker, None
    undefended = attacker.prove(attacker.compact.nothing(), _UNDEFENDED_SHARE)
    with suppress(Stopped):
        search.allows(undefended.defence)
        if with_baseline and search.allows(obvious := _worst_set_protected(search, undefended.attack)):
            baseline = attacker.prove(obvious, _BASELINE_SHARE)
    search.solve()
    for trial in filter(None, (undefended, baseline)):  # If their share of the time was not enough.
        if not (search.run.stopped or search.out_of_time):
            attacker.prove(trial.defence)
    return _answer(search, undefended, baseline)


def _worst_set_protected(search: Search, attack: Array) -> Array:
    """As much of the attack as the defence can pay for, beginning with what the attack would miss most."""
    compact, defence = search.attacker.compact, np.zeros_like(attack)
    if search.allows(attack):
        return attack
    missed = {}
    for element in np.flatnonzero(attack).tolist():
        search.run.raise_if_stopped()
        rest = attack.copy()
        rest[element] = False
        missed[element] = damage(compact, compact.value(rest, search.run.threads), compact.value(attack))
    for element in sorted(missed, key=missed.__getitem__, reverse=True):
        defence[element] = True
        defence[element] = search.allows(defence)
    return defence


def _answer(search: Search, undefended: Trial, baseline: Trial | None) -> Fortification:
    attacker, run, best = search.attacker, search.run, search.leader
    problem, compact = attacker.problem, attacker.compact

    def value(score: float) -> Any:
        return plain(attacker.sign * score + 0.0) if np.isfinite(score) else None

    fields: dict[str, Any] = dict.fromkeys(("deleted", "objective", "cost", "model_objective", "gap"))
    bound, proof = search.bound, (best and best.proof) or undefended.proof
    if best:
        proven, floor = attacker.is_proven(attacker.trial(best.defence)), min(best.floor, best.score)
        bound = best.score if search.is_unbeatable(best) else bound
        fields = {
            "deleted": problem.labels(best.attack),
            **dict.fromkeys(("objective", "model_objective"), value(best.score)),
            "cost": tidy(compact.cost(best.attack)),
            "gap": relative_gap(best.score, bound if proven else bound + best.score - floor),
            "fortified": problem.labels(best.defence),
            "defence_cost": tidy(search.defender.compact.cost(best.defence)),
            "worst_case_proven": proven,
            "worst_case_bound": value(floor),
        }
        fields["gap"] = None if fields["gap"] == np.inf else fields["gap"]
    if baseline:
        fields |= {
            "baseline_fortified": problem.labels(baseline.defence),
            "baseline_objective": value(baseline.score),
        }
    unproven = {"with no defence": undefended, "against protecting the worst set": baseline}
    notes = [*problem.notes, *search.defender.notes, *(proof.notes if proof else ()), *run.notes]
    notes += [
        f"The worst deletion {which} is the worst found, and is not proven."
        for which, trial in unproven.items()
        if trial and not attacker.is_proven(trial)
    ]
    problem.check_objective()
    return Fortification(
        status=_status(search, best, fields["gap"]),
        initial_objective=plain(compact.value(compact.nothing(), run.threads)),
        bound=value(bound),
        method=proof.method if proof else "auto",
        solver=proof.solver if proof else None,
        cuts_by=proof.cuts_by if proof else None,
        seconds=run.seconds,
        notes=list(dict.fromkeys(notes)),
        statistics={"defences": search.defences, "attacks": len(attacker.pool), "solves": attacker.solves},
        history=run.history,
        problem=problem,
        defence=search.defender.budget,
        undefended_deleted=problem.labels(undefended.attack),
        undefended_objective=value(undefended.score),
        **fields,
    )


def _status(search: Search, best: Trial | None, gap: float | None) -> str:
    if best is None and search.bound == -np.inf:
        return "infeasible"
    # A later solve may still worsen a proven worst case, by as much as its proof allowed.
    allowed = 0.0 if search.attacker.compact.whole_valued else OPTIMALITY_TOLERANCE
    is_proven = best is not None and search.attacker.is_proven(best) and search.is_unbeatable(best, allowed)
    return status_of(search.run, is_proven, gap, search.run.stopped or search.out_of_time)
