"""A file's data for the user's own sets and parameters, kept with the problem until its model is built."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, InputWarning
from ..problem import Problem
from . import layouts, schema
from .statements import DatError, Statement
from .values import Declared, Reader


class LackingDataWarning(InputWarning):
    """A model declares a set or parameter that got no values."""


@dataclass(frozen=True)
class OwnData:
    """Statements that only a model can explain, since it knows how many labels a key has."""

    file: str
    statements: list[Statement]
    edges: frozenset[tuple[Hashable, ...]]  # Each in the order in which the file has its ends.
    real_labels: dict[Hashable, Hashable]

    @property
    def names(self) -> list[str]:
        given = (name for statement in self.statements for name in layouts.names(statement))
        return [name for name in dict.fromkeys(given) if name not in schema.NAMES]

    def check_names(self, own: Collection[str]) -> None:
        for statement in self.statements:
            for name in layouts.names(statement):
                try:
                    schema.check_name(name, own)
                except InputError as error:
                    raise DatError(str(error), statement.line).in_file(self.file) from None

    def read(self, own: Mapping[str, Declared]) -> dict[str, Any]:
        """The data, for a model that declares these names. Any other name is refused."""
        reader = Reader(own)
        try:
            for statement in self.statements:
                reader.take(statement)
        except DatError as error:
            raise error.in_file(self.file) from None
        return {name: self._relabelled(reader.data[name]) for name in self.names}

    def data_for(self, problem: Problem, own: Mapping[str, Declared]) -> dict[str, Any]:
        """All the data. Undirected edges are turned as in the file, since its own keys follow that."""
        data = schema.to_data(problem)

        def written(edge: Any) -> Iterable[Any]:
            orders = (edge, (edge[1], edge[0], *edge[2:]))
            return [ends for ends in orders if ends in self.edges] or [edge]

        for name, given in data.items():
            if not problem.directed and schema.KINDS.get(name) in ("edge", "link"):
                turned = {ends: edge for edge in given for ends in written(edge)}
                is_set = name in schema.SETS
                data[name] = list(turned) if is_set else {ends: given[edge] for ends, edge in turned.items()}
        return data | self.read(own)

    def _relabelled(self, value: Any) -> Any:
        if not self.real_labels:
            return value
        if isinstance(value, dict):
            table = schema.Table({self._relabelled(key): self._relabelled(value[key]) for key in value})
            table.default = getattr(value, "default", None)
            return table
        if isinstance(value, list | tuple):
            return type(value)(map(self._relabelled, value))
        return self.real_labels.get(value, value)
