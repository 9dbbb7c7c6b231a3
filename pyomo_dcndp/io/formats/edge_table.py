"""Edge lists: CSV, TSV, Excel and plain text, SNAP's and KONECT's among them."""

import ast
import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ...graph.column_names import X_NAMES, Y_NAMES, coordinate_columns, end_columns, squeezed
from ..parsed import Attributes, Edges, Options, ParsedGraph, find_name, matching_names
from ..source import Source, shown
from ..tables.columns import Columns, numbered_labels
from ..tables.grid import SPACES, Grid, Row, filled, text_grid, usual_width
from ..tables.numerals import INTEGER, MISSING, is_number
from ..tables.workbook import sheet_grid
from .adjacency import lists_neighbours, parse_lists
from .edge_header import commented_header, named_ends, take_header
from .matrix import is_matrix, parse_matrix

_NAME_THE_ENDS = "Give --source-column and --target-column, by name or by number from 1."
_ROW_NUMBER = re.compile("|unnamed0|index|no|nr|row|[fo]?id|objectid|(edge|link|arc|road|segment)(id|no)?")
_MEASURES = {"weight", "length", "distance", "km", "miles", "cost", "time", "date", *X_NAMES, *Y_NAMES}


def read_table(source: Source, options: Options) -> ParsedGraph:
    def is_header(row: Row) -> bool:
        return bool(named_ends(row, options))

    if source.is_workbook or options.format == "xlsx" or options.sheet is not None:
        grid = sheet_grid(source, options.sheet, is_header)
    else:
        delimiter = options.delimiter or ("\t" if options.format == "tsv" else None)
        grid = text_grid(source, delimiter, is_header)
    free = options.format is None and options.source_column is None and options.target_column is None
    if options.format == "matrix" or (free and is_matrix(grid)):
        return parse_matrix(grid)
    if options.format == "adjacency" or (free and lists_neighbours(grid)):
        return parse_lists(source, list(zip(grid.lines, map(filled, grid.rows), strict=True)))
    names = take_header(grid, options)
    grid.drop_total()
    if not grid.rows:
        raise source.error("there is a header, but no edges below it. Export the file again.")
    if names is None and options.format is None:
        _refuse_ragged(grid)
    return parse_edges(grid, names, options)


def parse_edges(grid: Grid, header: Row | None, options: Options, arcs: bool | None = None) -> ParsedGraph:
    """One edge for each row; a row with just a label is an isolated node."""
    width = max(len(header or ()), *map(len, grid.rows), 2)
    given = header or commented_header(grid, options) or []
    names = [*given, *[""] * (width - len(given))]
    ends = _end_columns(grid, names, options)
    others = [at for at in range(width) if at not in ends]
    if others and not names[others[0]] and not given:
        names[others[0]] = "weight"
    if others and not header and options.length == "weight" and not matching_names(names, "weight"):
        names[others[0]] = "weight"
    names = [name or f"column{at + 1}" for at, name in enumerate(names)]

    tails, heads = _labels(grid, ends, names)
    comments = "\n".join(grid.comments)
    if re.match(r"%\s*bip\b", comments):
        tails, heads = [f"L{tail}" for tail in tails], [head and f"R{head}" for head in heads]
        grid.source.notes.append(
            "The two sides of this bipartite graph share numbers: they are now L1, R1 and so on."
        )
    if arcs is None and (
        declared := re.search(r"^%\s*(a?sym|bip)\b|^#\s*((?:un)?directed) graph", comments, re.I | re.M)
    ):
        arcs = (declared[1] or declared[2]).lower() in ("asym", "directed")

    parsed = ParsedGraph(grid.source)
    # The empty cell goes first, so that its position becomes -1.
    nodes, positions = numbered_labels(["", *chain.from_iterable(zip(tails, heads, strict=True))])
    parsed.nodes, pairs = {node: {} for node in nodes[1:]}, positions[1:].reshape(-1, 2) - 1
    _refuse_stray_labels(grid, parsed, tails, heads)
    kinds = _stated_directions(grid, names) or [arcs] * len(tails)
    parsed.edges = Edges(pairs, _attributes(grid, names, others, options), grid.lines, kinds)
    for end, labels in enumerate((tails, heads)):
        if axes := coordinate_columns(names, end):
            for label, x, y in zip(labels, *map(grid.values, axes), strict=True):
                if label and None not in (x, y):
                    parsed.nodes[label] = {"x": x, "y": y}
    return parsed


