"""Reading a `.dat` file as inert data, with line numbers.

Pyomo's own parser runs `include` and `load`, ignores a misspelt set, and reads 007 as 7. This one
takes plain `set` and `param` statements and refuses whatever Pyomo would read in some surprising way.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from .. import model_data
from ..errors import InputError, one_of
from ..objectives import OBJECTIVES
from .source import Source, shown

_TOKEN = re.compile(
    r"""(?P<skip>[^\S\n]+|\#[^\n]*)|(?P<lines>\n|/\*.*?\*/)|(?P<unclosed>/\*)
    |(?P<mark>:=|[;(),])|(?P<quoted>"(?:[^"\n]|"")*"|'(?:[^'\n]|'')*')|(?P<bare>[^\s;(),"'\#:]+)|(?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORD = re.compile(r"[^\W\d][\w.+-]*")
_CHOICES = {"metric": OBJECTIVES, "deletes": ("nodes", "edges"), "directed": ("0", "1")}
_COMMENTS = r"(?:\s|\#[^\n]*+|/\*.*?\*/)*+"
_OPENING = re.compile(
    rf"{_COMMENTS}(data\s*;|(set|param)\b[^;:\n]*+\s*+(:[^;\n]*)?:="
    rf"|(include|load|namespace|table)\s[^\n,]*[;{{]\s*(\n|$))",
    re.DOTALL,
)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def is_dat(source: Source) -> bool:
    """By content: other formats use the suffix too."""
    return not source.is_workbook and bool(_OPENING.match(source.text))


