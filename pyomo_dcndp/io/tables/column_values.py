"""A check on a table whose header does not name the ends of an edge. It refuses, and never picks a column."""

from itertools import combinations
from operator import eq

from .grid import counts_rows
from .numerals import is_number

MOST_COLUMNS = 30
_MOST_ROWS = 20_000


def likelier_ends(cells: list[list[str]]) -> tuple[int, int] | None:
    """Two columns that share far more of their labels than the first two do, yet differ within a row."""
    if len(cells) < 3:
        return None
    columns = [column[:: len(column) // _MOST_ROWS + 1] for column in cells[:MOST_COLUMNS]]
    labels, rows = [set(column) - {""} for column in columns], len(columns[0])

    def overlap(pair: tuple[int, int]) -> float:
        one, other = (labels[at] for at in pair)
        shared, loops = one & other, sum(map(eq, *(columns[at] for at in pair)))
        by_chance = len(shared) < 3 and all(map(is_number, shared))
        return 0 if by_chance or loops > rows / 20 else len(shared) / len(one | other)

    tails, heads = labels[:2]
    first = len(tails & heads) / max(len(tails | heads), 1)
    is_tree = len(tails) < len(heads) == rows and (first > 0 or (len(tails) == 1 and len(cells) == 3))
    if counts_rows(cells[0]) and len(heads) < rows:
        first = 0  # Row numbers, which share labels by chance.
    elif overlap((0, 1)) > 1 / 3 or is_tree:
        return None
    rivals = {pair: overlap(pair) for pair in list(combinations(range(len(columns)), 2))[1:]}
    # The names and the ids of the same nodes differ little, and the first are then as good.
    least = max(0.25, 2 * first, 0.9 * max(rivals.values()))
    return next((pair for pair, share in rivals.items() if share > least), None)
