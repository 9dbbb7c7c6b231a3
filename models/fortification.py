"""Fortification as a loop of two problems (Lozano and Smith 2017), to copy and change.

    python models/fortification.py

A defence can beat the best so far only if it protects an element of every attack met so far, since none of
those is milder than the best defence's worst case. The master problem proposes such a defence, and `solve`
attacks it. When the master has no solution, the best defence is proven.

`dcndp.fortify(model)` gives the same answer far sooner, and keeps to any linear rows that you add.
"""

import pyomo.environ as pyo

import pyomo_dcndp as dcndp


def has_solution(master):
    results = pyo.SolverFactory("scip_direct").solve(
        master, load_solutions=False, options={"display/verblevel": 0}
    )
    if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return False
    pyo.assert_optimal_termination(results)
    master.solutions.load_from(results)
    return True


def best_defence(problem, defence, add_rows=lambda master: None):
    """The defence, the result of its worst attack, and those of all the attacks."""
    master = dcndp.defence_model(problem, defence)
    add_rows(master)
    protected = problem.options().get("protect", [])
    sign = -1 if problem.objective in ("wiener", "path") else 1  # The defender wants those two low.
    best, worst_case, attacks = None, None, []

    while has_solution(master):
        fortified = [element for element in problem.elements if master.y[element].value > 0.5]
        attack = dcndp.solve(problem.replace(protect=protected + fortified))
        attacks.append(attack)
        if attack.status != "optimal":
            raise RuntimeError(f"An attack ended as {attack.status}, so nothing is proven.")
        if worst_case is None or sign * attack.objective > sign * worst_case.objective:
            best, worst_case = fortified, attack
        if not attack.deleted:  # No damage is left to prevent.
            break
        master.attacks.add(sum(master.y[element] for element in attack.deleted) >= 1)
    return best, worst_case, attacks


def not_both_leaders(master):
    master.apart = pyo.Constraint(expr=master.y[0] + master.y[33] <= 1)


if __name__ == "__main__":
    karate = dcndp.read("karate", budget=3)
    fortified, worst_case, attacks = best_defence(karate, 2)
    print(f"Protect {fortified}: {worst_case.objective} pairs remain, after {len(attacks)} attacks.")

    fortified, worst_case, attacks = best_defence(karate, 2, not_both_leaders)
    print(f"Not both leaders: protect {fortified}, and {worst_case.objective} pairs remain.")

    model = dcndp.defence_model(karate, 2)
    not_both_leaders(model)
    print(f"dcndp.fortify on the same master: {dcndp.fortify(model).objective} pairs remain.")
