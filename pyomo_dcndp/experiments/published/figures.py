"""The figures of chapters 3 and 4 of Alozie 2021: the runs behind each, and the heights of its bars."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

from ..instances.entries import entry
from .values import Published, published

Bar = dict[str, Any]
Runs = Mapping[Published, Sequence[Mapping[str, Any]]]
_GAP = "Gap over the lower bound (%)"


class Point(NamedTuple):
    """One share of a bar. It is incomplete with no value, or with the time of a run that was cut short."""

    panel: str
    group: str
    method: str
    value: float | None
    cut_short: bool = False


@dataclass(frozen=True)
class ThesisFigure:
    title: str
    cases: Callable[[], list[Published]]
    points: Callable[[Runs], Iterable[Point]]

    def bars(self, runs: Runs) -> list[Bar]:
        return _bars(self.points(runs))


def family(graph: str) -> str:
    """``ba1`` for ``ba1-3``; any other graph's own name."""
    return re.sub(r"-\d+$", "", graph)


def thesis_gap(objective: float | None, bound: float | None) -> float | None:
    """The gap as section 3.6 has it: a share of the lower bound."""
    if objective is None or bound is None:
        return None
    return 0.0 if objective == bound else (objective - bound) / bound if bound > 0 else None


def table_bars(runs: Runs, as_printed: bool) -> list[Bar]:
    """The seconds of each method on each problem of a table, and the gaps if any is left open."""
    measures = len({case.question for case in runs}) > len({(case.graph, case.budget) for case in runs})
    shown = {}  # One run can stand in for two columns.
    for case, own in runs.items():
        group = f"{case.graph}, B={case.budget}" + (f", {case.objective} {case.cutoff}" if measures else "")
        method = case.by if as_printed or case.by.startswith("centrality-") or not own else own[0]["method"]
        shown[group, method] = own
    times = [_time(*bar, run) for bar, own in shown.items() for run in own or [{}]]
    exact = [
        (bar, run) for bar, own in shown.items() for run in own if run["solver"] or run["bound"] is not None
    ]
    gaps = [_gap(*bar, run) for bar, run in exact]
    return _bars([*times, *(gaps if any(point.value != 0 for point in gaps) else ())])


def _bars(points: Iterable[Point]) -> list[Bar]:
    shares: dict[tuple[str, str, str], list[Point]] = {}
    for point in points:
        shares.setdefault(point[:3], []).append(point)
    return [
        {
            "panel": panel,
            "group": group,
            "method": method,
            "mean": fmean(values)
            if (values := [one.value for one in own if one.value is not None])
            else None,
            "runs": len(own),
            "incomplete": sum(one.value is None or one.cut_short for one in own),
        }
        for (panel, group, method), own in shares.items()
    ]


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _time(group: str, method: str, run: Mapping[str, Any]) -> Point:
    return Point("Seconds", group, method, run.get("seconds"), run.get("status") == "time_limit")


def _gap(group: str, method: str, run: Mapping[str, Any]) -> Point:
    return Point(_GAP, group, method, _percent(thesis_gap(run.get("objective"), run.get("bound"))))


def _share(case: Published) -> int:
    """The budget, in percent of the nodes."""
    return round(100 * case.budget / entry(case.graph).nodes)


def _class(case: Published) -> str:
    return f"{family(case.graph)}, B={_share(case)}%"


