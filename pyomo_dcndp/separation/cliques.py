"""Rows that forbid pairs of elements, lifted to cliques of the conflict graph (Padberg 1973)."""

from collections import defaultdict

from ..problem.side_rows import Row, SideRows

# A longer row is a good clique as it stands, and its pairs would be too many to list.
_LONGEST_ROW = 200


def with_cliques(rows: SideRows, elements: int) -> SideRows:
    """Rows that allow the same sets, and fewer fractional points."""
    conflicts: dict[int, set[int]] = defaultdict(set)
    lifted: list[Row] = []
    for row in rows:
        clique = _exclusive(row) if len(row[0]) <= _LONGEST_ROW else []
        for element in clique:
            conflicts[element].update(other for other in clique if other != element)
        if not clique or set(row[1]) != {-1} or row[2] != -1:
            lifted.append(row)
    if not conflicts:
        return rows
    lifted += [(clique, [-1.0] * len(clique), -1.0) for clique in _cover(conflicts)]
    return SideRows(lifted, elements)


def _exclusive(row: Row) -> list[int]:
    """Elements of which the row allows no two."""
    columns, values, lower = row
    room = sum(value for value in values if value > 0) - lower
    uses = sorted(((-v, column) for column, v in zip(columns, values, strict=True) if v < 0), reverse=True)
    size = 1
    while size < len(uses) and uses[size - 1][0] + uses[size][0] > room:
        size += 1
    return [column for _, column in uses[:size]] if size > 1 else []


def _cover(conflicts: dict[int, set[int]]) -> list[list[int]]:
    """Maximal cliques that hold every conflict, grown towards the elements with the most conflicts."""
    order = sorted(conflicts, key=lambda element: (-len(conflicts[element]), element))
    rank = {element: place for place, element in enumerate(order)}.__getitem__
    uncovered, cliques = {element: set(others) for element, others in conflicts.items()}, []
    for element in order:
        while uncovered[element]:
            clique = [element, min(uncovered[element], key=rank)]
            common = conflicts[element] & conflicts[clique[1]]
            while common:
                clique.append(min(common, key=rank))
                common &= conflicts[clique[-1]]
            for member in clique:
                uncovered[member].difference_update(clique)
            cliques.append(clique)
    return cliques
