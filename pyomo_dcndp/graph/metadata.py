"""What a source says about its network as a whole: units, words, and whom to credit."""

import re
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

TO_FACILITY, FROM_FACILITY = PATHS = ("to-facility", "from-facility")
OSM_CREDIT = "© OpenStreetMap contributors (ODbL, openstreetmap.org/copyright)"
# By the last word of a column's name, as in `length_km`.
_UNIT_WORDS = {
    word: unit
    for unit, words in {
        "m": "m metres meters",
        "km": "km kilometres kilometers",
        "mi": "mi miles",
        "ft": "ft feet",
        "s": "s sec secs seconds",
        "min": "mins minutes",
        "h": "hr hrs hours",
    }.items()
    for word in words.split()
}


@dataclass(frozen=True)
class Metadata:
    """It stays with a problem, and with its saved results."""

    node_word: str = "node"  # Singular, with a regular plural: junction, corner.
    link_word: str = "edge"  # Likewise: pipe, road.
    facility_word: str = ""  # Singular: school, reservoir.
    population_word: str = ""  # Plural: people, buildings.
    units: dict[str, str] = field(default_factory=dict)  # By column, where the source gives one.
    categories: dict[str, list[str]] = field(default_factory=dict)  # By column: all that the format allows.
    paths: str = TO_FACILITY  # Which way a facility serves, unless the user says.
    whole_roads: bool = False  # Whether runs of links are deleted whole, unless the user says.
    credit: str = ""  # A line that the data's licence asks for.
    columns: dict[str, str] = field(default_factory=dict)  # By option, such as `length`: the column it named.

    def unit_of(self, option: str) -> str | None:
        """The unit of `length`, `population` or `costs`, if the source or the name of the column says."""
        if (column := self.columns.get(option)) is None:
            return None
        words = re.findall(r"[a-z]+", column.lower())
        is_rate = "per" in words or "/" in column
        return self.units.get(column) or (_UNIT_WORDS.get(words[-1]) if words and not is_rate else None)

    def using(self, **options: Any) -> Self:
        """With the columns that these options name. A mapping is taken to hold the same column as before."""
        named = {option: value for option, value in options.items() if isinstance(value, str)}
        kept = {
            option: name for option, name in self.columns.items() if options.get(option, name) is not None
        }
        return replace(self, columns=kept | named)

    def to_json(self) -> dict[str, Any]:
        """The fields that differ from the defaults; ``Metadata(**fields)`` is the way back."""
        usual = asdict(Metadata())
        return {name: value for name, value in asdict(self).items() if value != usual[name]}
