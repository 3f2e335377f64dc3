"""Arrays that wait in a temporary file."""

import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..file._behind import Appender
from ..placement import _linux
from ._workspace import Workspace

SMALL_FILE = 1 << 22  # a temporary file stays in memory up to this size
_FREE_STEP = 1 << 25  # bytes that have been read back, whose disk space is given back together


class Spill:
    """Arrays that are written once, and read back once in the same order."""

    def __init__(self, workspace: Workspace) -> None:
        spooled = tempfile.SpooledTemporaryFile(SMALL_FILE, dir=workspace.folder)  # noqa: SIM115
        self._file = workspace.enter_context(spooled)
        self._appender = Appender(self._file)

    def append(self, array: NDArray[Any]) -> None:
        self._appender.append(array.dtype.str.encode() + len(array).to_bytes(8))
        self._appender.append(array.view(np.uint8).data)

    def drain(self) -> Iterator[NDArray[Any]]:
        self._appender.flush()
        del self._appender
        with self._file as file:
            freed = file.seek(0)
            while label := file.read(11):
                array = np.empty(int.from_bytes(label[3:]), label[:3].decode())
                file.readinto(array.data)
                if file.tell() >= freed + _FREE_STEP:
                    _linux.free_blocks(file.fileno(), freed := file.tell())
                yield array
