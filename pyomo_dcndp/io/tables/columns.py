"""Numbering the labels of a large table at once, rather than one at a time."""

import numpy as np

from ...graph.compiled.jit import Array

_CHUNK = 4096
_LONGEST_COMPARED = 1000  # Bytes of a label; the comparison takes 24 times the memory of a chunk's text.


def numbered_labels(cells: list[str]) -> tuple[list[str], Array]:
    """The different texts in order of first appearance, and each cell's position among them.

    Sorting the hashes is quicker than a dictionary too large for the cache. Texts with one hash are caught
    by comparison, and then the dictionary decides.
    """
    # Each key carries its cell's place in the low bits, since a plain sort is quicker than `argsort`.
    bits = len(cells).bit_length()
    keys = np.fromiter(map(hash, cells), np.int64, len(cells)) << bits | np.arange(len(cells))
    keys.sort()
    order, hashes = keys & ((1 << bits) - 1), keys >> bits
    starts = np.flatnonzero(np.r_[True, hashes[1:] != hashes[:-1]])
    firsts = order[starts]
    positions = np.empty(len(cells), np.int32)
    positions[order] = np.repeat(np.argsort(np.argsort(firsts)), np.diff(starts, append=len(cells)))
    # Copied so as to lie together in memory. No text holds a NUL.
    joined = "\0".join(map(cells.__getitem__, np.sort(firsts).tolist()))
    labels = joined.split("\0")
    if not _surely_spell(joined, positions, cells):
        labels = list(dict.fromkeys(cells))
        positions[:] = list(map({label: at for at, label in enumerate(labels)}.__getitem__, cells))
    return labels, positions.astype(np.int64)


def _surely_spell(joined: str, positions: Array, cells: list[str]) -> bool:
    """Whether each cell is the label at its position. As bytes, the labels fit in the cache."""
    letters = np.frombuffer(f"{joined}\0".encode(errors="surrogatepass"), np.uint8)
    stops = np.flatnonzero(letters == 0) + 1
    spans = np.column_stack([stops, np.diff(stops, prepend=0)]).astype(np.int32)
    if spans[:, 1].max() > _LONGEST_COMPARED:
        return False
    for start in range(0, len(cells), _CHUNK):
        stop, size = spans.take(positions[start : start + _CHUNK], axis=0).T
        filled = np.cumsum(size)
        spelt = letters.take(np.repeat(stop - filled, size) + np.arange(filled[-1]))
        if spelt[:-1].tobytes() != "\0".join(cells[start : start + _CHUNK]).encode(errors="surrogatepass"):
            return False
    return True
