"""The sections of an .inp file, and the values on their lines."""

import math
import re
from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

from ....errors import InputError
from ...source import Source, shown

_NAMES = (
    "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS STATUS PATTERNS CURVES COORDINATES VERTICES "
    "TAGS CONTROLS RULES ENERGY EMITTERS LEAKAGE QUALITY SOURCES REACTIONS MIXING TIMES REPORT OPTIONS "
    "LABELS BACKDROP ROUGHNESS END"
).split()


class Line(NamedTuple):
    source: Source
    number: int
    words: list[str]

    def error(self, message: str) -> InputError:
        return self.source.error(message, self.number)

    def word(self, at: int, what: str) -> str:
        if at >= len(self.words):
            raise self.error(f"{shown(' '.join(self.words))} lacks {what}. Add it.")
        return self.words[at]

    def value(self, at: int, what: str) -> float:
        word = self.word(at, what)
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not abs(value) < 1e150:
            raise self.error(f"{what} is {shown(word)}. Write a number, with a point for its decimals.")
        return value

    def keyword(self, at: int, *choices: str) -> str | None:
        """The choice that the word starts with, in any case."""
        word = self.words[at].upper() if -len(self.words) <= at < len(self.words) else ""
        return next((choice for choice in choices if word.startswith(choice)), None)

    def known(self, at: int, ids: Container[str], what: str) -> str:
        if (word := self.word(at, f"its {what}")) not in ids:
            raise self.error(f"there is no {what} {shown(word)}. Correct the line, or add the {what}.")
        return word


Sections = dict[str, list[Line]]


def read_sections(source: Source) -> Sections:
    sections: Sections = defaultdict(list)
    name = "TITLE"
    for number, line in source.content_lines(";"):
        if heading := re.match(r"\[(\w*)\]?", line):
            spelt = heading[1].upper()
            found = next((known for known in _NAMES if known.startswith(spelt) and known[:4] in spelt), None)
            if found is None and name != "TITLE":
                raise source.error(f"{shown(line)} is not a section of an EPANET file. Correct it.", number)
            name = found or name
            sections.setdefault(name, [])
            if name == "END":
                break
        elif words := re.findall(r'"([^"]+)"|(\S+)', line.partition(";")[0]):
            sections[name].append(Line(source, number, [quoted or bare for quoted, bare in words]))
    return sections
