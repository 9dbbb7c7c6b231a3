"""The ways in which a statement lays out its data: lists, slices, matrices and tables, all as rows."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .statements import DatError, MisreadError, Statement, Token, shown

Row = list[Token]
# By name, the number of labels in a member or a key; None if it is not known.
Width = Callable[[str], int | None]
# One part of a `table` statement's head, such as `EDGES={u,v}`, `length(u,v)` or `columns=3`.
_TABLE_PART = re.compile(r"(\w+) (?:\( ([^()]*)\) )?(?:= (?:\{ ([^{}]*)\} |(\d+) ))?")
_REFUSED = {
    **dict.fromkeys(("include", "load"), "it can read other files and run SQL. Put the data in this file."),
    "namespace": "a file holds one problem. Give each its own file, or use create_instance(namespace=...).",
}


class Entry(NamedTuple):
    """What a statement says of one name. A row is a member of a set, or a key and then its value."""

    name: str
    rows: list[Row]
    default: Token | None = None
    subscript: Row | None = None  # Of an indexed set.


def names(statement: Statement) -> dict[str, str]:
    """The names that the statement gives data for, each with `set` or `param`."""
    keyword, head = statement.keyword, [token.text for token in statement.head]
    if keyword in _REFUSED:
        raise DatError(f"`{keyword}` is refused, since {_REFUSED[keyword]}", statement.line)
    only_default = keyword == "param" and len(head) == 3 and head[1] == "default"
    if keyword not in ("set", "param", "table") or not head or (statement.body is None and not only_default):
        raise _unreadable(statement)
    if keyword == "table":
        found = [(part[1], "set" if part[3] and not part[2] else "param") for part in _parts(statement)[0]]
    elif keyword == "param" and head[0] == ":":
        sets = head[1:2] if head[2:3] == [":"] else []
        found = [*((name, "set") for name in sets), *((name, "param") for name in head[1 + 2 * len(sets) :])]
    else:
        found = [(head[0], keyword)]
    if not found or len(dict(found)) < len(found) or not all(name.isidentifier() for name, _ in found):
        raise _unreadable(statement)
    return dict(found)


def entries(statement: Statement, width: Width) -> list[Entry]:
    kinds, body = names(statement), statement.body or []
    name = next(iter(kinds))
    if again := next((token for token in body if token.text == ":="), None):
        raise DatError(f"the statement for {name} has no `;` before here. Add one.", again.line)
    if statement.keyword == "table":
        return list(_table(statement, kinds))
    if statement.keyword == "set":
        return [_set(name, statement, width(name))]
    if statement.head[0].text != ":":
        return [_param(name, statement, width)]
    params = [name for name in kinds if kinds[name] == "param"]
    labels = _key_width([*params, *kinds], width, statement.line)
    rows = _rows(name, body, labels + len(params))
    return [
        *(Entry(name, [row[:labels] for row in rows]) for name in kinds if kinds[name] == "set"),
        *(Entry(name, [[*row[:labels], row[at]] for row in rows]) for at, name in enumerate(params, labels)),
    ]


def _set(name: str, statement: Statement, labels: int | None) -> Entry:
    head, body = statement.head[1:], statement.body or []
    if head and head[0].text == ":":
        cells = _cells(name, head[1:], body)
        if odd := next((sign for *_, sign in cells if sign.text not in ("+", "-")), None):
            raise MisreadError(f"{name} has {shown(odd.text)} in its matrix. Write + or -.", odd.line)
        # Pyomo puts the column first here, unlike in a parameter's table.
        return Entry(name, [[column, row] for row, column, sign in cells if sign.text == "+"])
    if head and (head[0].text != "[" or head[-1].text != "]" or len(head) < 3):
        raise _unreadable(statement)
    rows: list[Row] = []
    for group, loose in _groups(name, body):
        if group is None:
            rows += _rows(name, loose, labels or 1)
        elif _is_slice(group):
            rows += _filled(name, group, loose)
        elif loose:
            raise DatError(
                f"cannot read {name} at {shown(loose[0].text)}. Write pairs as (u, v).", loose[0].line
            )
        else:
            rows.append(group)
    if body and not rows:
        raise DatError(f"nothing follows the slices of {name}. Put a name * in double quotes.", body[0].line)
    return Entry(name, rows, subscript=[token for token in head[1:-1] if token.text != ","] or None)


def _param(name: str, statement: Statement, width: Width) -> Entry:
    head, body, default = statement.head[1:], statement.body or [], None
    if len(head) >= 2 and head[0].text == "default":
        default, head = head[1], head[2:]
    if transposed := [token.text for token in head[:3]] == ["(", "tr", ")"]:
        head = head[3:]
    if head and head[0].text == ":":
        head = head[1:]
    elif head and not transposed:
        raise _unreadable(statement)
    if head:
        cells = _cells(name, head, body)
        return Entry(name, [[v, u, value] for u, v, value in cells] if transposed else cells, default)
    labels = _key_width([name], width, statement.line)
    if labels == 0:
        if len(body) != 1 and (body or not default):
            raise DatError(f"{name} takes one value, not {len(body)}. Is a `;` missing?", statement.line)
        return Entry(name, [body] if body else [], default)
    rows: list[Row] = []
    for group, loose in _groups(name, body):
        rows += _rows(name, loose, labels + 1) if group is None else _filled(name, group, loose, values=1)
    return Entry(name, rows, default)


def _parts(statement: Statement) -> tuple[list[re.Match[str]], list[str]]:
    """The sets and parameters in the head of a `table` statement, and the labels of its columns."""
    head = "".join(f"{token.text} " for token in statement.head if token.text != ",")
    head, _, labels = head.partition(": ")
    if _TABLE_PART.sub("", head):
        raise _unreadable(statement)
    parts = list(_TABLE_PART.finditer(head))
    count = next((int(part[4][:4]) for part in parts if part[1] == "columns" and part[4]), 1)
    columns = labels.split() or [str(number + 1) for number in range(count)]
    return [part for part in parts if not (part[1] == "columns" and part[4])], columns


def _table(statement: Statement, kinds: dict[str, str]) -> Iterator[Entry]:
    parts, columns = _parts(statement)
    rows = _rows(parts[0][1], statement.body or [], len(columns) or 1)
    sets = {part[1]: part[3].split() for part in parts if kinds[part[1]] == "set"}
    params = [name for name in kinds if name not in sets]
    for name, key, given, _ in (part.groups("") for part in parts):
        wanted = [column for label in key.split() for column in sets.get(label, [label])] + given.split()
        if name in params and not given:  # The column of its name, or else the last ones in turn.
            wanted += [name] if name in columns else columns[params.index(name) - len(params) :][:1]
        if not wanted or not set(wanted) <= set(columns):
            raise DatError(
                f"the table lacks a column of {name}. It has: {' '.join(columns)}.", statement.line
            )
        places = list(map(columns.index, wanted))
        yield Entry(name, [[row[place] for place in places] for row in rows])


def _key_width(candidates: list[str], width: Width, line: int) -> int:
    for name in candidates:
        if (labels := width(name)) is not None:
            return labels
    raise DatError(
        f"the index of {candidates[0]} has no fixed dimension. Use NODES, EDGES or a set with `dimen`.",
        line,
    )


def _groups(name: str, tokens: list[Token]) -> Iterator[tuple[Row | None, Row]]:
    """Each bracketed group, with the tokens that follow it. Those before the first have no group."""
    group: Row | None = None
    loose: Row = []
    rest = iter(tokens)
    for token in rest:
        if token.text not in ("(", "["):
            loose.append(token)
            continue
        yield group, loose
        group, loose = [], []
        for label in rest:
            group.append(label)
            if (mark := next(rest, label).text) != ",":
                break
        if not group or token.text + mark not in ("()", "[]"):
            raise DatError(f"cannot read {name} at this bracket. Write pairs as (u, v).", token.line)
    yield group, loose


def _is_slice(group: Row) -> bool:
    return any(token.text == "*" for token in group)


def _filled(name: str, group: Row, tokens: Row, values: int = 0) -> list[Row]:
    """The slice again and again, with the tokens in place of its stars and then as its values."""
    stars = sum(token.text == "*" for token in group)
    return [
        [next(row) if token.text == "*" else token for token in group] + list(row)
        for row in map(iter, _rows(name, tokens, stars + values))
    ]


def _cells(name: str, columns: Row, body: Row) -> list[Row]:
    """A matrix as rows of three: the labels of a cell's row and column, and the cell."""
    return [
        [label, column, cell]
        for label, *cells in _rows(name, body, len(columns) + 1)
        for column, cell in zip(columns, cells, strict=True)
    ]


def _rows(name: str, tokens: Row, width: int) -> list[Row]:
    if tokens and not width:
        raise DatError(
            f"cannot tell where each row of {name} ends. Name a parameter in the table's header.",
            tokens[0].line,
        )
    rows = [tokens[at : at + width] for at in range(0, len(tokens), width or 1)]
    if rows and len(rows[-1]) < width:
        broken = next((row for row in rows if row[0].line != row[-1].line), rows[-1])
        raise MisreadError(f"each entry of {name} has {width} values, and one lacks some.", broken[0].line)
    return rows


def _unreadable(statement: Statement) -> DatError:
    return DatError(
        "cannot read this statement. Write `set NAME := ... ;` or `param NAME := ... ;`, or a table.",
        statement.line,
    )
