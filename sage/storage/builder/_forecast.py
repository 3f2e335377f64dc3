"""Refusing a conversion early, if what has been read so far shows that the rest will not fit."""

import errno
import os
import shutil
import tempfile
from collections.abc import Callable

from ..._errors import FileError
from ...engine.layouts.adjacency import Adjacency
from .._contents import Contents
from ..ids._ids import Ids, StringIds
from . import _keys
from ._runs import Keyed
from ._sorter import ArcSorter
from ._workspace import Workspace

_SURELY_FREE = 1 << 20  # bytes, which are not worth asking about
# An estimate may be high, so only a share of it must fit, which rises as the source is read.
_FIRST_SHARE, _LAST_SHARE = 0.65, 0.95
_SAMPLE = 1 << 16  # keys that are coded to see how well they compress
_COMPRESSED_SHARE = 0.6  # A compressed file takes about this share of what sorted runs do,
_LEAST_ARC_BYTES = 0.25  # and at least this much for each arc.
_FEW_REPEATS = 0.01


class Forecast:
    """A build's temporary files shrink as its file grows, so a disk must hold the larger."""

    def __init__(
        self, workspace: Workspace, directed: bool, weighted: bool, compress: bool
    ) -> None:
        self._workspace, self._directed = workspace, directed
        self._weighted, self._compress = weighted, compress
        self._temp = workspace.folder or tempfile.gettempdir()
        self._folder = workspace.destination or self._temp
        self._vertices = self._id_bytes = 0

    def of_vertices(self, n: int, ids: Ids | None = None) -> None:
        self._vertices = n
        if isinstance(ids, StringIds):
            self._id_bytes = ids.offsets.nbytes + ids.text.nbytes
        size = (16 if self._compress else 8) * n
        self._workspace.allowance.require(size, f"the offsets of {n:,} vertices")

    def of_spill(self, size: int) -> None:
        self._require(size / self._workspace.share_read, 0, size)

    def of_copy(self, graph: Contents, adjacency: Adjacency) -> None:
        """Judge a graph that will be much like this one."""
        self.of_vertices(graph.ids.n, graph.ids.rising)
        size = adjacency.arcs * (_LEAST_ARC_BYTES if self._compress else 4) * (1 + self._directed)
        if adjacency.masks is None and bool(graph.out.block_size) == self._compress:
            size = sum(array.nbytes for array in adjacency.arrays)
        self._require(0, size + self._id_bytes, 0)

    def watch(self, sorter: ArcSorter, both_ways: bool, count: Callable[[], int] | None) -> None:
        """Judge by each buffer that is sorted. Any `count` gives the vertices so far."""

        def judge(part: Keyed) -> None:
            share = self._workspace.share_read
            if 8 * sorter.kept / share < _SURELY_FREE or not len(part.keys):
                return
            if count is not None:
                self.of_vertices(count())
            sample = part.cut(len(part.keys) // 2).cut(0, _SAMPLE)
            code, _ = self._workspace.run(_keys.pack, sample.keys, None, _keys.LONGEST_CHUNK, True)
            each, written = len(code) / len(sample.keys), sum(run.size for run in sorter.runs)
            temp = (written + each * len(part.keys)) / share if written or share < 1 else 0
            given = (sorter.edges - sorter.self_loops) * (1 + both_ways)
            is_known = sorter.was_sorted or not temp
            # Repeats that lie in different runs have not been seen yet.
            arcs = sorter.kept / share * (is_known or sorter.kept > (1 - _FEW_REPEATS) * given)
            if both_ways and temp:
                arcs /= 2  # The source may list each edge twice.
            arc_bytes = _COMPRESSED_SHARE * each if is_known else _LEAST_ARC_BYTES
            side = arcs * ((arc_bytes if self._compress else 4) + self._weighted)
            side += self._vertices * (3 if self._compress else 8)
            self._require(temp, (1 + self._directed) * side + self._id_bytes, written)

        sorter.on_sorted = judge

    def _require(self, temp: float, file: float, taken: int) -> None:
        if max(temp, file) < _SURELY_FREE:
            return
        share = _FIRST_SHARE + (_LAST_SHARE - _FIRST_SHARE) * self._workspace.share_read
        is_shared = os.stat(self._temp).st_dev == os.stat(self._folder).st_dev
        needs = [(self._temp, temp), (self._folder, file)]
        for folder, size in [(self._folder, max(temp, file))] if is_shared else needs:
            usage = shutil.disk_usage(folder)
            free = usage.free + (taken if is_shared or folder == self._temp else 0)
            if usage.total and share * size > free:
                raise FileError(
                    errno.ENOSPC,
                    f"the conversion would take about {size:,.0f} bytes of disk in {folder}, and "
                    f"{free:,} are free: about {file:,.0f} for the graph, and {temp:,.0f} for "
                    "temporary files before it; free some space, or use another disk for the graph "
                    "or for temp_dir= (--temp-dir)"
                    + ("" if self._compress else ", or try compress=True (--compress)"),
                    folder,
                )
