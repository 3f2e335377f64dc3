"""Sage's errors. Each is also the built-in that a caller would think to catch."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager


class SageError(Exception):
    """The base of every error that Sage raises on purpose."""


class InputError(SageError, ValueError):
    """An argument, or a graph, that the call cannot take."""


class FormatError(InputError):
    """A file that is malformed, damaged, or of another kind."""


class UnknownVertexError(SageError, KeyError):
    """An id that the graph does not have."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would quote it


class FileError(SageError, OSError):
    """A file that cannot be read or written."""

    def __str__(self) -> str:
        return self.strerror or super().__str__()


class MissingFileError(FileError, FileNotFoundError):
    """A file or folder that does not exist."""


class AccessError(FileError, PermissionError):
    """A file that this process may not read or write."""


class PlacementError(SageError, OSError):
    """A placement that cannot be had: no such node, no room, no permission, or unequal replicas."""


class OutOfMemoryError(SageError, MemoryError):
    """An allocation that failed. The call has freed all that it held."""


class VerificationError(SageError, ValueError):
    """A result that breaks an invariant of its problem."""


class InputWarning(UserWarning):
    """A guess about a file that its reader should know of."""


def unreadable(path: os.PathLike[str] | None, error: int) -> FileError:
    """For a failed read of a graph's file. ENODATA stands for one past its end."""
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
