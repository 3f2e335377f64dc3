"""Arrays that wait in a temporary file."""

import tempfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._weights import WeightRange, fits_float32, narrowest_type
from ..file._behind import Appender
from ..file._container import map_file
from ..placement import _linux
from . import _keys
from ._workspace import Workspace

SMALL_FILE = 1 << 22  # a temporary file stays in memory up to this size
_FREE_STEP = 1 << 22  # bytes that have been read back, whose disk space is given back together
_CODED = b"key"  # in place of the name of a type


class Spill:
    """Arrays that are written once, and read back once in the same order."""

    def __init__(self, workspace: Workspace) -> None:
        spooled = tempfile.SpooledTemporaryFile(SMALL_FILE, dir=workspace.folder)  # noqa: SIM115
        self._file, self._workspace = workspace.enter_context(spooled), workspace
        self._appender = Appender(self._file)

    @property
    def size(self) -> int:
        return self._appender.size

    def append(self, array: NDArray[Any]) -> None:
        self._appender.append(array.dtype.str.encode() + len(array).to_bytes(8))
        self._appender.append(array.view(np.uint8).data)

    def append_rows(self, rows: NDArray[np.uint32]) -> None:
        """The same, but as their differences if those take less room."""
        keys = rows.astype(np.uint64)
        code, ends = self._workspace.run(_keys.pack, keys, None, _keys.LONGEST_CHUNK, False)
        if code.nbytes + ends.nbytes >= rows.nbytes:
            self.append(rows)
            return
        self._appender.append(_CODED + len(rows).to_bytes(8))
        self.append(ends)
        self.append(code)

    def append_weights(self, weights: NDArray[np.float64]) -> None:
        """The same, in the narrowest type that holds them."""
        kind = narrowest_type(WeightRange().including(weights), fits_float32(weights))
        self.append(weights.astype(kind))

    def _next(self) -> NDArray[Any] | None:
        if not (label := self._file.read(11)):
            return None
        count = int.from_bytes(label[3:])
        if label[:3] != _CODED:
            array = np.empty(count + 8, label[:3].decode())[:count]  # `unpack` reads past the end
            self._file.readinto(array.data)
            return array
        ends, code, keys = self._next(), self._next(), np.empty(count, np.uint64)
        assert ends is not None
        starts = np.append(np.arange(0, count, _keys.LONGEST_CHUNK), count)
        self._workspace.run(_keys.unpack, code, np.append(0, ends), starts, 0, False, keys, None)
        return keys.astype(np.uint32)

    def drain(self) -> Iterator[NDArray[Any]]:
        self._appender.flush()
        del self._appender
        with self._file as file:
            freed = file.seek(0)
            while (array := self._next()) is not None:
                if file.tell() > freed + max(_FREE_STEP, SMALL_FILE):
                    _linux.free_blocks(file.fileno(), freed := file.tell())
                yield array


class Column:
    """One array that is given in parts. A long one ends up mapped from a file that has no name."""

    def __init__(self, dtype: DTypeLike, workspace: Workspace) -> None:
        self._parts: list[NDArray[Any]] = []
        self._file: IO[bytes] | None = None
        self._dtype, self._workspace = np.dtype(dtype), workspace
        self.count = 0

    def append(self, part: NDArray[Any]) -> None:
        self._parts.append(np.ascontiguousarray(part, self._dtype))
        self.count += len(part)
        if self.count * self._dtype.itemsize > SMALL_FILE:
            self._file = self._file or self._workspace.file()
            self._file.writelines(each.data for each in self._parts)
            self._parts.clear()

    def whole(self) -> NDArray[Any]:
        """Call it once. The file goes when the array does."""
        if self._file is None:
            parts, self._parts = self._parts, []
            return np.concatenate([np.empty(0, self._dtype), *parts])
        with self._file:
            return map_file(self._file).view(self._dtype)
