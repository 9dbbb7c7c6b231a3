"""A check on a table whose header does not name the ends of an edge. It refuses, and never picks a column."""

import re
from itertools import combinations
from operator import eq

from .grid import counts_rows
from .numerals import is_number

MOST_COLUMNS = 30
_MOST_ROWS = 20_000
_WHOLE = re.compile(r"-?\d+(\.0*)?|\d(\.\d+)?e\+\d\d")  # Also as pandas and R write them.
_DATE_OR_TIME = re.compile(r"\d{4}-\d\d-\d\d.*|\d+[/.]\d+[/.]\d{4}.*|\d+:\d\d(:[\d.]+)?")


def likelier_ends(cells: list[list[str]]) -> tuple[int, int] | None:
    """Two columns that look more like the ends of an edge than the first two do."""
    if len(cells) < 3:
        return None
    columns = [column[:: len(column) // _MOST_ROWS + 1] for column in cells[:MOST_COLUMNS]]
    labels, rows = [set(column) - {""} for column in columns], len(columns[0])
    kinds = list(map(_kind, labels))
    others = list(combinations(range(len(columns)), 2))[1:]

    def differ(pair: tuple[int, int]) -> bool:
        return sum(map(eq, *(columns[at] for at in pair))) <= rows / 20

    def overlap(pair: tuple[int, int]) -> float:
        one, other = (labels[at] for at in pair)
        shared = one & other
        by_chance = len(shared) < 3 and all(map(is_number, shared))
        return 0 if by_chance or not differ(pair) else len(shared) / len(one | other)

    tails, heads = labels[:2]
    first = len(tails & heads) / max(len(tails | heads), 1)
    is_tree = len(tails) < len(heads) == rows and (first > 0 or (len(tails) == 1 and len(cells) == 3))
    numbered = counts_rows(cells[0])
    if numbered and len(heads) < rows:
        first = 0  # Row numbers, which share labels by chance.
    elif overlap((0, 1)) > 1 / 3 or is_tree:
        return None
    rivals = {pair: overlap(pair) for pair in others}
    # The names and the ids of the same nodes differ little, and the first are then as good.
    least = max(0.25, 2 * first, 0.9 * max(rivals.values()))
    if found := next((pair for pair, share in rivals.items() if share > least), None):
        return found
    alike = [(a, b) for a, b in others if kinds[a] == kinds[b] != "measure" and differ((a, b))]
    # A tree may list its children, from 1 on, before their parents. None is then its own parent.
    children = tails & heads and cells[0][0] == "1" and not any(map(eq, *columns[:2]))
    if numbered and rows > 2 and (1, 2) in alike and not children:
        return 1, 2
    if tails & heads:
        return None
    # The first two share nothing. That suits a list of two kinds of node, but not one that starts with times.
    if "measure" in kinds[:2]:
        return next(iter(alike), None)
    return next((pair for pair in alike if kinds[pair[0]] == "word" and rivals[pair]), None)


def _kind(labels: set[str]) -> str:
    if all(map(_WHOLE.fullmatch, labels)):
        return "integer"
    return "measure" if all(is_number(one) or _DATE_OR_TIME.fullmatch(one) for one in labels) else "word"
