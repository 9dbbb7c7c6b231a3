"""Facilities and buildings: the nodes, outlines and multipolygons of an extract that have a tag."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely

from ....errors import InputError, nearest
from ...source import Source
from ..layer import Layer
from .extract import Extract
from .outlines import outline, pieces

_NOT_THERE = {"no", "entrance"}  # `building=entrance` is an old way to tag a door.
_AREAS = ("multipolygon", "boundary", "site")  # A relation of type `building` repeats its outline's tags.


def tagged_features(source: Source, query: str, keyword: str) -> tuple[Layer, tuple[str, str]]:
    """Those with `KEY=VALUE,VALUE`, or with any value of `KEY`; and what one and several are called."""
    is_buildings = query.strip() == "buildings"
    key, equals, listed = (part.strip() for part in ("building" if is_buildings else query).partition("="))
    if not key or (keyword == "population" and not (equals or is_buildings)):
        raise source.error(
            f"--{keyword} {query} is not a file, a column or a tag. Give `buildings`, or KEY=VALUE."
        )
    wanted = {value.strip() for value in listed.split(",")} if equals and listed != "*" else set()

    def matches(value: str) -> bool:
        return not wanted.isdisjoint(_values(value)) if wanted else value not in _NOT_THERE

    extract = Extract(source)
    found = [feature for feature in _features(extract, key, matches) if feature[2] is not None]
    present = {value for _, tags, _ in found for value in _values(tags[key])}
    if not found or wanted - present:
        raise _no_match(extract, key, min(wanted - present, default=None), keyword)
    ids, tags, shapes = zip(*found, strict=True)
    records = [{"name": some["name"]} if "name" in some else {} for some in tags]
    word = min(wanted).replace("_", " ") if len(wanted) == 1 and wanted != {"yes"} else ""
    words = word, "buildings" if key == "building" else "places"
    areas = np.array(shapes, object)
    is_cut_open = shapely.get_dimensions(areas) == 1  # A layer of nothing but lines would be refused.
    areas[is_cut_open] = shapely.buffer(areas[is_cut_open], 1e-9, quad_segs=1)
    return Layer(areas, records, list(ids), True, []), words


def _features(
    extract: Extract, key: str, matches: Callable[[str], bool]
) -> Iterator[tuple[str, dict[str, str], Any]]:
    def kept(tags: Any) -> dict[str, str]:
        return {name: tags[name] for name in (key, "name") if name in tags}

    for node in extract.nodes(key):
        if matches(node.tags[key]) and node.location.valid():
            yield f"node {node.id}", kept(node.tags), shapely.points(node.lon, node.lat)
    relations = extract.relations(key, lambda tags: tags.get("type") in _AREAS and matches(tags[key]))
    members: dict[int, list[Any]] = {way: [] for relation in relations for way in relation.ways}
    counted = {way for relation in relations if relation.tags["type"] != "site" for way in relation.ways}
    for way in extract.ways():
        if way.id in members:
            members[way.id] = pieces(extract.vertices(way))
        # Older multipolygons have their tags on the outer way too.
        if way.id not in counted and (value := way.tags.get(key)) is not None and matches(value):
            yield f"way {way.id}", kept(way.tags), outline(pieces(extract.vertices(way)))
    for relation in relations:
        parts = [part for way in relation.ways for part in members[way]]
        yield f"relation {relation.id}", kept(relation.tags), outline(parts)


def _values(text: str) -> list[str]:
    return [value.strip() for value in text.split(";")]


def _no_match(extract: Extract, key: str, value: str | None, keyword: str) -> InputError:
    counts = Counter(value for text in extract.values(key) for value in _values(text))
    if counts:
        tag, hint, what = f"{key}={value or '*'}", nearest(value or "", counts), f"values of {key}"
    else:
        counts = Counter(extract.keys())
        tag, hint, what = key, nearest(key, counts), "keys"
    some = ", ".join(f"{name} ({count:,})" for name, count in counts.most_common(25))
    return extract.source.error(
        f"nothing with a place has the tag {tag} (given in --{keyword}).{hint} Its "
        f"{'commonest ' * (len(counts) > 25)}{what} are: {some}."
    )
