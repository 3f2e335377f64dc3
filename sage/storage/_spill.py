"""The builder's settings, and the temporary files that it spills to."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._arguments import PathLike, Size, byte_count, choice
from .._errors import InputError
from ..engine._call import Progress, check_options, natively
from ._allowance import Allowance
from ._keys import POLICIES

SMALL_FILE = 1 << 22  # a temporary file stays in memory up to this size
_LEAST_MEMORY = 1 << 16
_DEFAULT_MEMORY = 1 << 28

_T = TypeVar("_T")


class Workspace(ExitStack):
    """One build's memory, threads and policy. Leaving it closes its files, which have no names."""

    def __init__(
        self,
        memory: int | str | None = None,
        duplicates: str = "min",
        threads: int | None = None,
        folder: PathLike | None = None,
        memory_limit: Size = None,
    ) -> None:
        super().__init__()
        check_options(threads, None)
        self.memory = _DEFAULT_MEMORY if memory is None else byte_count("memory", memory)
        if self.memory < _LEAST_MEMORY:
            raise InputError(f"memory must be at least 64K, not {memory!r}")
        self.allowance = Allowance(memory_limit)
        if self.allowance.limit is not None:
            self.memory = max(_LEAST_MEMORY, min(self.memory, self.allowance.limit // 4))
        self.progress: Progress | None = None  # of writing the out-arcs
        self.policy = POLICIES[choice("duplicates", duplicates, POLICIES)]
        self.threads, self.folder = threads, None if folder is None else os.fspath(folder)

    def run(self, kernel: Callable[..., _T], *arguments: Any) -> _T:
        left = self.allowance.left()
        return natively(kernel, *arguments, threads=self.threads, limit=left and max(left, 0))

    def file(self) -> IO[bytes]:
        return self.enter_context(tempfile.TemporaryFile(dir=self.folder))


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
