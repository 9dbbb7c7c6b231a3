"""An extract's objects, through pyosmium."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import osmium
from osmium.osm import NODE, RELATION, WAY

from ...source import Source

UNPLACED = 2**31 - 1  # The coordinate of a node that the extract lacks.
PER_DEGREE = 1e7
_FAILED_QUERY = re.compile(rb"<remark>\s*(runtime error[^<]*)")
_UNVERSIONED = re.compile(rb"<osm(?=[\s>])(?![^>]*\sversion\s*=)")
_DELETED = re.compile(rb"""<([nwr])(?=[^>]*\saction=["']delete)[^>]*\sid=["'](-?\d+)""")


class Relation(NamedTuple):
    id: int
    tags: dict[str, str]
    ways: list[int]
    nodes: list[int]


def tags_of(thing: Any) -> dict[str, str]:
    """They are counted, since pyosmium ends an iteration by a C++ exception, which is slow."""
    return dict(islice(thing.tags, len(thing.tags)))


class Extract:
    """Each kind of object is read in a pass of its own, so the file may have them in any order."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._is_xml = not source.data.startswith(b"\0")
        self._data = source.data
        if self._is_xml:
            if failure := _FAILED_QUERY.search(source.data[-2000:]):  # The file is well formed all the same.
                cause = failure[1].decode(errors="replace").strip(" .\n")
                raise source.error(f"it is cut short, since Overpass failed ({cause}). Download it again.")
            if root := _UNVERSIONED.search(source.data[:2000]):  # libosmium insists on a version.
                self._data = source.data.replace(root[0], root[0] + b' version="0.6"', 1)
        # JOSM keeps what its user has deleted, with a mark that libosmium does not read.
        marked = _DELETED.findall(source.data) if self._is_xml and b"action=" in source.data else []
        self._deleted = {(kind.decode(), int(number)) for kind, number in marked}

    def nodes(self, key: str) -> Iterator[Any]:
        """Those with this key. An object is valid only until the next is asked for."""
        return self._objects(NODE, osmium.filter.KeyFilter(key))

    def ways(self) -> Iterator[Any]:
        """All of them, for `vertices`."""
        return self._objects(WAY, *self._locator)

    def relations(self, key: str, wanted: Callable[[dict[str, str]], bool]) -> list[Relation]:
        """With their members, but for the holes of a multipolygon."""
        found = []
        for relation in self._objects(RELATION, osmium.filter.KeyFilter(key)):
            if wanted(tags := tags_of(relation)):
                members = [(member.type, member.ref) for member in relation.members if member.role != "inner"]
                ways, nodes = ([ref for kind, ref in members if kind == letter] for letter in "wn")
                found.append(Relation(relation.id, tags, ways, nodes))
        return found

    def values(self, key: str) -> Iterator[str]:
        """Of every object that has the key."""
        return (
            thing.tags[key] for thing in self._objects(NODE | WAY | RELATION, osmium.filter.KeyFilter(key))
        )

    def keys(self) -> Iterator[str]:
        tagged = self._objects(NODE | WAY | RELATION, osmium.filter.EmptyTagFilter())
        return (key for thing in tagged for key in tags_of(thing))

    def vertices(self, way: Any) -> list[tuple[int, int, int]]:
        """The id, x and y of each of a way's nodes."""
        found = [(node.ref, (place := node.location).x, place.y) for node in way.nodes]
        if found and min(found)[0] < 0:
            return [(ref, *self._new_nodes.get(ref, (x, y))) for ref, x, y in found]
        return found

    @cached_property
    def _locator(self) -> list[Any]:
        """Overpass's `out geom` has the places in the ways, and the locator would blank them."""
        if self._is_xml and b"<nd " in self.source.data:
            start = self.source.data.index(b"<nd ")
            if b" lat=" in self.source.data[start : self.source.data.find(b">", start)]:
                return []
        self._index = osmium.index.create_map("flex_mem")  # The locator does not keep it alive.
        locator = osmium.NodeLocationsForWays(self._index)
        locator.ignore_errors()
        with self._reading(), osmium.io.Reader(self._buffer(), NODE) as reader:
            if b"LocationsOnWays" in self.source.data[:200]:
                return []
            osmium.apply(reader, locator)
        return [locator]

    @cached_property
    def _new_nodes(self) -> dict[int, tuple[int, int]]:
        """An editor gives negative ids to what has not been uploaded, and the locator holds none of those."""
        return {node.id: (node.location.x, node.location.y) for node in self._objects(NODE) if node.id < 0}

    def _objects(self, kinds: Any, *handlers: Any) -> Iterator[Any]:
        processor: Any = osmium.FileProcessor(self._buffer(), kinds)
        for handler in handlers:
            processor.with_filter(handler)
        with self._reading():
            for thing in processor:
                if thing.visible and not (self._deleted and (thing.type_str(), thing.id) in self._deleted):
                    yield thing

    def _buffer(self) -> Any:
        return osmium.io.FileBuffer(self._data, "osm" if self._is_xml else "pbf")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            raise self.source.error(
                f"cannot be read as OpenStreetMap data ({str(error).rstrip('.')}). It may be cut short: "
                "download it again."
            ) from None