def _stated_directions(grid: Grid, names: Row) -> list[bool | None]:
    """For each row, whether Gephi's column `Type` calls it an arc."""
    kinds = {"directed": True, "undirected": False}
    return [kinds.get(cell.lower()) for at in matching_names(names, "type")[:1] for cell in grid.column(at)]


def _refuse_ragged(grid: Grid) -> None:
    width = usual_width(grid.rows)
    for at, row in enumerate(grid.rows):
        if len(row) != width and len(filled(row)) > 1 and not (len(row) > width and not any(row[width:])):
            raise grid.error(
                f"{len(row)} cells, where most lines have {width}. Put quotes round names that contain the "
                "separator. If a line lists a node's neighbours, give --format adjacency or --format metis; "
                "if its first two cells are an edge, give --format edgelist.",
                at,
            )


def _end_columns(grid: Grid, names: Row, options: Options) -> tuple[int, int]:
    source = _asked_column(grid, names, options.source_column, "--source-column")
    target = _asked_column(grid, names, options.target_column, "--target-column")
    if source is None and target is None:
        return _guessed_ends(grid, names)
    if source is None or target is None:
        asked = target if source is None else source
        pairs = [pair[1:] for pair in end_columns(names) if asked in pair[1:]]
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
    cells = [
        {row[at] for row in grid.rows[:5000] if at < len(row)} - {""} for at in range(min(len(names), 200))
    ]
    numeric = [all(map(is_number, column)) for column in cells]
    if not any(names):
        if len(names) > 2 and cells[0].isdisjoint(cells[1]) and not numeric[2] and cells[1] & cells[2]:
            raise grid.source.error(f"the edges seem to be in columns 2 and 3, not 1 and 2. {_NAME_THE_ENDS}")
        if (
            len(names) > 2
            and cells[0] & cells[2]
            and not numeric[1]
            and cells[1].isdisjoint(cells[0] | cells[2])
        ):
            # As in `a -> b`, or Cytoscape's `a binds b`.
            raise grid.source.error(f"the edges seem to be in columns 1 and 3, not 1 and 2. {_NAME_THE_ENDS}")
        return 0, 1
    free = [at for at, column in enumerate(cells) if column and squeezed(names[at]) not in _MEASURES]
    if len(free) > 2 and _ROW_NUMBER.fullmatch(squeezed(names[free[0]])):
        free.pop(0)
    if len(free) >= 2:
        source, target, *rest = free
        texts = not numeric[source] and not numeric[target] and all(numeric[at] for at in rest)
        texts = texts and target == source + 1
        rival = any(cells[target] & cells[at] for at in rest) and len(cells[source]) == len(grid.rows[:5000])
        if len(names) == 2 or texts or (cells[source] & cells[target] and not rival):
            if len(names) > 2:
                notes.append(f"Took {names[source]!r} and {names[target]!r} for the ends of an edge.")
            return source, target
    raise grid.source.error(f"cannot tell which columns ({listed}) are the ends of an edge. {_NAME_THE_ENDS}")


def _labels(grid: Grid, ends: tuple[int, int], names: Row) -> tuple[list[str], list[str]]:
    tails, heads = map(grid.column, ends)
    if all(tails) and all(heads):
        return tails, heads
    lone = [at for at, (tail, head) in enumerate(zip(tails, heads, strict=True)) if not (tail and head)]
    for at in lone:
        if not tails[at] or len(filled(grid.rows[at])) > 1:
            empty = names[ends[1] if tails[at] else ends[0]]
            raise grid.error(
                f"the edge has only one end: {empty!r} is empty. Fill it in, or remove the line.", at
            )
        if len(grid.rows[at]) == 1 and re.search(r"[,;\t|]", tails[at]) and '"' not in grid.source.text:
            raise grid.error(
                f"{grid.quoted(at)} has another separator than the rest. Use one, or give --delimiter.", at
            )
    if len(lone) == len(tails) and not grid.comments and names[0] != "source":
        raise grid.source.error("no line has two cells, so there are no edges. Give --delimiter or --format.")
    if grid.delimiter != SPACES or not all(INTEGER.fullmatch(tails[at]) for at in lone):
        grid.source.notes.append(
            f"Took {len(lone)} line(s) with one label, such as {grid.quoted(lone[0])}, for nodes."
        )
    return tails, heads


