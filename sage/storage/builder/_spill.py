"""Arrays that wait in a temporary file."""

import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._workspace import Workspace

SMALL_FILE = 1 << 22  # a temporary file stays in memory up to this size


class Spill:
    """Arrays that are written once, and read back once in the same order."""

    def __init__(self, workspace: Workspace) -> None:
        spooled = tempfile.SpooledTemporaryFile(SMALL_FILE, dir=workspace.folder)  # noqa: SIM115
        self._file = workspace.enter_context(spooled)

    def append(self, array: NDArray[Any]) -> None:
        self._file.write(array.dtype.str.encode() + len(array).to_bytes(8))
        self._file.write(array.data)

    def drain(self) -> Iterator[NDArray[Any]]:
        with self._file as file:
            file.seek(0)
            while label := file.read(11):
                array = np.empty(int.from_bytes(label[3:]), label[:3].decode())
                file.readinto(array.data)
                yield array
