"""Edge lists: CSV, TSV, Excel and plain text, SNAP's and KONECT's among them."""

import ast
import re
import unicodedata
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.metadata import Metadata
from ...graph.stated.record import Columns
from ..parsed import Attributes, Edges, Options, ParsedGraph, find_name, matching_names
from ..source import Source, shown
from ..tables.column_names import are_default, coordinate_columns, node_word
from ..tables.columns import numbered_labels
from ..tables.grid import SPACES, Grid, Row, filled, usual_width
from ..tables.numerals import INTEGER, MISSING, spelt_integer
from ..tables.reading import read_grid
from .adjacency import lists_neighbours, parse_lists
from .edge_ends import choose_ends
from .edge_header import commented_header, named_ends, take_header
from .matrix import is_matrix, parse_matrix

_DICTIONARY = re.compile(r"\{(.*:.*)?\}")


def read_table(source: Source, options: Options) -> ParsedGraph:
    def is_header(row: Row) -> bool:
        return bool(named_ends(row, options))

    if options.format == "xlsx" and not source.is_workbook:
        raise source.error("this is not an Excel workbook. Leave out --format.")
    delimiter = options.delimiter or ("\t" if options.format == "tsv" else None)
    grid = read_grid(source, is_header, delimiter=delimiter, sheet=options.sheet)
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
    ends = choose_ends(grid, names, options)
    others = [at for at in range(width) if at not in ends]
    if others and not names[others[0]] and not given:
        names[others[0]] = "weight"
    unnamed = not header or are_default(filled(header))
    if unnamed and options.length == "weight" and not matching_names(names, "weight"):
        for at in [at for at in others if not header or names[at]][:1]:
            names[at] = "weight"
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
    if word := node_word(*(names[end] for end in ends)):
        parsed.metadata = Metadata(node_word=word)
    parsed.nodes, pairs = _numbered(tails, heads)
    words = [node for node in parsed.nodes if not INTEGER.fullmatch(node)]
    _refuse_stray_labels(grid, parsed, words, tails, heads)
    if plain := _respellings(grid, words, tails, heads):
        tails, heads = ([plain.get(cell, cell) for cell in cells] for cells in (tails, heads))
        parsed.nodes, pairs = _numbered(tails, heads)
    parsed.edges = Edges(pairs, _attributes(grid, names, others, options), grid.lines, [arcs] * len(tails))
    for end, labels in enumerate((tails, heads)):
        if axes := coordinate_columns(names, end):
            for label, x, y in zip(labels, *map(grid.values, axes), strict=True):
                if label and None not in (x, y):
                    parsed.nodes[label] = {"x": x, "y": y}
    return parsed


def _numbered(tails: list[str], heads: list[str]) -> tuple[dict[Any, Attributes], Array]:
    # The empty cell goes first, so that its position becomes -1.
    nodes, positions = numbered_labels(["", *chain.from_iterable(zip(tails, heads, strict=True))])
    return {node: {} for node in nodes[1:]}, positions[1:].reshape(-1, 2) - 1


def _refuse_ragged(grid: Grid) -> None:
    width = usual_width(grid.rows)
    for at, row in enumerate(grid.rows):
        if len(row) != width and len(filled(row)) > 1 and not (len(row) > width and not any(row[width:])):
            raise grid.error(
                f"this line has {len(row)} cells, where most lines have {width}. Put quotes round names "
                "that contain the separator. If a line lists a node's neighbours, give --format adjacency "
                "or --format metis; if its first two cells are an edge, give --format edgelist.",
                at,
            )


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


def _respellings(grid: Grid, words: Row, tails: Row, heads: Row) -> dict[str, str]:
    """The labels that stand for a whole number, or for one that has its accents stored another way."""
    if words and _are_whole_numbers(words, tails, heads):
        whole = {word: spelt_integer(word) or word for word in words}
        grid.source.notes.append(f"Read labels such as {words[0]!r} as whole numbers: {whole[words[0]]}.")
        return whole
    accented = {word: unicodedata.normalize("NFC", word) for word in words if not word.isascii()}
    return {word: usual for word, usual in accented.items() if usual != word and usual in accented}


def _are_whole_numbers(words: Row, tails: Row, heads: Row) -> bool:
    """Whether a program wrote integers as reals: R's `1e+05`, or `5.0` all down a column, as pandas does."""
    if not all(map(spelt_integer, words)):
        return False
    reals = {word for word in words if "e+" not in word}
    columns = (set(filter(None, cells)) for cells in (tails, heads))
    return not reals or (
        all(word.endswith((".0", ",0", ".00")) for word in reals)
        and all(cells <= reals or cells.isdisjoint(reals) for cells in columns)
    )


def _refuse_stray_labels(grid: Grid, parsed: ParsedGraph, words: Row, tails: Row, heads: Row) -> None:
    """Labels that show a broken table, rather than an unusual name."""
    are_whole = _are_whole_numbers(words, tails, heads)
    for word in words:
        if "\n" in word:
            cause = "runs over several lines. Close its quotes"
        elif len(words) == 1 < len(parsed.nodes) and word.lower() in MISSING - {"inf"}:
            cause = (
                "stands among numbers, like a missing value. Remove the line, or rename it if it is a node"
            )
        elif not word[0].isdigit() and word[0] not in "-#([" and word != tails[0] and word != tails[-1]:
            continue
        elif not are_whole and (whole := spelt_integer(word)) in parsed.nodes:
            cause = f"may or may not be the node {whole}. Write each node in one way"
        elif re.fullmatch(r"\d{1,3}([.,]\d{3})+", word) and re.sub("[.,]", "", word) in parsed.nodes:
            cause = "may or may not have a thousands mark. Write each node in one way"
        elif re.fullmatch(r"\d[.,]\d{1,5}E\+[1-9]\d|\d\.\d{5}e\+(0[6-9]|[1-9]\d)", word):
            cause = "is a long number that a program has rounded. Export the column as text"
        elif word == tails[0] and re.search(r"[(\[][^)\]]*$", word) and _closes(grid.rows[0]):
            cause = "seems to be half of a pair in brackets. Remove the brackets, or put quotes round a name"
        elif word in ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!"):
            cause = "is a spreadsheet's error. Correct its formula"
        elif word == tails[-1] and not heads[-1] and _is_footnote(grid, word, words):
            cause = "stands alone below the edges, like a footnote. Remove it, or move it up if it is a node"
        else:
            continue
        at = next(at for at, pair in enumerate(zip(tails, heads, strict=True)) if word in pair)
        raise grid.error(f"the label {shown(word)} {cause}.", at)


def _closes(row: Row) -> bool:
    """Whether a cell closes a bracket that it did not open."""
    return any(re.match(r"[^(\[]*[)\]]", cell) for cell in row)


def _is_footnote(grid: Grid, label: str, words: list[str]) -> bool:
    """Several words, on a line or in a form unlike that of any other label."""
    unsplit = len(grid.rows[-1]) == 1 and grid.delimiter != SPACES
    sentence = ": " in label and sum(": " in word for word in words) == 1
    return " " in label and (len(words) == 1 or unsplit or sentence)


def _attributes(grid: Grid, names: Row, others: list[int], options: Options) -> Sequence[Attributes]:
    if others == [2] and (grid.delimiter == SPACES or names[2] == "weight"):
        if any(_DICTIONARY.fullmatch(row[-1]) for row in grid.rows[:1000] + grid.rows[-1:]):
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
