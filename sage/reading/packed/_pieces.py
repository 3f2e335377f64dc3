"""Turning a file into an iterator of pieces of its bytes, and such an iterator into a file."""

import functools
import io
from collections.abc import Iterator
from typing import IO, Any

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
