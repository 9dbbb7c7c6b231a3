"""Telling from their values whether two other columns are likelier than the first two to hold an edge.

The two ends of an edge draw on one set of labels, and are seldom equal in a row. A column of weights may
share small numbers with the nodes too, but then it equals them as often as chance has it.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from operator import eq

MOST_COLUMNS = 30
_SAMPLE = 20_000  # Rows.
_WHOLE = re.compile(r"-?\d{1,30}(\.0*)?|\d(\.\d+)?e\+\d\d")
_MEASURE = re.compile(
    r"[-+]?\d*[.,]?\d+([eE][-+]?\d+)?|\d{4}-\d\d-\d\d.*|\d+[/.]\d+[/.]\d{4}.*|\d+:\d\d(:[\d.]+)?|\{.*\}"
)


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells number the rows, from 0 as pandas does or from 1 as R does."""
    return (
        len(cells) > 1
        and cells[0] in ("0", "1")
        and all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))
    )


class _Column:
    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells
        sample = list(filter(None, cells[:: len(cells) // 500 + 1]))
        whole = list(filter(_WHOLE.fullmatch, sample))
        numbers = sum(bool(_WHOLE.fullmatch(cell) or _MEASURE.fullmatch(cell)) for cell in sample)
        self.kind = (
            "word" if 2 * numbers < len(sample) else "whole" if 0 < numbers == len(whole) else "measure"
        )
        self.top = max((abs(float(cell)) for cell in whole), default=0)

    @cached_property
    def counts(self) -> Counter[str]:
        counts = Counter(self.cells)
        del counts[""]
        return counts

    @property
    def repeats(self) -> bool:
        return len(self.counts) < len(self.cells)


class _Pair:
    def __init__(self, one: _Column, other: _Column) -> None:
        self.one, self.other, self.rows = one, other, len(one.cells)
        self.alike = one.kind == other.kind != "measure"
        if one.kind == "whole":  # Ratings and small weights stop short of the nodes' numbers.
            self.alike &= (
                other.top > (0.6 if other.top <= 10 else 0.2) * one.top and one.top > 0.1 * other.top
            )

    @cached_property
    def shared(self) -> set[str]:
        return self.one.counts.keys() & self.other.counts.keys()

    @property
    def overlap(self) -> float:
        """The Jaccard index of the two sets of labels."""
        return len(self.shared) / max(len(self.one.counts) + len(self.other.counts) - len(self.shared), 1)

    @cached_property
    def loops(self) -> int:
        return sum(map(eq, self.one.cells, (cell or None for cell in self.other.cells)))

    @cached_property
    def chance_loops(self) -> float:
        """How many loops independent columns would have."""
        return sum(self.one.counts[label] * self.other.counts[label] for label in self.shared) / self.rows

    @property
    def avoids_loops(self) -> bool:
        return self.loops <= self.chance_loops / 4


def likelier_ends(cells: Sequence[Sequence[str]]) -> tuple[int, int] | None:
    """The two columns that look more like the ends of an edge than the first two do, if there are any."""
    if len(cells) < 3 or _cleared_by_sample(cells[:MOST_COLUMNS]):
        return None
    columns = [_Column(column) for column in cells[:MOST_COLUMNS]]
    pairs = {(a, b): _Pair(columns[a], columns[b]) for a, b in combinations(range(len(columns)), 2)}
    first, numbered = pairs.pop((0, 1)), counts_rows(cells[0])
    rivals = {
        places: pair.overlap
        for places, pair in pairs.items()
        if pair.alike and _outdoes(pair, places, first, numbered)
    }
    if rivals:  # Names and ids of the same nodes differ little, and the first are then as good.
        return next(places for places, overlap in rivals.items() if overlap >= 0.9 * max(rivals.values()))
    if "measure" in (first.one.kind, first.other.kind) and not first.shared:
        return next((places for places, pair in pairs.items() if pair.alike and not pair.loops), None)
    after = pairs[1, 2]
    if numbered and first.rows > 2 and after.one.kind == after.other.kind != "measure" and not after.loops:
        # Row numbers before a star or a two-mode list; unless they are children, 1 and on, before parents.
        children = first.shared and (cells[0][0] == "1" or not first.other.repeats)
        if first.loops or (after.alike and not children):
            return 1, 2
    return None


def _cleared_by_sample(cells: Sequence[Sequence[str]]) -> bool:
    """Whether rows from all through a long table show the first two columns to be as good as any."""
    step = len(cells[0]) // _SAMPLE
    if step < 2 or counts_rows(cells[0]):
        return False
    sample = [_Column(column[::step]) for column in cells]
    first, *others = (_Pair(*columns) for columns in combinations(sample, 2))
    rival = max((len(pair.shared) for pair in others if pair.alike), default=0)
    if not first.alike or len(first.shared) < max(20, rival / 2):
        return False
    return not rival or sum(map(eq, cells[0], cells[1])) <= 2 + 4 * sum(map(eq, cells[1], cells[2]))


def _outdoes(pair: _Pair, places: tuple[int, int], first: _Pair, numbered: bool) -> bool:
    # In a path or a cycle the first end counts the rows too, but the second never repeats.
    numbered &= first.other.repeats
    if pair.one.kind == "word":  # Words are not shared by chance.
        describes = first.overlap > 0.25 and first.avoids_loops and 2 * len(pair.shared) < len(first.shared)
        if pair.overlap == first.overlap or (describes and not numbered):
            return False  # The names of the ends, or their kinds.
        few_loops = pair.avoids_loops or pair.loops <= pair.rows / 10
        return few_loops and pair.overlap > (0 if numbered else first.overlap)
    is_tree = not first.other.repeats and (first.overlap > 0.1 or len(first.one.counts) == 1)
    if len(pair.shared) < 3 or (not first.loops and not numbered and (is_tree or first.overlap > 1 / 3)):
        return False
    many = len(pair.shared) >= 15
    if not pair.avoids_loops:
        few_loops = pair.loops <= pair.rows / 20
        return many and few_loops and places == (1, 2) and pair.overlap > max(0.5, 10 * first.overlap)
    if places[0] == 0 and first.other.kind == "whole" and pair.chance_loops < 4 and (first.alike or not many):
        return False  # A weight after the ends is far commoner than a number between them.
    least = 0.5 if places[0] > 1 and not numbered else 0.1 if many else 0.25
    poor = numbered or (first.loops > 2 and not first.avoids_loops)
    return pair.overlap >= max(least, 0 if poor and places[0] == 1 else 2 * first.overlap)
