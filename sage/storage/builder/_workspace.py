"""The builder's settings, and its temporary files."""

import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from typing import IO, Any, TypeVar

from ..._arguments import PathLike, Size, byte_count, choice
from ..._errors import InputError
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
        self.progress: Progress | None = None  # of writing the out-arcs
        self.duplicates = choice("duplicates", duplicates, (*POLICIES, "count"))
        self.policy = POLICIES["sum" if duplicates == "count" else duplicates]
        self.threads, self.folder = threads, None if folder is None else os.fspath(folder)

    def run(self, kernel: Callable[..., _T], *arguments: Any) -> _T:
        left, limit = self.allowance.left(), self.allowance.limit
        held = 0 if left is None or limit is None else limit - left
        with holding(held, "the work so far", Options()):
            return natively(kernel, *arguments, threads=self.threads, limit=limit)

    def file(self) -> IO[bytes]:
        return self.enter_context(tempfile.TemporaryFile(dir=self.folder))
