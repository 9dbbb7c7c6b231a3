"""Data frames that go with a graph. As in a file, the header says which column is which."""

import csv
import sys
from collections.abc import Iterable
from typing import Any

from ..source import Source
from .column_names import end_columns
from .layout import DEMAND, Layout


def is_frame(given: Any) -> bool:
    pandas = sys.modules.get("pandas")  # Whoever holds one has imported it.
    return pandas is not None and isinstance(given, pandas.DataFrame)


def frame_source(frame: Any) -> Source:
    text = frame.to_csv(index=any(frame.index.names), quoting=csv.QUOTE_ALL)
    return Source("The data frame, as CSV", data=text.encode(), has_options=False)


def is_headed_table(given: Any) -> bool:
    """Whether it is a frame of several columns, whose names say what a row is about."""
    if not is_frame(given):
        return False
    names = [str(name) for name in (*filter(None, given.index.names), *given.columns)]
    return len(names) > 1 and bool(end_columns(names) or any(Layout(n).named_labels(names) for n in (1, 2)))


def in_order(keywords: dict[str, Any], nodes: Iterable[Any]) -> dict[str, Any]:
    """The frames of nodes and of demand, which `Problem` reads by position, put in order by their names."""
    found = {}
    if is_frame(table := keywords.get("node_table")):
        found["node_table"] = _by_node(table, set(nodes))
    if is_frame(table := keywords.get("demand")):
        found["demand"] = _by_pair(table)
    return found


def _by_node(frame: Any, nodes: set[Any]) -> Any:
    names, layout = list(map(str, frame.columns)), Layout(1)
    sure = layout.named_labels(names, surely=True)

    spelt = {str(node): node for node in nodes}

    def own(label: Any) -> Any:  # As in a file, the text "7" is the node 7.
        return label if not isinstance(label, str | int) or label in nodes else spelt.get(str(label), label)

    def known(labels: Any) -> int:
        return len(nodes.intersection(own(label) for label in labels.tolist() if not isinstance(label, list)))

    is_indexed = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    usual = known(frame.index if is_indexed or not names else frame.iloc[:, 0])
    for at in layout.named_labels(names):
        if known(frame.iloc[:, at]) > (0 if at in sure else usual):
            return frame.set_index(frame.columns[at]).rename(index=own)
    if is_indexed or not names:
        return (
            frame.rename(index=own).rename_axis(frame.index.name or "node")
            if frame.index.nlevels == 1
            else frame
        )
    return frame.set_index(frame.iloc[:, 0].rename("node")).iloc[:, 1:].rename(index=own)


def _by_pair(frame: Any) -> Any:
    if frame.index.nlevels == 2 and set(frame.index.names).isdisjoint([None, *frame.columns]):
        frame = frame.reset_index()  # `groupby` puts the ends in the index.
    names = list(map(str, frame.columns))
    if not (pairs := end_columns(names)):
        return frame
    ends = [pairs[0].source, pairs[0].target]
    weights = Layout(2, (DEMAND,)).named_values(names).get(DEMAND.role)
    return frame.iloc[:, ends + (weights or [at for at in range(len(names)) if at not in ends])]
