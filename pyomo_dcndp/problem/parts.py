"""What a problem is made of once its keywords are checked: the view that the rest of the package reads."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from ..graph.compiled.jit import Array
from ..graph.labelled import LabelledGraph
from .compact import CompactProblem
from .demand import DemandTable
from .elements import Elements
from .goal import Goal
from .objectives import Objective
from .scenarios.outcomes import Scenarios
from .side_rows import Row
from .variant import Variant


@dataclass(frozen=True, eq=False)
class Parts:
    """Masks and tables are by position in `graph` or in `elements`, and None where the option is not used."""

    graph: LabelledGraph  # As the user knows it. That of `compact` may have more nodes and edges.
    elements: Elements
    protected: Array
    candidates: Array | None
    variant: Variant
    infected: Array | None
    demand: DemandTable | None
    terminals: tuple[Hashable, Hashable] | None  # The source and the target of `path`.
    objective: Objective
    scenarios: Scenarios | None
    compact: CompactProblem
    # The cut-off, penalty and budget as they were given, so that `replace` can work defaults out again.
    stated: Mapping[str, Any]
    notes: tuple[str, ...]
    goal: Goal = Goal()
    model_rows: tuple[Row, ...] = ()  # The side rows of the model that a result came from.
    own_data: Any = None  # What a `.dat` file holds for a user's model: an `OwnData`.
