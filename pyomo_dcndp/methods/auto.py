"""`auto`, `tree` and `benders` on a problem: the root, and then the steps that the policy asks for."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..errors import SolverError
from ..heuristics.greedy import fill, greedy
from ..problem import Problem
from ..problem.compact import CompactProblem
from ..reductions.chains import needless_in_chains
from ..run import Stopped
from .facilities.proving import FacilitySearch
from .facilities.rooted import rooted_graph
from .fallback import Fallback
from .incumbent import Incumbent
from .policy import FEW_DELETIONS, LATE, PATH_SLICE, SLICE, State, Step, next_step
from .settings import REDUCTIONS, Settings
from .timing import WORK_PER_SECOND, cut_seconds
from .tree.search import Tree

# The root needs about so many cuts, and a first bound so many. A shorter time limit goes to the heuristic.
_CUTS_PER_ROOT, _CUTS_PER_BOUND, _CUTS_PER_GREEDY = 25, 4, 75
_FEWEST_FOR_HEURISTIC, _MOST_ELEMENTS_FOR_SOLVER = 45, 50_000
_STEP_WITH_LENGTHS = 4  # The heuristic's steps then go through a heap, and take so much longer.
_FACILITY_SETUP_PER_ARC = 300  # The work before the facility search has a set. Scenarios multiply the arcs.
Policy = Callable[[State], Step]


def solve_by_tree(
    problem: Problem, settings: Settings, incumbent: Incumbent, with_solver: bool, policy: Policy = next_step
) -> None:
    """The tree, with slices of the heuristic and, if allowed, of a solver."""
    compact, run, facilities = problem.compact, incumbent.run, None
    fallback, solver_first = Fallback(compact, incumbent, settings.warm_start), settings.solver != "auto"
    one_pair = compact.weights.listed and len(compact.weights.amount) == 1
    if one_pair and compact.rows is None and not solver_first:
        from .tree.path_branching import branch_on_paths

        # It gives no bound until it ends, so about half of a time limit is left to the tree.
        branch_on_paths(compact, incumbent, min(PATH_SLICE, 2.5 * run.remaining * WORK_PER_SECOND))
        if incumbent.proven:
            return
    elif not solver_first and (facilities := _facility_search(compact, settings, fallback)):
        incumbent.prove_damage(compact)
        facilities.catch_up(0.0)
        if incumbent.done:
            return
    if compact.penalty:
        incumbent.prove_damage(compact)
    search = _Search(problem, settings, fallback, policy, facilities)
    if with_solver and solver_first and not run.stopped:
        search.take(policy(search.observe()._replace(solver="first")))
        if not incumbent.done:
            run.notes.append(f"{incumbent.solver} did not finish quickly, so the tree search took over.")
    if solver_first and not incumbent.done:
        search.facilities = _facility_search(compact, settings, fallback)
    if with_solver and compact.element_count <= _MOST_ELEMENTS_FOR_SOLVER:
        search.state = search.state._replace(solver="if it suits")
    while not incumbent.done:
        search.take(policy(search.observe()))


def _facility_search(
    problem: CompactProblem, settings: Settings, fallback: Fallback
) -> FacilitySearch | None:
    """None unless the problem has one shortest-path tree and no side rows."""
    if problem.rows is not None or (graph := rooted_graph(problem)) is None:
        return None
    fallback.offer_if_late(_FACILITY_SETUP_PER_ARC * len(graph.head))
    kept = needless_in_chains(problem) if "chains" in settings.reductions else problem.nothing()
    return FacilitySearch(problem, graph, fallback, kept, settings.warm_start)


def find_feasible(problem: CompactProblem, incumbent: Incumbent) -> None:
    """Search until some set meets the side rows, or it is proven that none does."""
    from ..heuristics.memetic import population as memetic

    incumbent.offer(problem, memetic.search(problem, incumbent.run, iterations=0))
    if incumbent.deleted is not None:
        return
    tree, effort = Tree(problem, incumbent, REDUCTIONS, leaves=False), 1
    tree.tighten_root(3)
    while incumbent.deleted is None and not incumbent.done:
        tree.search(_CUTS_PER_ROOT * effort * tree.bounder.cut_work)
        if incumbent.deleted is None and not incumbent.done:
            incumbent.offer(problem, memetic.search(problem, incumbent.run, iterations=effort))
        effort *= 2


def solve_by_solver(problem: Problem, settings: Settings, incumbent: Incumbent) -> None:
    from .mip.benders import solve_projected

    tree = None
    if settings.reductions or settings.leaf_fixing:
        search = _Search(
            problem, settings, Fallback(problem.compact, incumbent, settings.warm_start), next_step
        )
        tree = search.tree
        if settings.warm_start and tree.root and len(tree.root.columns) >= _FEWEST_FOR_HEURISTIC:
            search.run_heuristic(work=max(tree.bounder.work, SLICE / 3))
            tree.tighten_root(2)
    incumbent.run.raise_if_stopped()
    solve_projected(problem, settings, incumbent, tree)


class _Search:
    """Bounds and reduces the root, and keeps the policy's inputs."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        fallback: Fallback,
        policy: Policy,
        facilities: FacilitySearch | None = None,
    ) -> None:
        self.problem, self.settings, self.fallback, self.policy = problem, settings, fallback, policy
        self.incumbent = incumbent = fallback.incumbent
        self.state, self._heuristic_runs = State(heuristic=settings.warm_start), 0
        self.facilities = facilities
        if facilities and facilities.deletions <= FEW_DELETIONS:
            self.state = self.state._replace(idle_runs=math.inf)  # It finds better sets than `memetic` does.
        self._find_first_set(problem.compact)
        incumbent.run.raise_if_stopped()
        self.tree = Tree(problem.compact, incumbent, settings.reductions, settings.leaf_fixing)
        self.tree.between_steps = self._between_steps
        self.tree.solve_root()

    def observe(self, work_ahead: float = 0.0) -> State:
        best = self.incumbent
        state = self.state._replace(tree_work=self.tree.work, time_left=self.fallback.time_left(work_ahead))
        if best.deleted is None:
            return state
        size = int(np.count_nonzero(self.problem.compact.costs[best.deleted]))
        return state._replace(gap=self._share(best.value - best.bound - best.whole), set_size=size)

    def take(self, step: Step) -> None:
        incumbent, before = self.incumbent, self.incumbent.bound
        if step.phase == "tree":
            self.tree.search(step.work, incumbent.run.threads if self.state.branched else 1)
            self.state = self.state._replace(branched=True, rise=self._share(incumbent.bound - before))
        elif step.phase == "solver":
            self.fallback.offer_if_late(step.work)
            self.run_solver(step.work)
        else:
            self.run_heuristic(step.work, None if step.work < math.inf else 2 / 3 * incumbent.run.remaining)
        self.state = self.state._replace(previous=step.phase)

    def run_heuristic(self, work: float = math.inf, seconds: float | None = None) -> None:
        from ..heuristics.memetic import population as memetic

        incumbent, run, compact = self.incumbent, self.incumbent.run, self.problem.compact
        seed = run.seed + self._heuristic_runs
        if seconds is not None:
            end = run.seconds + seconds
            self.fallback.offer()
            seconds = max(end - run.seconds, 0.0)
        work /= _STEP_WITH_LENGTHS if compact.network.weighted else 1
        found = memetic.search(compact, run, start=incumbent.deleted, work=work, seconds=seconds, seed=seed)
        # If a run on the clock finds nothing, the rest of the time goes to the bound.
        idle_runs = self.state.idle_runs + (1 if seconds is None else math.inf)
        self.state = self.state._replace(idle_runs=0 if incumbent.offer_found(compact, found) else idle_runs)
        self._heuristic_runs += 1
        incumbent.count("heuristic_turns")

    def run_solver(self, work: float) -> None:
        from .mip.benders import solve_projected

        incumbent = self.incumbent
        try:
            with suppress(Stopped):
                solve_projected(self.problem, self.settings, incumbent, self.tree, work)
        except SolverError as error:
            if self.settings.solver != "auto":
                raise
            incumbent.run.notes.append(f"The tree search went on without a solver: {error}")
        incumbent.method, incumbent.limit_reached = "benders" if incumbent.done else "tree", None
        self.state = self.state._replace(solver_work=self.state.solver_work + work)

    def _between_steps(self, work_ahead: float) -> None:
        """One slice, or one long step at the root, could otherwise take all the time that is left."""
        if self.facilities:
            self.facilities.catch_up(self.tree.work)
        if self.fallback.time_left(work_ahead) < LATE and not self.incumbent.done:
            self.fallback.offer()
            if (step := self.policy(self.observe(work_ahead))).work == math.inf:
                self.take(step)

    def _share(self, amount: float) -> float:
        bounder, by_cost = self.tree.bounder, self.problem.compact.max_total is not None
        return amount / max(self.incumbent.value if by_cost else bounder.intact - bounder.limits[1], 1e-300)

    def _find_first_set(self, problem: CompactProblem) -> None:
        incumbent, run, warm_start = self.incumbent, self.incumbent.run, self.settings.warm_start
        incumbent.raise_score_bound(problem, 0.0)
        first_cuts = _CUTS_PER_ROOT
        if problem.max_total is not None:
            incumbent.offer(problem, problem.deletable)
            first_cuts += _CUTS_PER_GREEDY
        if not warm_start:
            incumbent.offer(problem, problem.nothing())
        elif run.time_limit and run.remaining < first_cuts * (per_cut := cut_seconds(problem) / run.threads):
            for_bound = _CUTS_PER_BOUND * per_cut
            self.run_heuristic(seconds=run.remaining - (for_bound if for_bound < run.remaining / 3 else 0.0))
            self.state = self.state._replace(idle_runs=math.inf)  # What is left is for a bound.
        elif problem.max_total is not None:
            incumbent.offer(problem, greedy(problem, run))
        if incumbent.deleted is None or (problem.rows and problem.max_total is None and warm_start):
            ranked = np.argsort(problem.costs / (1 + problem.degrees()), kind="stable")
            incumbent.offer(problem, fill(problem, problem.nothing(), ranked[problem.deletable[ranked]]))
