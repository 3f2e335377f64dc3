"""A matrix from scipy.sparse.save_npz, or in arrays named adj_*. A rectangular one is bipartite."""

import math
import operator
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ...storage._contents import Batch, EdgeStream, tails_at
from ...storage._weights import as_float64
from .._declared import checked_offsets, checked_rows, declared
from .._options import Options
from .._plan import Plan
from .._source import Shard
from ..typed._numpy import read_header

_STEP = 1 << 18


class _Member:
    """One array of the archive, which is read from its front."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._file = archive.open(f"{name}.npy")
        shape, _, self.dtype = read_header(self._file)
        self.size, self.shape = math.prod(shape), shape

    def read(self, count: int) -> NDArray[Any]:
        return np.frombuffer(self._file.read(count * self.dtype.itemsize), self.dtype, count)


def read(shard: Shard, options: Options) -> EdgeStream:
    """Read the matrix. Repeated entries add up, as they do in SciPy."""
    parts = _parts(shard.name)
    directed, weighted, ids = next(parts)
    plan = Plan("npz", sides=None if directed is None else ("row", "column"))
    if directed is None and options.directed is False and weighted and not options.bipartite:
        parts = _noting_repeats(parts, shard, options)
        return EdgeStream(parts, directed, weighted, ids, plan=plan)
    return EdgeStream(parts, directed, weighted, ids, repeats="add", plan=plan)


def _noting_repeats(batches: Iterator[Batch], shard: Shard, options: Options) -> Iterator[Batch]:
    """Pass the batches on, and warn if the matrix may repeat an entry.

    In an undirected graph, [i, j] and [j, i] are one edge, so repeats cannot simply be added up.
    There are surely none if the entries rise strictly, by row or by column.
    """
    lasts: list[Any] = [np.empty(0, np.uint64)] * 2
    for batch in batches:
        for at, (major, minor) in enumerate((batch[:2], batch[1::-1])):
            if lasts[at] is not None:
                keys = np.append(lasts[at], major.astype(np.uint64) << np.uint64(32) | minor)
                lasts[at] = keys[-1:] if (keys[1:] > keys[:-1]).all() else None
        if lasts[0] is None and lasts[1] is None:
            options.ledger.warn(
                f"{shard.name} may repeat entries, which add up in SciPy but follow duplicates= "
                "(--duplicates) with directed=False; call sum_duplicates() before saving it"
            )
        yield batch


def _parts(name: str) -> Iterator[Any]:
    """Yield the stream's direction, whether it is weighted, and its ids; then yield its batches."""
    try:
        with zipfile.ZipFile(name) as archive:
            yield from _matrix(name, archive)
    except (FormatError, MemoryError):
        raise
    except Exception as error:  # zipfile and NumPy meet damage with a dozen kinds
        raise FormatError(f"{name} is not a sound CSR, CSC or COO matrix: {error}") from None


def _matrix(name: str, archive: zipfile.ZipFile) -> Iterator[Any]:
    members = archive.namelist()
    stem = next((x for x in ("adj_", "adj_matrix.") if f"{x}indptr.npy" in members), "")
    if not stem and "format.npy" not in members:
        raise FormatError(
            f"{name} holds the arrays {[each.removesuffix('.npy') for each in members]!r:.200}, as "
            "numpy.savez writes them, and not a matrix from scipy.sparse.save_npz; save the edges "
            "with numpy.save, or load them and use Graph.from_edges"
        )
    form = "csr" if stem else _Member(archive, "format").read(1).astype(str)[0]
    height, width = _Member(archive, stem + "shape").read(2).tolist()
    if form not in ("coo", "csr", "csc", "bsr"):
        raise ValueError(f"its format is {str(form)!r}")
    if min(operator.index(height), operator.index(width)) < 0:
        raise ValueError(f"its shape is {height} x {width}")
    values = _Member(archive, stem + "data")
    tall, wide = values.shape[1:] if form == "bsr" else (1, 1)  # A stored entry is such a block.
    count, most = values.size // (tall * wide), max(1, _STEP // (tall * wide))
    shift, weighted = height if height != width else 0, values.dtype != bool
    yield False if shift else None, weighted, declared(name, shift + width, 0)
    if form == "coo":
        rows, columns = _Member(archive, "row"), _Member(archive, "col")
    else:
        rows, columns = _Member(archive, stem + "indptr"), _Member(archive, stem + "indices")
        offsets = checked_offsets(name, rows.read(rows.size), count)
    tails = {"coo": count, "csc": width + 1}.get(form, height // tall + 1)
    if (rows.size, columns.size) != (tails, count):
        raise ValueError("the lengths of its arrays do not agree")
    for start in range(0, count, most):
        step = min(most, count - start)
        u = rows.read(step) if form == "coo" else tails_at(offsets, start, step)
        u, v = (columns.read(step), u) if form == "csc" else (u, columns.read(step))
        data = values.read(step * tall * wide)
        if tall * wide > 1:  # Zeros fill out the blocks.
            block, i, j = data.reshape(step, tall, wide).nonzero()
            u, v = u[block].astype(np.int64) * tall + i, v[block].astype(np.int64) * wide + j
            data = data[data != 0]
        weights = as_float64(data) if weighted else None
        yield Batch(checked_rows(name, u, height), checked_rows(name, v, width) + shift, weights)
