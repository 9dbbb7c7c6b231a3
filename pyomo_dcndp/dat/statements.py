"""From the text of a `.dat` file to its statements, with line numbers."""

import re
import reprlib
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError

_TOKEN = re.compile(
    r"""[^\S\n]*+(?:(?P<skip>\#[^\n]*|\Z)|(?P<lines>\n|/\*.*?\*/)|(?P<unclosed>/\*)
    |(?P<mark>:=|[;(),:=\[\]{}*])|(?P<quoted>"(?:[^"\n]|"")*"|'(?:[^'\n]|'')*')
    |(?P<bare>[^\s;(),:=\[\]{}*"'\#]+)|(?P<other>.))""",
    re.VERBOSE | re.DOTALL,
)
_BRIEF = reprlib.Repr()
_BRIEF.maxstring = 60
shown = _BRIEF.repr


class DatError(Exception):
    """Something in the file that our reader does not take."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line

    def in_file(self, name: str) -> InputError:
        return InputError(f"{name}{f', line {self.line}' if self.line else ''}: {self}")


class MisreadError(DatError):
    """Pyomo's parser would make wrong data of it, so it is refused there too."""


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Statement(NamedTuple):
    """`keyword head := body ;`"""

    keyword: str
    head: list[Token]
    body: list[Token] | None
    line: int
    in_namespace: bool


def statements(text: str) -> Iterator[Statement]:
    tokens: list[Token] = []
    line, in_namespace = 1, False
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        word = match[kind]
        if kind == "lines":
            line += word.count("\n")
        elif kind == "unclosed":
            raise DatError("this comment has no `*/` at its end. Add one.", line)
        elif word == ";" or (word == "{" and tokens and tokens[0].text == "namespace"):
            in_namespace |= word == "{"
            if tokens:
                yield _statement(tokens, in_namespace)
            tokens = []
        elif word == "}" and in_namespace and not tokens:
            in_namespace = False
        elif kind != "skip":
            tokens.append(Token(kind, word, line))
    if tokens:
        raise DatError("this statement has no `;` at its end. Is the file cut short?", tokens[0].line)


def _statement(tokens: list[Token], in_namespace: bool) -> Statement:
    first = tokens[0]
    at = next((at for at, token in enumerate(tokens) if token.text == ":="), len(tokens))
    return Statement(
        first.text, tokens[1:at], tokens[at + 1 :] if at < len(tokens) else None, first.line, in_namespace
    )
