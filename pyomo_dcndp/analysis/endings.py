"""The status of a search that has its own bound."""

from ..run import Run


def status_of(run: Run, is_proven: bool, gap: float | None, was_stopped: bool) -> str:
    if is_proven:
        return "optimal"
    if run.interrupted:
        return "interrupted"
    if gap is not None and gap <= run.gap:
        return "gap_limit"
    return "time_limit" if was_stopped else "feasible"
