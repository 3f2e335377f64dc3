"""Sage's errors. Each also derives from the built-in exception that a caller would expect."""

import errno
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class SageError(Exception):
    """The base class of every error that Sage raises on purpose."""


class InputError(SageError, ValueError):
    """The call cannot accept one of its arguments, or the kind of graph that it was given."""


class FormatError(InputError):
    """A file is malformed or damaged, or is not in the format that was expected."""


class UnknownVertexError(SageError, KeyError):
    """The graph has no vertex with the id that was given."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would quote it


class FileError(SageError, OSError):
    """A file cannot be read or written.

    If the file is missing, the error is also a `FileNotFoundError`. If permission is denied, it is
    also a `PermissionError`.
    """

    def __str__(self) -> str:
        return self.strerror or super().__str__()


class MissingFileError(FileError, FileNotFoundError):
    """A file or folder that does not exist."""


class AccessError(FileError, PermissionError):
    """A file that this process may not read or write."""


class PlacementError(SageError, OSError):
    """The graph cannot be placed in memory in the way that `placement=` asked for.

    The NUMA node may not exist, there may be too little room, the process may lack permission, or
    the replica files may differ from each other.
    """


# With its bases in the other order, Dask could not send it back from a worker.
class OutOfMemoryError(MemoryError, SageError):
    """An allocation failed, or would have exceeded `memory_limit`.

    The call has freed all the memory that it held, so the program can carry on.
    """


class VerificationError(SageError, ValueError):
    """`sage.verify.check` found that a result is wrong. The message names the broken rule."""


class InputWarning(UserWarning):
    """Sage had to guess what some input means, or found something in it that may be a mistake."""


def out_of_memory(asked: int, what: str, held: int, limit: int | None) -> OutOfMemoryError:
    start, needed = f"cannot allocate {asked:,} bytes for {what}", held + asked
    if limit is None or needed <= limit:
        advice = "free some memory, or raise the process's own limit (ulimit -v)"
        return OutOfMemoryError(f"{start}: the call needs at least {needed:,}; {advice}")
    return OutOfMemoryError(
        f"{start}: {held:,} bytes are in use, and the limit is {limit:,}; "
        f"raise memory_limit= (--memory-limit) to at least {needed:,}"
    )


def warn(message: str) -> None:
    """Give an InputWarning, at the line that called into Sage."""
    frame, level, package = sys._getframe(), 1, os.path.dirname(__file__) + os.sep
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def unreadable(path: os.PathLike[str] | None, error: int) -> FileError:
    """The error for a failed read of a graph's file. ENODATA means a read beyond its end."""
    cause = os.strerror(error)
    if error == errno.ENODATA:
        cause = "it has become shorter since it was opened"
    message = f"cannot read {path or 'the file of the graph'}: {cause}"
    return FileError(error, message, path and os.fspath(path))


@contextmanager
def file_errors(verb: str, path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn an OSError into a FileError that says "cannot <verb> <path>: <cause>"."""
    try:
        yield
    except OSError as error:
        if isinstance(error, SageError):
            raise
        kinds = {FileNotFoundError: MissingFileError, PermissionError: AccessError}
        message = f"cannot {verb} {os.fspath(path)}: {error.strerror or error}"
        raise kinds.get(type(error), FileError)(error.errno, message, os.fspath(path)) from None
