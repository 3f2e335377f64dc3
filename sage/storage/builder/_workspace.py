"""The builder's settings, and its temporary files."""

import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from typing import IO, Any, TypeVar

from ..._arguments import PathLike, Size, byte_count, choice
from ..._errors import InputError, file_errors
from ...engine._call import Options, Progress, check_options, holding, natively
from ._allowance import Allowance
from ._keys import POLICIES

_LEAST_MEMORY = 1 << 16
_DEFAULT_MEMORY = 1 << 28
_T = TypeVar("_T")


class _Unsaid(str):
    """Marks a default. It equals the user's own "min", but a file's format may override it."""


UNSAID: str = _Unsaid("min")


class Workspace(ExitStack):
    """One build's memory, threads and policy. Leaving it closes its files, which have no names."""

    def __init__(
        self,
        memory: int | str | None = None,
        duplicates: str = UNSAID,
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
        self.progress: Progress | None = None  # of writing the arcs
        self.share_read = 1.0  # of the source; 1 if that is not known
        self.destination: str | None = None  # the folder of the graph, if it has a name
        self.spare_buffers: dict[tuple[int, bool], Any] = {}  # of a sort that has ended
        self.callback(self.spare_buffers.clear)
        self._done = self._expected = 0
        self.duplicates = choice("duplicates", duplicates, (*POLICIES, "count"))
        self.policy = POLICIES["sum" if duplicates == "count" else duplicates]
        self.threads, self.folder = threads, None if folder is None else os.fspath(folder)

    def run(self, kernel: Callable[..., _T], *arguments: Any) -> _T:
        left, limit = self.allowance.left(), self.allowance.limit
        held = 0 if left is None or limit is None else limit - left
        with holding(held, "the work so far", Options()):
            return natively(kernel, *arguments, threads=self.threads, limit=limit)

    def beside(self, path: PathLike | None) -> None:
        """Say where the graph will be. By default, the temporary files go there too."""
        if self.folder is not None and self.destination is None:
            with file_errors("spill to", self.folder):
                self.file().close()
        if path is not None:
            self.destination = os.path.dirname(os.path.realpath(path))
            self.folder = self.folder or self.destination

    def branch(self, duplicates: str) -> "Workspace":
        """A workspace for a build that is a step of this one."""
        other = Workspace(self.memory, duplicates, self.threads, self.folder)
        other.allowance = self.allowance
        return other

    def expect(self, arcs: int) -> None:
        """Say how many arcs will be counted by `advance`."""
        self._done, self._expected = 0, arcs

    def advance(self, arcs: int) -> None:
        self._done += arcs
        if self.progress is not None and self._done <= self._expected:
            self.progress(self._done, self._expected)

    def file(self) -> IO[bytes]:
        return self.enter_context(tempfile.TemporaryFile(dir=self.folder))
