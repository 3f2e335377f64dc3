"""Turning a file into an iterator of pieces of its bytes, and such an iterator into a file."""

import functools
import io
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from ...storage.file._behind import Behind

PIECE = 1 << 18  # Bytes are taken and given in pieces of this size, however much they expand.


def pieces(file: Any, size: int = PIECE) -> Iterator[bytes]:
    return iter(functools.partial(file.read, size), b"")


def as_file(parts: Iterator[bytes]) -> IO[bytes]:
    return io.BufferedReader(_Joined(parts))


class _Joined(io.RawIOBase):
    def __init__(self, parts: Iterator[bytes]) -> None:
        self._parts, self._held = filter(None, parts), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        held = self._held or memoryview(next(self._parts, b""))
        count = min(len(held), len(buffer))
        buffer[:count], self._held = held[:count], held[count:]
        return count


class Ahead(io.RawIOBase):
    """A file whose next `size` bytes are read by another thread. Each read is as long as can be."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._size, self._behind = file, size, Behind()
        self._held, self._next = memoryview(b""), b""
        self._behind.start(self._fetch)

    def _fetch(self) -> None:
        self._next = self._file.read(self._size)

    def readinto(self, buffer: Any) -> int:
        done = 0
        while done < len(buffer):
            if not self._held:
                self._behind.wait()
                self._held, self._next = memoryview(self._next), b""
                if not self._held:
                    break
                self._behind.start(self._fetch)
            count = min(len(self._held), len(buffer) - done)
            buffer[done : done + count], self._held = self._held[:count], self._held[count:]
            done += count
        return done

    def close(self) -> None:
        with suppress(Exception):  # about bytes that nobody has asked for
            self._behind.wait()
