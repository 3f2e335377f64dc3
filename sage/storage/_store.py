"""Opening a graph's file, and building one under a name or without."""

import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from .._arguments import PathLike, choice
from .._errors import FormatError, file_errors
from ..engine._call import check_options
from . import _builder, _sgr
from ._container import MAGIC, Container, map_file
from ._contents import Contents, EdgeStream
from ._output import replacing
from ._spill import Workspace

_ALWAYS_CHECKED = 1 << 24


def is_sgr(path: PathLike) -> bool:
    """By content, or else by name, so that a damaged .sgr file is not read as something else."""
    with file_errors("read", path):
        if not stat.S_ISREG(os.stat(path).st_mode):
            return False
        with open(path, "rb") as file:
            return file.read(len(MAGIC)) == MAGIC or os.fspath(path).endswith(".sgr")


def open_file(path: PathLike, check: str, threads: int | None) -> Contents:
    choice("check", check, ("auto", "full", "quick"))
    check_options(threads, None)
    with file_errors("read", path):
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise FormatError(f"{os.fspath(path)} is not a .sgr file; it is not a regular file")
        with open(path, "rb") as file:
            container = Container(map_file(file), os.fspath(path))
    full = check == "full" or (check == "auto" and _is_cheap_to_check(len(container.data)))
    return _sgr.load(container, full, threads)


def _is_cheap_to_check(size: int) -> bool:
    if size <= _ALWAYS_CHECKED:
        return True
    import psutil

    return size <= psutil.virtual_memory().available // 4


@contextmanager
def destination(path: PathLike | None, workspace: Workspace) -> Iterator[IO[bytes] | None]:
    """The file to write, if it has a name. By default, the workspace spills beside it."""
    with ExitStack() as stack:
        stack.enter_context(workspace)
        if workspace.folder is not None:
            with file_errors("spill to", workspace.folder):
                workspace.file().close()
        if path is None:
            stack.enter_context(file_errors("write in", workspace.folder or tempfile.gettempdir()))
            yield None
        else:
            workspace.folder = workspace.folder or os.path.dirname(os.path.realpath(path))
            yield stack.enter_context(replacing(path))


def build(edges: EdgeStream, path: PathLike | None, workspace: Workspace) -> Contents:
    with destination(path, workspace) as file:
        return _sgr.load(_builder.build(edges, file, workspace), False, workspace.threads)
