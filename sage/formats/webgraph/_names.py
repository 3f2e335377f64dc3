"""Files that name a graph's nodes: a name on each line, or an index, a tab and a name."""

import dataclasses
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, InputWarning
from ...storage.builder._allowance import Allowance
from ...storage.ids import _names
from ...storage.ids._ids import Ids
from .._folders import shards
from .._options import Options
from .._source import open_shard, share_of

_INDEXED = r"^(?P<index>[0-9]{1,18}) *\t *(?P<name>(?:[^\t]*[^\t ])?)"
_SEEMS_INDEXED = r'^"?[0-9]+"?(?: *[,;|]| +[^ ])'  # with some other separator than a tab
_SORTING_BYTES = 32  # For each name: its offset in two copies of the text, its place, and its row.


def files(options: Options) -> list[str]:
    given = options.names
    paths = [given] if isinstance(given, str | os.PathLike) else given or []
    return [name for path in paths for name in shards(path)]


def read(options: Options, n: int, allowance: Allowance) -> tuple[Ids, NDArray[np.uint32]]:
    """The ids, and the row of each of the `n` nodes."""
    import pyarrow as pa

    paths = files(options)
    where = paths[0] if len(paths) == 1 else f"{paths[0]}, with the shards after it,"
    parts, indices, count, indexed = [], [], 0, None
    for path, first, lines in _lines(paths, options):
        if indexed is None:
            indexed = any(b"\t" in line for line in lines)
        part = pa.array(lines, pa.large_binary())
        if indexed:
            index, part = _split(path, first, part)
            indices.append(index)
        if (count := count + len(part)) <= n:  # any more are only counted
            parts.append(part)
        allowance.require(0, "reading the names")
    if count != n:
        raise FormatError(f"{where} has {count:,} names, and the graph has {n:,} nodes")
    if n and not indexed and all(map(_seem_indexed, parts)):
        warnings.warn(
            f"every line of {where} starts with a number and a separator, and is read whole as the "
            "name of the next node; if the numbers are indices, put a tab after each",
            InputWarning,
            stacklevel=2,
        )
    size = sum(part.nbytes for part in parts)
    allowance.require(2 * size + _SORTING_BYTES * n, "sorting the names")
    names = pa.chunked_array(parts, pa.large_binary()).combine_chunks()
    del parts
    ids, rows = _names.to_ids(*_names.as_buffers(names), options.ids if n else "string")
    if (repeat := _repeated(ids, rows)) is not None:
        raise FormatError(f"{where} gives the name {repeat!r} to more than one node")
    return ids, _by_index(where, np.concatenate(indices), rows) if indexed else rows


def _lines(paths: list[str], options: Options) -> Iterator[tuple[str, int, list[bytes]]]:
    """Yield runs of trimmed lines, each with its file and the number of its first line.

    The blank lines at the end of a file are dropped.
    """
    for done, path in enumerate(paths):
        own = dataclasses.replace(options, progress=share_of(options.progress, done, len(paths)))
        with ExitStack() as stack:
            shard = open_shard(path, own, stack)
            shard.as_text()
            first, blanks = 1, 0
            for buffer, size in shard.blocks():
                text = bytes(buffer[:size]).rstrip()
                if lines := [line.strip() for line in text.splitlines()]:
                    yield path, first, [b""] * blanks + lines
                    first, blanks = first + blanks + len(lines), 0
                blanks += len(buffer[len(text) : size].splitlines()) - bool(lines)


def _seem_indexed(lines: Any) -> bool:
    """Whether every line starts with a number and some separator other than a tab.

    Such lines are not split, since a name such as "3,4" may be meant.
    """
    import pyarrow.compute as pc

    numbered = pc.match_substring_regex(lines, _SEEMS_INDEXED)
    return bool(pc.all(pc.or_(numbered, pc.equal(pc.binary_length(lines), 0))).as_py())


def _split(path: str, first: int, lines: Any) -> tuple[NDArray[np.int64], Any]:
    """The indices and the names of some lines. Further columns and blank lines are ignored."""
    import pyarrow as pa
    import pyarrow.compute as pc

    fields = pc.extract_regex(lines, _INDEXED)
    odd = np.flatnonzero(pc.and_(fields.is_null(), pc.not_equal(pc.binary_length(lines), 0)))
    if len(odd):
        raise FormatError(
            f"{path}, line {first + odd[0]:,}: expected an index, a tab and a name, "
            "since the names have tabs"
        )
    indices, names = fields.drop_null().flatten()
    return np.asarray(indices.cast(pa.int64())), names


def _repeated(ids: Ids, rows: NDArray[np.uint32]) -> object:
    """A name that several nodes have, or None. Equal names share a row."""
    repeats = np.flatnonzero(np.bincount(rows) > 1)
    return ids.at(repeats[:1]).tolist()[0] if len(repeats) else None


def _by_index(
    where: str, indices: NDArray[np.int64], rows: NDArray[np.uint32]
) -> NDArray[np.uint32]:
    n = len(rows)
    named = np.zeros(n, bool)
    named[indices[indices < n]] = True
    if not named.all():
        raise FormatError(
            f"{where} has no name for node {named.argmin():,}; "
            f"its indices must be 0 to {n - 1:,}, each once"
        )
    ordered = np.empty_like(rows)
    ordered[indices] = rows
    return ordered
