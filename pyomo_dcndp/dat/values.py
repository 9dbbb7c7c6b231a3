"""From statements to checked data, in the form of `schema.to_data`."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import InputError, one_of
from ..problem.objectives import OBJECTIVES
from ..problem.stored import FORMAT_VERSIONS
from . import layouts, schema
from .layouts import Entry, Row
from .statements import DatError, MisreadError, Statement, Token, shown

NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_WORD = re.compile(r"[^\W\d][\w.+-]*")
_CHOICES = {
    "metric": OBJECTIVES,
    "deletes": ("nodes", "edges"),
}
_CHOICES |= dict.fromkeys(schema.SWITCHES, ("0", "1"))
_NODES_IN_KEY = {"node": 1, "edge": 2, "link": 2, "pair": 2}
_TRUTH = {spell(str(truth)): truth for truth in (True, False) for spell in (str, str.lower, str.upper)}


class Declared(NamedTuple):
    """A set or parameter, with the number of labels in a member or a key if that is fixed."""

    keyword: str
    width: int | None


_OURS = {
    **{name: Declared("param", schema.TABLES.get(name, 0)) for name in schema.NAMES},
    **{name: Declared("set", width) for name, width in schema.SETS.items()},
}


class Reader:
    """Takes statements one by one. `own` is what a model declares besides the names of the format.

    If it is None, the model is not known yet, and the statements with other names are kept in `postponed`.
    """

    def __init__(self, own: Mapping[str, Declared] | None) -> None:
        self.own, self.declared = own, {**(own or {}), **_OURS}
        self.data: dict[str, Any] = {}
        self.postponed: list[Statement] = []
        self._lines: dict[Any, int] = {}
        self._sets: dict[str, dict[Any, list[Any]]] = {}
        self._mentions: dict[Any, int] = {}
        self._ended = False

    def take(self, statement: Statement) -> None:
        line = statement.line
        if self._ended:
            raise DatError("a statement follows `end;`. Move `end;` to the end.", line)
        if statement.keyword in ("data", "end") and not statement.head and statement.body is None:
            self._ended = statement.keyword == "end"
            return
        kinds = layouts.names(statement)
        known = [name for name in kinds if name in self.declared or self.own is not None]
        for name in known:
            self._check_name(name, kinds[name], line)
        if len(known) < len(kinds):
            self.postponed.append(statement)
        for entry in layouts.entries(statement, self._width) if known else ():
            if entry.name in known:
                self._store(entry, line)

    def finish(self) -> dict[str, Any]:
        if "NODES" in self.data:
            nodes = set(self.data["NODES"])
            for label, line in self._mentions.items():
                if label not in nodes:
                    raise DatError(f"{shown(label)} is not in NODES. Add it there, or correct it.", line)
        return self.data

    def _width(self, name: str) -> int | None:
        return self.declared[name].width if name in self.declared else None

    def _check_name(self, name: str, keyword: str, line: int) -> None:
        try:
            schema.check_name(name, self.own or ())
        except InputError as error:
            raise DatError(str(error), line) from None
        if keyword != (wanted := self.declared[name].keyword):
            raise DatError(f"{name} is a {wanted}. Write `{wanted} {name}`.", line)

    def _store(self, entry: Entry, line: int) -> None:
        name, (keyword, width) = entry.name, self.declared[entry.name]
        for row in entry.rows if width is not None else ():
            if (labels := len(row) - (keyword == "param")) != width:
                raise MisreadError(f"an entry of {name} has {labels} label(s). Give it {width}.", row[0].line)
        if keyword == "set":
            self._store_set(entry, line)
        elif width != 0:
            self._store_table(entry, line)
        else:
            self._once(name, line)
            given = [token for (token,) in entry.rows if token.text != "."]
            token = given[0] if given else entry.default
            if len(given) > 1 or token is None:
                raise DatError(f"{name} takes one value. Give it one.", line)
            self.data[name] = self._scalar(name, token) if name in _OURS else _own_value(token)

    def _store_set(self, entry: Entry, line: int) -> None:
        name = entry.name
        members = [self._key(name, row) for row in entry.rows]
        if entry.subscript and name in _OURS:
            raise MisreadError(f"{name} is not an indexed set. Write `set {name} := ... ;`.", line)
        if not members and name in schema.NEVER_EMPTY:
            raise MisreadError(f"{name} is empty. List its members, or leave it out.", line)
        key = self._key(name, entry.subscript) if entry.subscript else None
        sets = self._sets.setdefault(name, {})
        if key not in sets or set(sets[key]) != set(members):  # Each table may list the set again.
            self._once(name if key is None else f"{name}[{shown(key)}]", line)
        sets[key] = members
        self.data[name] = members if key is None and len(sets) == 1 else sets

    def _store_table(self, entry: Entry, line: int) -> None:
        name = entry.name
        table = self.data.setdefault(name, schema.Table())
        if entry.default:
            self._once(f"the default of {name}", line)
            table.default = _value(name, entry.default, None)
        for *labels, last in entry.rows:
            if last.text != ".":
                key = self._key(name, labels)
                if key in table:
                    raise DatError(f"{name} is given twice for {shown(key)}. Keep one.", last.line)
                table[key] = _value(name, last, key)

    def _once(self, what: str, line: int) -> None:
        if what in self._lines:
            raise DatError(f"{what} was given on line {self._lines[what]} too. Keep one.", line)
        self._lines[what] = line

    def _key(self, name: str, tokens: Row) -> Any:
        labels = tuple(map(_label if name in _OURS else _own_label, tokens))
        if name in _OURS and name != "NODES":
            count = _NODES_IN_KEY.get(schema.KINDS.get(name, "node"), 0)
            for label, token in zip(labels[:count], tokens, strict=False):
                self._mentions.setdefault(label, token.line)
        return labels if len(labels) > 1 else labels[0]

    def _scalar(self, name: str, token: Token) -> Any:
        if name == "format_version" and token.text not in map(str, FORMAT_VERSIONS):
            raise DatError(
                f"this release reads format versions up to {FORMAT_VERSIONS[-1]}. Upgrade it.", token.line
            )
        if name in schema.ENDS:
            return self._key(name, [token])
        if name in _CHOICES:
            try:
                one_of(token.text.strip("\"'"), _CHOICES[name], f"value of {name}")
            except InputError as error:
                raise DatError(str(error), token.line) from None
        numeric = name in ("beta", "floor", "p", "M") or NUMBER.fullmatch(token.text)
        return _amount(token, name) if numeric else _label(token)


def _value(name: str, token: Token, key: Any) -> Any:
    if name not in _OURS:
        return _own_value(token)
    return _label(token) if name in schema.TEXT_TABLES else _amount(token, name, key)


def _label(token: Token) -> int | str:
    text = token.text
    if token.kind == "quoted":
        return text[1:-1].replace(2 * text[0], text[0])
    if _INTEGER.fullmatch(text):
        return int(text)
    if _WORD.fullmatch(text) and text.lower() not in ("true", "false"):
        return text
    raise DatError(
        f"Pyomo would not read {shown(text)} as written. If it is a name, put it in double quotes.",
        token.line,
    )


def _amount(token: Token, name: str, key: Any = None) -> float:
    number = float(token.text) if NUMBER.fullmatch(token.text) else math.nan
    if not 0 <= number < math.inf:
        what = name if key is None else f"{name} of {shown(key)}"
        raise DatError(f"{what} is {shown(token.text)}. Give a finite number that is 0 or more.", token.line)
    return int(token.text) if _INTEGER.fullmatch(token.text) else number


def _own_label(token: Token) -> Any:
    """Unlike a node, a member of the user's own set may be a decimal number."""
    return _own_value(token) if "." in token.text else _label(token)


def _own_value(token: Token) -> Any:
    if NUMBER.fullmatch(token.text) and math.isfinite(number := float(token.text)):
        return int(number) if "." not in token.text and number.is_integer() else number
    return _TRUTH[token.text] if token.text in _TRUTH else _label(token)
