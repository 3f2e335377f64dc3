"""An array from numpy.save: edges in its rows or its columns, or an adjacency matrix."""

import functools
import io
import math
import warnings
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, file_errors
from ...storage._contents import Batch, EdgeStream, Item, Vertices
from ...storage._weights import as_float64
from .._options import Options
from .._plan import Plan
from .._source import BLOCK, Shard
from ..delimited import _matrix
from ..tables._table import SAMPLE, Part, Table

MAGIC = b"\x93NUMPY"
_WIDEST_EDGE = 3  # source, target, weight
_STEP = 1 << 18  # rows in a part, unless they are long


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """Read an array's shape, whether it is in Fortran's order, and its type."""
    npy = np.lib.format
    with warnings.catch_warnings(action="ignore"):  # NumPy warns of a header that Python 2 wrote.
        is_first_version = npy.read_magic(file) == (1, 0)
        return (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(file)


class _Array:
    """The header of a .npy file, and a way to read its items in the order in which they lie."""

    def __init__(self, shard: Shard) -> None:
        self.name, head = shard.name, io.BytesIO(shard.raw_head)
        try:
            self.shape, self.is_fortran, self.dtype = read_header(head)
        except Exception as error:  # NumPy meets a damaged header with half a dozen kinds
            raise FormatError(f"{self.name} is not a sound .npy file: {error}") from None
        self._start = head.tell()
        if self.dtype.hasobject:
            raise FormatError(
                f"{self.name} holds pickled objects, which could run any code and are never "
                "loaded; save the array as numbers, or with astype(str)"
            )
        size = self._start + math.prod(self.shape) * self.dtype.itemsize
        if size != shard.size or min(self.shape, default=0) < 0 or not self.dtype.itemsize:
            raise FormatError(
                f"{self.name} is truncated or damaged, or holds several arrays: "
                f"its header describes {size:,} bytes, and it has {shard.size:,}"
            )

    def read(self, start: int, count: int) -> NDArray[Any]:
        with file_errors("read", self.name):
            offset = self._start + start * self.dtype.itemsize
            found = np.fromfile(self.name, self.dtype, count, offset=offset)
        if len(found) < count:
            raise FormatError(f"{self.name} has become shorter since it was opened")
        return found


def is_matrix(shard: Shard, options: Options) -> bool:
    if options.format is not None or options.columns is not None:
        return bool(options.format == "matrix")
    array = _Array(shard)
    if len(array.shape) != 2 or array.shape[0] != array.shape[1]:
        return False
    is_wide = array.shape[0] > _WIDEST_EDGE or array.dtype.kind == "b"
    if array.dtype.kind in "iuf":
        options.ledger.warn(
            f"{shard.name} is square, and is read as "
            f"{'an adjacency matrix' if is_wide else 'an edge in each row'}; format='matrix' "
            "(--format matrix) says that it is a matrix, and columns= (--columns) that it is edges"
        )
    return is_wide and array.dtype.kind in "biuf"


def read_matrix(shard: Shard, options: Options) -> EdgeStream:
    """Entry [i, j] is the arc from i to j, unless it is 0."""
    array = _Array(shard)
    if len(array.shape) != 2 or array.dtype.kind not in "biuf" or not all(array.shape):
        raise FormatError(f"{shard.name} is no matrix of numbers: {array.shape}, {array.dtype}")
    (height, width), size = array.shape, math.prod(array.shape)
    _matrix.require_square(shard.name, height, width, options)

    def pieces() -> Iterator[tuple[int, NDArray[Any]]]:
        return ((at, array.read(at, min(_STEP, size - at))) for at in range(0, size, _STEP))

    weighted = options.weighted
    if weighted is None:
        weighted = any(((values != 0) & (values != 1)).any() for _, values in pieces())
    sides = _matrix.sides_of(options)

    def batches() -> Iterator[Item]:
        yield sides
        yield from (Vertices(np.arange(height), sides.tail), Vertices(np.arange(width), sides.head))
        for start, values in pieces():
            if not np.isfinite(values).all():
                raise FormatError(f"{shard.name} has an entry that is not a finite number")
            at = np.flatnonzero(values)
            u, v = np.unravel_index(start + at, array.shape, "F" if array.is_fortran else "C")
            yield Batch(u.copy(), v.copy(), as_float64(values[at]) if weighted else None)

    return _matrix.as_stream(batches(), bool(weighted), options)


def _is_turned(array: _Array, options: Options) -> bool:
    """Whether each column is an edge, as in PyTorch Geometric's edge_index."""
    height, width = array.shape
    if height == 2 and width == _WIDEST_EDGE and options.columns is None:
        options.ledger.warn(
            f"{array.name} is read as two weighted edges, which columns=(0, 1, 2) confirms; "
            "if it is an edge_index of three edges, save its transpose"
        )
    if width > _WIDEST_EDGE and height == _WIDEST_EDGE and options.columns is None:
        options.ledger.warn(
            f"{array.name} is read as a row each of sources, targets and weights; "
            "if each row is an edge, name the ends in columns= (--columns)"
        )
        return True
    return height == 2 and (width > _WIDEST_EDGE or width < 2)


def table(shard: Shard, options: Options) -> Table:
    import pyarrow as pa

    from ..tables import _cells

    array = _Array(shard)
    fields = array.dtype.names
    if len(array.shape) != (1 if fields else 2):
        raise FormatError(
            f"{shard.name} has the shape {array.shape}; an array of edges is m x 2, m x 3 or "
            "2 x m, or has m records"
        )
    is_turned = not fields and _is_turned(array, options)
    count, width = (array.shape[0], len(fields)) if fields else array.shape[:: 1 - 2 * is_turned]
    if not count:
        width = min(width, _WIDEST_EDGE)
    row_bytes = array.dtype.itemsize * (1 if fields else max(1, width))
    step = max(1, min(_STEP, BLOCK // row_bytes))

    def column(at: int, start: int, most: int) -> Any:
        rows = min(most, count - start)
        if fields:
            values = array.read(start, rows)[fields[at]]
        elif is_turned != array.is_fortran:
            values = array.read(at * count + start, rows)
        else:
            values = array.read(start * width, rows * width)[at::width]
        return _as_arrow(np.ascontiguousarray(values, values.dtype.newbyteorder("=")))

    @functools.cache
    def sample(at: int) -> list[str]:
        try:
            return _cells.as_sample(column(at, 0, min(step, SAMPLE)))
        except (pa.ArrowException, UnicodeError):
            return ["?"]  # Reading it, if it is chosen, says what is wrong.

    def part(start: int) -> Part:
        return Part(lambda at: column(at, start, step), lambda row: start + row + 1)

    def parts(plan: Plan) -> Iterator[Part]:
        return map(part, range(0, count, step))

    def names(at: int) -> str:
        return "string" if (array.dtype[at] if fields else array.dtype).kind in "SU" else "auto"

    return Table(shard.name, "npy", list(fields) if fields else None, width, sample, parts, names)


def _as_arrow(values: NDArray[Any]) -> Any:
    """Convert a column. Arrow itself would cut a string at a zero byte, and has no long double."""
    import pyarrow as pa

    if values.dtype.kind == "U" and (values.view(np.uint32) > 0x10FFFF).any():
        raise UnicodeError("it holds a code that is no character")
    if values.dtype.kind in "SU" and values.ndim == 1:
        kind = pa.large_string() if values.dtype.kind == "U" else pa.large_binary()
        return pa.array(values.tolist(), kind)
    return pa.array(values.astype(np.float64) if values.dtype == np.longdouble else values)
