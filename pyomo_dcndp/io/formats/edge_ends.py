"""Which columns of an edge table hold the two ends."""

import re

from ...graph.attribute_names import X_NAMES, Y_NAMES, squeezed
from ..parsed import Options, find_name
from ..source import shown
from ..tables.column_names import are_default, end_columns
from ..tables.column_values import MOST_COLUMNS, likelier_ends
from ..tables.grid import SPACES, Grid, Row, filled
from ..tables.numerals import INTEGER, is_number

_NAME_THE_ENDS = "Give --source-column and --target-column, by name or by number from 1."
_ROW_NUMBER = re.compile("|unnamed0|index|no|nr|row|[fo]?id|objectid|(edge|link|arc|road|segment)(id|no)?")
_MEASURES = {"weight", "length", "distance", "km", "miles", "cost", "time", "date", *X_NAMES, *Y_NAMES}


def choose_ends(grid: Grid, names: Row, options: Options) -> tuple[int, int]:
    source = _asked_column(grid, names, options.source_column, "--source-column")
    target = _asked_column(grid, names, options.target_column, "--target-column")
    if source is None and target is None:
        return _guessed_ends(grid, names)
    if source is None or target is None:
        asked = target if source is None else source
        named = [] if are_default(filled(names)) else end_columns(names)
        pairs = [pair[1:] for pair in named if asked in pair[1:]]
        if len(names) > 2 and not pairs:
            raise grid.source.error(f"only one end's column is known. {_NAME_THE_ENDS}")
        other = next(at for at in (pairs[0] if pairs else (0, 1)) if at != asked)
        source, target = (other if end is None else end for end in (source, target))
    if source == target:
        raise grid.source.error("--source-column and --target-column are the same column. Give two.")
    return source, target


def _asked_column(grid: Grid, names: Row, wanted: str | None, option: str) -> int | None:
    if wanted is None:
        return None
    if wanted not in names and INTEGER.fullmatch(wanted) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if not any(names):
        raise grid.source.error(
            f"no header names the columns. Give {option} a number from 1 to {len(names)}, or --header."
        )
    return find_name(grid.source, names, wanted, option)


def _guessed_ends(grid: Grid, names: Row) -> tuple[int, int]:
    notes, listed = grid.source.notes, ", ".join(map(shown, filled(names)[:30]))
    if not any(names):
        is_konect = re.match(r"%\s*(a?sym|bip)\b", "".join(grid.comments[:1]))
        if is_konect:
            return 0, 1
        _refuse_split_names(grid)
        return _first_two(grid, names, list(range(len(names))))
    if are_default(filled(names)):
        return _first_two(grid, names, [at for at, name in enumerate(names) if name])
    if pairs := end_columns(names):
        if len(pairs) > 1 and pairs[0].rank == pairs[1].rank:
            raise grid.source.error(
                f"several columns could be the ends of an edge ({listed}). {_NAME_THE_ENDS}"
            )
        if len(pairs) > 1 and pairs[1].sure:
            notes.append(
                f"Took {names[pairs[0].source]!r} and {names[pairs[0].target]!r} for the ends of an edge."
            )
        return pairs[0].source, pairs[0].target
    free = [at for at, name in enumerate(names) if name and squeezed(name) not in _MEASURES]
    if len(free) > 2 and _ROW_NUMBER.fullmatch(squeezed(names[free[0]])):
        free.pop(0)
    if len(free) < 2 or (len(names) > 2 and not _may_be_ends(grid, free)):
        raise grid.source.error(
            f"cannot tell which columns ({listed}) are the ends of an edge. {_NAME_THE_ENDS}"
        )
    if len(names) > 2:
        notes.append(f"Took {names[free[0]]!r} and {names[free[1]]!r} for the ends of an edge.")
    return _first_two(grid, names, free)


def _may_be_ends(grid: Grid, free: list[int]) -> bool:
    """Whether the first two share a label, or stand side by side as the only columns of words."""
    tails, heads, *rest = (set(filled(grid.column(at))) for at in free[:MOST_COLUMNS])
    worded = [not all(map(is_number, cells)) for cells in (tails, heads, *rest)]
    return bool(tails & heads) or (free[1] == free[0] + 1 and all(worded[:2]) and not any(worded[2:]))


def _refuse_split_names(grid: Grid) -> None:
    """networkx quotes nothing, so that `New York Los Angeles` would be an edge from New to York."""
    rows = grid.rows[:1000]
    split = grid.delimiter == SPACES and any(
        row[3:] and re.fullmatch(r"\{(.*:.*)?\}", row[-1]) for row in rows
    )
    if grid.delimiter == "," and not any(len(row) < 3 for row in rows):  # As in `Ely, NV Reno, NV`.
        if all(" " in row[1] and " " not in row[0] for row in rows):
            rows = [" ".join(row).split() for row in rows]
    elif grid.delimiter != SPACES:
        return
    for size in (2, 3):
        worded = [row for row in rows if len(row) >= 2 * size and not any(map(is_number, row[: 2 * size]))]
        tails, heads = ({tuple(row[at : at + size]) for row in worded} for at in (0, size))
        split |= 2 * len(worded) > len(rows) and 10 * len(tails & heads) > len(tails)
    if split:
        source, target = likelier_ends(list(map(grid.column, range(len(grid.rows[0]))))) or (0, 1)
        raise grid.error(
            f"in rows such as {grid.quoted(0)}, the names seem to have the separator in them. Put quotes "
            "round them, or use another separator. If not, name the ends' columns, as in "
            f"--source-column {source + 1} --target-column {target + 1}.",
            0,
        )


def _first_two(grid: Grid, names: Row, candidates: list[int]) -> tuple[int, int]:
    """The first two of the columns, which is refused if another pair could as well be meant."""
    if len(candidates) > 2 and (found := likelier_ends(list(map(grid.column, candidates[:MOST_COLUMNS])))):
        # An option's number is first taken for a name, which in pandas' header it is.
        typed = [name if name.isdigit() else at + 1 for at, name in enumerate(names)]
        source, target, first, second = (typed[candidates[at]] for at in (*found, 0, 1))
        u, v = (shown(grid.column(candidates[at])[0]) for at in found)
        raise grid.error(
            f"in rows such as {grid.quoted(0)}, the ends of an edge seem to be in columns {source} and "
            f"{target} ({u} and {v}). Give --source-column {source} --target-column {target}; or {first} and "
            f"{second}, if those are the ends.",
            0,
        )
    return candidates[0], candidates[1]