def read_dat(source: Source) -> dict[str, Any]:
    """The file's data, in the form of `model_data.to_data`."""
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.data: dict[str, Any] = {}
        self.mentions: list[tuple[Any, int]] = []

    def read(self) -> dict[str, Any]:
        lines: dict[str, int] = {}
        ended = False
        for keyword, *rest in self._statements():
            if ended:
                raise self.source.error("a statement follows `end;`. Move `end;` to the end.", keyword.line)
            if keyword.text in ("data", "end") and not rest:
                ended = keyword.text == "end"
                continue
            name = self._name(keyword, rest)
            if name in lines:
                raise self.source.error(
                    f"{name} was given on line {lines[name]} too. Keep one.", keyword.line
                )
            lines[name] = keyword.line
            self.data[name] = self._value(name, rest[2:], keyword.line)
        if "NODES" in self.data:
            nodes = set(self.data["NODES"])
            for label, line in self.mentions:
                if label not in nodes:
                    raise self.source.error(
                        f"{shown(label)} is not in NODES. Add it there, or correct it.", line
                    )
        if "EDGES" not in self.data:
            raise self.source.error("there is no set EDGES. For a graph with none, write `set EDGES := ;`.")
        return self.data

    def _statements(self) -> Iterator[list[_Token]]:
        statement: list[_Token] = []
        line = 1
        for match in _TOKEN.finditer(self.source.text):
            kind, text = match.lastgroup or "", match[0]
            if kind == "lines":
                line += text.count("\n")
            elif kind == "unclosed":
                raise self.source.error("this comment has no `*/` at its end. Add one.", line)
            elif text == ";":
                if statement:
                    yield statement
                statement = []
            elif kind != "skip":
                statement.append(_Token(kind, text, line))
        if statement:
            raise self.source.error(
                "this statement has no `;` at its end. Is the file cut short?", statement[0].line
            )

    def _name(self, keyword: _Token, rest: list[_Token]) -> str:
        if keyword.text in ("include", "load"):
            raise self.source.error(
                f"`{keyword.text}` is refused, since it can read other files and run SQL. "
                "Put the data in this file.",
                keyword.line,
            )
        if keyword.text not in ("set", "param") or len(rest) < 2 or rest[1].text != ":=":
            raise self.source.error(
                "cannot read this statement. Write `set NAME := ... ;` or `param NAME := ... ;`.",
                keyword.line,
            )
        name = rest[0].text
        try:
            model_data.check_name(name)
        except InputError as error:
            raise self.source.error(str(error), keyword.line) from None
        wanted = "set" if name in model_data.SETS else "param"
        if keyword.text != wanted:
            raise self.source.error(f"{name} is a {wanted}. Write `{wanted} {name}`.", keyword.line)
        if name == "format_version" and [token.text for token in rest[2:]] != [
            str(model_data.FORMAT_VERSION)
        ]:
            raise self.source.error(
                f"this release reads format version {model_data.FORMAT_VERSION} only. Upgrade it.",
                keyword.line,
            )
        if again := next((token for token in rest[2:] if token.text == ":="), None):
            raise self.source.error(f"the statement for {name} has no `;` before here. Add one.", again.line)
        return name

    def _value(self, name: str, tokens: list[_Token], line: int) -> Any:
        if name in model_data.SETS:
            width = model_data.SETS[name]
            if width == 2 and any(token.kind == "mark" for token in tokens):
                tokens = self._unbracketed(name, tokens)
            return [self._key(row, name != "NODES") for row in self._rows(name, tokens, width)]
        if name in model_data.TABLES:
            table: dict[Any, Any] = {}
            for *key_tokens, last in self._rows(name, tokens, model_data.TABLES[name] + 1):
                key = self._key(key_tokens, True)
                if key in table:
                    raise self.source.error(f"{name} is given twice for {shown(key)}. Keep one.", last.line)
                table[key] = (
                    self._label(last) if name == "label" else self._amount(last, f"{name} of {shown(key)}")
                )
            return table
        if len(tokens) != 1:
            raise self.source.error(f"{name} takes one value, not {len(tokens)}. Is a `;` missing?", line)
        if name in ("source", "sink"):
            return self._key(tokens, True)
        if name in _CHOICES:
            try:
                one_of(tokens[0].text.strip("\"'"), _CHOICES[name], f"value of {name}")
            except InputError as error:
                raise self.source.error(str(error), line) from None
        numeric = name in ("beta", "floor", "p", "M") or _NUMBER.fullmatch(tokens[0].text)
        return self._amount(tokens[0], name) if numeric else self._label(tokens[0])

    def _unbracketed(self, name: str, tokens: list[_Token]) -> list[_Token]:
        for place, token in enumerate(tokens):
            wanted = ("(", None, ",", None, ")")[place % 5]
            if (token.text if token.kind == "mark" else None) != wanted or (
                token is tokens[-1] and wanted != ")"
            ):
                raise self.source.error(
                    f"cannot read {name} at {shown(token.text)}. Write pairs as (u, v).", token.line
                )
        return [token for token in tokens if token.kind != "mark"]

    def _rows(self, name: str, tokens: list[_Token], width: int) -> list[list[_Token]]:
        rows = [tokens[at : at + width] for at in range(0, len(tokens), width)]
        if len(tokens) % width:
            broken = next((row for row in rows if row[0].line != row[-1].line), rows[-1])
            raise self.source.error(
                f"each entry of {name} has {width} values, and one lacks some.", broken[0].line
            )
        return rows

    def _key(self, tokens: list[_Token], must_be_nodes: bool) -> Any:
        labels = tuple(map(self._label, tokens))
        if must_be_nodes:
            self.mentions += [(label, tokens[0].line) for label in labels]
        return labels if len(labels) > 1 else labels[0]

    def _label(self, token: _Token) -> int | str:
        text = token.text
        if token.kind == "quoted":
            return text[1:-1].replace(2 * text[0], text[0])
        if _INTEGER.fullmatch(text):
            return int(text)
        if _WORD.fullmatch(text) and text.lower() not in ("true", "false"):
            return text
        raise self.source.error(
            f"Pyomo would not read {shown(text)} as written. If it is a name, put it in double quotes.",
            token.line,
        )

    def _amount(self, token: _Token, what: str) -> float:
        number = float(token.text) if _NUMBER.fullmatch(token.text) else math.nan
        if not 0 <= number < math.inf:
            raise self.source.error(
                f"{what} is {shown(token.text)}. Give a finite number that is 0 or more.", token.line
            )
        return int(token.text) if _INTEGER.fullmatch(token.text) else number
