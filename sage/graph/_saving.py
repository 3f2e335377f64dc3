"""The methods of Graph that copy it into a .sgr file."""

import os
from dataclasses import replace
from typing import IO, Self

from .._arguments import PathLike, Size
from .._errors import InputError
from ..storage import _store
from ..storage._contents import Contents, Report
from ..storage.builder import _builder, _order, _update
from ..storage.builder._workspace import Workspace
from ._base import GraphBase

# The format that each suffix other than .sgr stands for. It is "" if Sage reads that format but
# does not write it.
FOREIGN_SUFFIXES = {
    **dict.fromkeys((".el", ".wel", ".txt", ".tsv"), "edge-list"),
    **dict.fromkeys((".csv", ".arrow", ".npz", ".gr", ".gz", ".bz2", ".xz", ".zst"), ""),
    ".parquet": "parquet",
    ".mtx": "matrix-market",
    ".graph": "metis",
    ".metis": "metis",
    ".adj": "ligra",
    ".bin": "gbbs",
    ".sg": "gap",
    ".wsg": "gap",
}


class Saving(GraphBase):
    def save(
        self,
        path: PathLike,
        compress: bool = False,
        *,
        block_size: int = 64,
        memory_limit: Size = None,
        order: str | None = None,
    ) -> None:
        """Write the graph to a .sgr file, which `sage.open` can map.

        Parameters
        ----------
        path : str or path
            The file to write. An existing file is replaced only once the new one is complete. To
            write another format, use `sage.write`.
        compress : bool
            Whether to store the edges in compressed form. Every algorithm runs on a compressed
            file.
        block_size : {64, 128, 256, 512, 1024}
            The number of arcs in each block of a compressed file. A block is always decoded whole.
        memory_limit : int or str, optional
            The most DRAM to use, in bytes or as text such as "2G". The call raises
            `OutOfMemoryError` if it needs more.
        order : {"id", "degree", "locality"}, optional
            The order of the vertices in the new file: by rising id, by falling degree, or with
            neighbours close together. By default every vertex keeps its row, so an array that is
            indexed by row suits both graphs.
        """
        if os.path.splitext(path)[1].lower() in FOREIGN_SUFFIXES:
            raise InputError(
                f"save writes .sgr files; sage.write knows the format of {os.fspath(path)}"
            )
        block_size = _store.block_size_for(compress, block_size)
        _order.check_order(order)
        workspace = Workspace(memory_limit=memory_limit)
        with _store.destination(path, workspace) as file:
            assert file is not None
            self._copy(file, block_size, workspace, order)

    def _copy(
        self, file: IO[bytes], block_size: int, workspace: Workspace, order: str | None = None
    ) -> None:
        contents = self._contents
        if self._adjacency.masks is not None:
            contents = replace(contents, mirrored=self._mirrored, report=Report(self.m, 0, 0))
        _builder.copy(contents, self._adjacency, file, block_size, workspace, order)

    def _write_changed(
        self,
        added: Contents,
        removed: Contents,
        file: IO[bytes],
        block_size: int,
        workspace: Workspace,
    ) -> _update.Counts:
        return _update.write(
            self._contents, self._adjacency, added, removed, file, block_size, workspace
        )

    def _compressed(self) -> Self:
        """A compressed copy of the graph, in a temporary file that has no name."""
        with Workspace() as workspace:
            self._copy(file := workspace.file(), 64, workspace)
            return type(self)(_store.from_file(file))

    def _in_id_order(self, workspace: Workspace) -> Self:
        """This graph, or a temporary copy whose rows follow the ids if this one's do not."""
        if not self.reordered:
            return self
        file = _builder.unnamed_file(self.n + self.arcs, workspace)
        self._copy(file, 0, workspace, "id")
        return type(self)(_store.from_file(file, full=False))
