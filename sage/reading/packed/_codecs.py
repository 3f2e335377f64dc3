"""Decompression. A file may be several streams end to end, and each must be whole and sound."""

import bz2
import importlib
import lzma
import re
import sys
from collections.abc import Callable, Iterator
from typing import IO, Any

from ...storage._libraries import quick_zlib
from ._pieces import PIECE, pieces

# The base-2 logarithm of the longest window that zstd writes, as it does with --long=31.
_ZSTD_WINDOW = 31

Decoder = Callable[[IO[bytes]], Iterator[bytes]]


def _streams(file: IO[bytes], new_stream: Callable[[], Any], padding: bytes) -> Iterator[bytes]:
    """Decompress several streams that lie end to end, perhaps with `padding` between them.

    The standard library's readers would take a damaged later stream for the end of the file.
    """
    stream = None
    for data in pieces(file):
        while data := data if stream else data.lstrip(padding):
            stream = stream or new_stream()
            yield stream.decompress(data, PIECE)
            while not stream.eof and not stream.needs_input:
                yield stream.decompress(b"", PIECE)
            data, stream = (stream.unused_data, None) if stream.eof else (b"", stream)
    if stream:
        raise EOFError("it ends inside a compressed stream")


def _gzip(file: IO[bytes]) -> Iterator[bytes]:
    with quick_zlib("gzip").GzipFile(fileobj=file, mode="rb") as text:
        yield from pieces(text)


def _bzip2(file: IO[bytes]) -> Iterator[bytes]:
    yield from _streams(file, bz2.BZ2Decompressor, b"\0")


def _xz(file: IO[bytes]) -> Iterator[bytes]:
    yield from _streams(file, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ), b"\0")


def _zstd(file: IO[bytes]) -> Iterator[bytes]:
    package = "compression" if sys.version_info >= (3, 14) else "backports"
    zstd = importlib.import_module(f"{package}.zstd")
    options = {zstd.DecompressionParameter.window_log_max: _ZSTD_WINDOW}
    yield from _streams(file, lambda: zstd.ZstdDecompressor(options=options), b"")


def _lz4(file: IO[bytes]) -> Iterator[bytes]:
    import pyarrow

    with pyarrow.CompressedInputStream(file, "lz4") as text:
        yield from pieces(text)


_SIGNATURES: dict[bytes, Decoder] = {
    rb"\x1f\x8b": _gzip,
    # Text can start with "BZh" too, but then has neither a block's mark nor a control character.
    rb"BZh([1-9]1AY&SY|(?s:.*)[\0-\x08\x0e-\x1f])": _bzip2,
    rb"\xfd7zXZ\0": _xz,
    rb"\x28\xb5\x2f\xfd": _zstd,
    rb"[\x50-\x5f]\x2a\x4d\x18": _zstd,  # a skippable frame, with which pzstd starts
    rb"\x04\x22\x4d\x18": _lz4,
}


def decoder_for(front: bytes) -> Decoder | None:
    """The decoder for a file that starts with these bytes, or None if it is not compressed."""
    return next((each for mark, each in _SIGNATURES.items() if re.match(mark, front)), None)
