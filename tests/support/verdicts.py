"""Holding a result to a case of `variants` or `scenarios`, whose best value is known."""

import pytest
from support import oracle


def assert_truthful(result, case, best):
    if best is None:
        assert result.deleted is None
        return
    sign = -1 if oracle.is_maximised(case.options) else 1
    for bound in (result.bound, *(moment.bound for moment in result.history)):
        assert bound is None or sign * bound <= sign * best + 1e-9 * abs(best)
    assert case.is_feasible(result.deleted)
    assert result.initial_objective == pytest.approx(case.score([]), rel=1e-9, abs=0)
    assert result.objective == pytest.approx(case.score(result.deleted), rel=1e-9, abs=0)
    assert result.cost == pytest.approx(float(case.cost(result.deleted)), rel=1e-12, abs=0)


def assert_solved(result, case, best):
    assert result.status == ("infeasible" if best is None else "optimal")
    assert_truthful(result, case, best)
    assert best is None or result.model_objective == pytest.approx(best, rel=1e-6, abs=0)
