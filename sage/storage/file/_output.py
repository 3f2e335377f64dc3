"""Writing a file so that its name holds the old contents or the new, whatever happens."""

import errno
import io
import os
import secrets
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, BinaryIO

from ..._arguments import PathLike
from ..._errors import file_errors
from ..placement import _linux

_LONG_WRITE = 1 << 20  # A write of this many bytes is worth a trip to the disk by itself.


class _EagerFile(io.FileIO):
    """Sends long writes on to the disk at once, so that the final sync has little to wait for."""

    def write(self, data: Any, /) -> int:
        count = super().write(data)
        if count >= _LONG_WRITE:
            _linux.start_writeback(self.fileno(), self.tell() - count, count)
        return count


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A new file that is synced, and renamed to `path`, if the block succeeds.

    Where the file system allows, it has no name until it is complete, so a killed process leaves
    nothing behind.
    """
    folder_name, name = os.path.split(os.path.realpath(path))
    temporary = f".{name[:50]}.{secrets.token_hex(4)}.tmp"
    with file_errors("write", path), ExitStack() as stack:
        mode = _mode_to_keep(path)
        folder = os.open(folder_name, os.O_RDONLY | os.O_DIRECTORY)
        stack.callback(os.close, folder)
        stack.callback(_remove, temporary, folder)
        descriptor, named = _create(temporary, folder)
        with io.BufferedRandom(_EagerFile(descriptor, "w+")) as file:
            yield file
            file.flush()
            if mode is not None:
                os.fchmod(descriptor, mode)
            os.fsync(descriptor)
            if not named:
                os.link(f"/proc/self/fd/{descriptor}", temporary, dst_dir_fd=folder)
        os.replace(temporary, name, src_dir_fd=folder, dst_dir_fd=folder)
        os.fsync(folder)


def require_writable(path: PathLike) -> None:
    """Raise what `replacing` would at its start, and leave nothing behind."""
    with file_errors("write", path):
        _mode_to_keep(path)
        tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()


def is_same_file(first: PathLike, second: PathLike) -> bool:
    return os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)


def _mode_to_keep(path: PathLike) -> int | None:
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):
        raise OSError(errno.EINVAL, "it is not a regular file")
    return stat.S_IMODE(mode)


def _create(temporary: str, folder: int) -> tuple[int, bool]:
    if os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(".", os.O_RDWR | os.O_TMPFILE, 0o666, dir_fd=folder), False
    return os.open(temporary, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666, dir_fd=folder), True


def _remove(name: str, folder: int) -> None:
    with suppress(OSError):
        os.unlink(name, dir_fd=folder)
