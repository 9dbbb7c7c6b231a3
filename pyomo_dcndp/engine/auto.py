from ..building import build
from .branch_and_cut import branch_and_cut
from .reading import ModelReading


def solve_projected(problem, settings, ledger):
    branch_and_cut(ModelReading(build(problem, "benders")), settings, ledger, ledger.deleted)


def solve_automatically(problem, settings, ledger):
    solve_projected(problem, settings, ledger)
    return "benders"
