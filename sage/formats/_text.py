"""A text file, plain or compressed, as blocks of whole lines."""

import importlib
import os
import zlib
from collections.abc import Iterator
from typing import IO, Any

from .._arguments import PathLike
from .._errors import FormatError, file_errors
from ..engine._call import Progress

BLOCK = 1 << 22  # also the longest line
_CODECS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
_UTF8_MARK = b"\xef\xbb\xbf"


def blocks(path: PathLike, progress: Progress | None) -> Iterator[tuple[bytearray, int]]:
    """Yield (buffer, size), reusing the buffer.

    buffer[:size] ends with a line end, and has eight bytes after it, the first not LF. `progress`
    is given the bytes read and the file's size.
    """
    with file_errors("read", path), open(path, "rb") as raw:
        total = os.fstat(raw.fileno()).st_size
        stream, codec_errors = _decompressed(raw)
        buffer, held, first = bytearray(BLOCK + 16), 0, True
        while True:
            try:
                held += stream.readinto(memoryview(buffer)[held:BLOCK])
            except codec_errors as error:
                raise FormatError(f"{os.fspath(path)} is truncated or damaged: {error}") from None
            if first and buffer.startswith(_UTF8_MARK):
                buffer[:3] = b"   "
            if progress is not None and total:
                progress(raw.tell(), total)
            if held < BLOCK:
                buffer[held : held + 2] = b"\n\0"
                yield buffer, held + 1
                return
            # A CR in the last byte may be half of a CRLF, so it waits for the next block.
            size = max(buffer.rfind(b"\n", 0, held), buffer.rfind(b"\r", 0, held - 1)) + 1
            if size == 0:
                raise FormatError(f"{os.fspath(path)} has a line of more than {BLOCK >> 20} MiB")
            rest = buffer[size:held]
            buffer[size] = 0
            yield buffer, size
            buffer[: len(rest)], held, first = rest, len(rest), False


def _decompressed(raw: Any) -> tuple[Any, tuple[type[Exception], ...]]:
    """A stream of the text, and the errors by which its codec reports damage."""
    for magic, name in _CODECS.items():
        if raw.peek(8).startswith(magic):
            codec = importlib.import_module(name)
            stream: IO[bytes] = codec.open(raw)
            return stream, (EOFError, OSError, getattr(codec, "LZMAError", zlib.error))
    return raw, ()
