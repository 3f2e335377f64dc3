"""A folder of the Open Graph Benchmark. Its graphs all count from 0, and are read side by side."""

import glob
import os
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ...storage._contents import Batch, EdgeStream
from .._declared import declared, require_count
from .._options import Options
from .._source import open_shard
from ..packed._folders import Paths
from ._numbers import read_lines

_FILES = ("edge.csv", "num-node-list.csv", "num-edge-list.csv")


def files(source: Paths, options: Options) -> list[str] | None:
    """The three files, if the source is such a folder or its raw/, or the edges of many graphs."""
    if options.format not in (None, "ogb") or not isinstance(source, str | os.PathLike):
        return None
    path = os.fspath(source)
    is_file = os.path.basename(path).startswith(_FILES[0])
    for folder in [os.path.dirname(path)] if is_file else [path, os.path.join(path, "raw")]:
        found = [glob.glob(os.path.join(glob.escape(folder), name + "*")) for name in _FILES]
        if all(found) and (not is_file or options.format or len(_counts(min(found[1]))) > 1):
            return [path if is_file else min(found[0]), min(found[1]), min(found[2])]
        if os.path.isfile(os.path.join(folder, "triplet-type-list.csv.gz")) and not is_file:
            raise FormatError(f"{path} has several kinds of edge; name one folder of relations/")
    if options.format:
        raise FormatError(f"{path} is not a folder with {', '.join(_FILES)}, as OGB's raw/ is")
    return None


def _counts(path: str) -> NDArray[Any]:
    with ExitStack() as stack:
        parts = read_lines(open_shard(path, Options(), stack))
        found = [lines.rows(lines.values, lines.table(1)[1], 0, 2**32) for lines in parts]
    return np.concatenate(found).astype(np.int64)


def read(paths: list[str], options: Options) -> EdgeStream:
    sizes, edges = _counts(paths[1]), _counts(paths[2]).cumsum()
    require_count(paths[1], "graphs", len(sizes), len(edges))
    ids, firsts = declared(paths[1], int(sizes.sum()), 0), sizes.cumsum() - sizes

    def batches() -> Iterator[Batch]:
        seen, total = 0, int(edges[-1:].sum())
        with ExitStack() as stack:
            for lines in read_lines(open_shard(paths[0], options, stack), has_commas=True):
                entries, at = lines.table(2)
                graph = edges.searchsorted(seen + np.arange(len(at)), "right")
                lines.require(graph < len(edges), f"more than the {total:,} edges declared", at)
                inside = (entries.min(axis=1) >= 0) & (entries.max(axis=1) < sizes[graph])
                lines.require(inside, "the vertex is not one of its graph's", at)
                u, v = (lines.rows(ends + firsts[graph], at, 0, ids.n) for ends in entries.T)
                yield Batch(u, v, None)
                seen += len(at)
        require_count(paths[0], "edges", seen, total)

    return EdgeStream(batches(), False, False, ids)