def _random_cases(
    families: Sequence[str], shares: Sequence[int], objective: str = "pairs"
) -> list[Published]:
    cutoff, paths = (3, "pbm") if objective == "pairs" else ("diameter", "pbml")
    return [
        Published("", graph, cutoff, entry(graph).nodes * share // 100, model, objective)
        for share in shares
        for graph in (f"{name}-{number}" for name in families for number in range(1, 11))
        for model in ("ecm", paths)
    ]


def _table_cases(table: str, share: int | None = None) -> list[Published]:
    return [case for case in published() if case.table == table and share in (None, _share(case))]


def _swap_cases() -> list[Published]:
    after = [case for case in _table_cases("4.5") if case.by == "centrality"]
    return after + [replace(case, by="centrality-start", value=None, seconds=None) for case in after]


def _by_class(measure: Callable[[str, str, Mapping[str, Any]], Point], runs: Runs) -> Iterator[Point]:
    return (measure(_class(case), case.by, run) for case, own in runs.items() for run in own or [{}])


def _beside_heuristic(runs: Runs, by: str) -> Iterator[tuple[Published, Sequence[Any], Sequence[Any]]]:
    """Each problem, with the heuristic's runs and those of the other method."""
    others = {case.question: own for case, own in runs.items() if case.by == by}
    return ((case, own, others[case.question]) for case, own in runs.items() if case.by == "centrality")


def _over(runs: Sequence[Any], name: str, summary: Callable[[list[float]], float] = min) -> float | None:
    values = [run[name] for run in runs]
    return summary(values) if values and None not in values else None


def _wins(runs: Runs) -> Iterator[Point]:
    for _, heuristic, exact in _beside_heuristic(runs, "pbm"):
        ours, theirs = _over(heuristic, "objective"), _over(exact, "objective")
        for sign, group in ((-1, "better than pbm"), (0, "equal"), (1, "worse")):
            holds = None if ours is None or theirs is None else (ours > theirs) - (ours < theirs) == sign
            yield Point("Problems (%)", group, "centrality", _percent(holds))


def _gaps_of_both(runs: Runs) -> Iterator[Point]:
    for case, heuristic, exact in _beside_heuristic(runs, "pbm"):
        for method, own in (("pbm", exact), ("centrality", heuristic)):
            yield _gap(
                case.graph, method, {"objective": _over(own, "objective"), "bound": _over(exact, "bound")}
            )


def _gains(runs: Runs) -> Iterator[Point]:
    for case, ends, starts in _beside_heuristic(runs, "centrality-start"):
        for end, start in list(zip(ends, starts, strict=True)) or [({}, {})]:
            before, after = start.get("objective"), end.get("objective")
            gain = (before - after) / before if before and after is not None else None
            yield Point(
                "Improvement (%)", family(case.graph), f"centrality, B={_share(case)}%", _percent(gain)
            )


def _parents(summary: Callable[[list[float]], float], runs: Runs) -> Iterator[Point]:
    exact = (case for case in published() if case.table in ("4.4", "4.5", "4.6") and case.by == "pbm")
    upper = {case.question: float(case.printed) for case in exact}
    for case, own in runs.items():
        value = _over(own, "objective", summary)
        gap = (value - upper[case.question]) / value if value else None
        method = "three parents" if case.by == "centrality" else "two parents"
        yield Point("Gap to the published upper bound (%)", case.graph, method, _percent(gap))


FIGURES = {
    "figure-3.2": ThesisFigure(
        "Mean gaps of ECM and PBM, Barabási-Albert and Erdős-Rényi graphs",
        partial(_random_cases, ("ba2", "er1", "er2"), (5, 10)),
        partial(_by_class, _gap),
    ),
    "figure-3.3": ThesisFigure(
        "Mean gaps of ECM and PBM, uniform random graphs",
        partial(_random_cases, ("gnm1", "gnm2", "gnm3"), (5, 10)),
        partial(_by_class, _gap),
    ),
    "figure-3.4": ThesisFigure(
        "Mean times of ECM and PBML for the Harary index",
        partial(_random_cases, ("ba1", "ba2", "er1"), (5,), "harary"),
        partial(_by_class, _time),
    ),
    "figure-4.1": ThesisFigure("The heuristic's best set against PBM's", partial(_table_cases, "4.5"), _wins),
    "figure-4.2": ThesisFigure(
        "Gaps of PBM and the heuristic, B = 5%", partial(_table_cases, "4.5", 5), _gaps_of_both
    ),
    "figure-4.3": ThesisFigure(
        "Gaps of PBM and the heuristic, B = 10%", partial(_table_cases, "4.5", 10), _gaps_of_both
    ),
    "figure-4.4": ThesisFigure("What the neighbourhood search gains", _swap_cases, _gains),
    "figure-4.5": ThesisFigure(
        "Three parents or two, best of the runs", partial(_table_cases, "4.7"), partial(_parents, min)
    ),
    "figure-4.6": ThesisFigure(
        "Three parents or two, mean of the runs", partial(_table_cases, "4.7"), partial(_parents, fmean)
    ),
}