def _refuse_stray_labels(grid: Grid, parsed: ParsedGraph, tails: list[str], heads: list[str]) -> None:
    """Labels that show a broken table, rather than an unusual name."""
    words = [node for node in parsed.nodes if not INTEGER.fullmatch(node)]
    for word in words:
        if "\n" in word:
            cause = "runs over several lines. Close its quotes"
        elif (whole := re.fullmatch(r"(\d+)[.,]0+", word)) and whole[1] in parsed.nodes:
            cause = f"may or may not be the node {whole[1]}. Write each node in one way"
        elif re.fullmatch(r"\d{1,3}([.,]\d{3})+", word) and re.sub("[.,]", "", word) in parsed.nodes:
            cause = "may or may not have a thousands mark. Write each node in one way"
        elif re.fullmatch(r"\d[.,]\d{1,5}E\+[1-9]\d", word):
            cause = "is a long number that a spreadsheet has rounded. Export the column as text"
        elif re.fullmatch(r"[(\[]+[^()\[\]]+", word) and heads[0].endswith((")", "]")) and word == tails[0]:
            cause = "seems to be half of a pair in brackets. Remove the brackets"
        elif word in ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!"):
            cause = "is a spreadsheet's error. Mend its formula"
        elif word == tails[-1] and not heads[-1] and _is_footnote(grid, word, words):
            cause = "stands alone below the edges, like a footnote. Remove it, or move it up if it is a node"
        else:
            continue
        at = next(at for at, pair in enumerate(zip(tails, heads, strict=True)) if word in pair)
        raise grid.error(f"the label {shown(word)} {cause}.", at)
    if len(words) == 1 < len(parsed.nodes) and words[0].lower() in MISSING:
        grid.source.notes.append(f"Kept {words[0]!r} as a node, though all the others are numbers.")


def _is_footnote(grid: Grid, label: str, words: list[str]) -> bool:
    """Several words, on a line or in a form unlike that of any other label."""
    unsplit = len(grid.rows[-1]) == 1 and grid.delimiter != SPACES
    sentence = ": " in label and sum(": " in word for word in words) == 1
    return " " in label and (len(words) == 1 or unsplit or sentence)


def _attributes(grid: Grid, names: Row, others: list[int], options: Options) -> Sequence[Attributes]:
    if (
        others == [2]
        and any(row[-1].startswith("{") for row in grid.rows[:1000] + grid.rows[-1:])
        and grid.delimiter == SPACES
    ):
        return [_dictionary(cell) for cell in grid.column(2)]
    wanted, length = None, options.length
    if length not in names and length in [str(at + 1) for at in others]:
        wanted = int(str(length)) - 1
    elif length is not None:
        wanted = others[find_name(grid.source, [names[at] for at in others], length, "--length")]
    priced = matching_names(names, options.costs) if options.costs else []
    columns = {}
    for at in others:
        if at in priced:
            columns[names[at]] = grid.numbers(at, f"the cost {names[at]!r}")
        elif at != wanted:
            columns[names[at] if names.index(names[at]) == at else f"column{at + 1}"] = grid.values(at)
    if wanted is not None:
        columns[str(length)] = grid.numbers(wanted, f"the length {length!r}")
    return Columns(columns, np.arange(len(grid.rows)))


def _dictionary(cell: str) -> Attributes:
    """The attributes as networkx writes them: a Python literal, with NumPy's wrappers round numbers."""
    try:
        data: Any = (
            ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", cell)) if 2 < len(cell) < 10_000 else {}
        )
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        data = None
    return {str(key): value for key, value in data.items()} if isinstance(data, dict) else {"data": cell}
