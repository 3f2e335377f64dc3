"""The .sgr container: a header page, then named, typed, checksummed arrays (docs/sgr-file.md)."""

import functools
import io
import mmap
import struct
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..._errors import FormatError
from ...engine.cache.sums import BLOCK, checksums
from ...engine.threads.parallel import read_mapped, watch
from .._libraries import quick_zlib
from .._weights import WEIGHT_TYPES
from ._behind import Appender

MAGIC = b"\x89SGR\r\n\x1a\n"
VERSION = 2  # the newest; a file is written in the oldest that can hold it
PAGE = 4096
CHECKSUM_BLOCK = 1 << 23
SUMS = "sums"  # the section that has a checksum for each small block before it

HUGE_PAGE = 1 << 21
_PREAMBLE = struct.Struct("<8sIIQ")  # magic, version, section count, file size
_SECTION = struct.Struct("<24s4sIQQ")  # name, type, checksum, offset, bytes
_FACTS_AT, _TABLE_AT = _PREAMBLE.size, 256
_MAX_SECTIONS = (PAGE - 4 - _TABLE_AT) // _SECTION.size
_TYPES = {*WEIGHT_TYPES, "u8"}


class Section(NamedTuple):
    type: str
    checksum: int
    offset: int
    size: int

    def of(self, data: NDArray[np.uint8]) -> NDArray[Any]:
        return data[self.offset : self.offset + self.size].view(self.type)


def map_file(file: IO[bytes], path: Path | None = None) -> NDArray[np.uint8]:
    """The whole file, read-only. The mapping lasts as long as any array that views it."""
    if isinstance(file, io.BytesIO):
        return np.frombuffer(file.getvalue(), np.uint8)
    file.flush()
    if file.seek(0, io.SEEK_END) == 0:
        return np.empty(0, np.uint8)
    mapping = mmap.mmap(file.fileno(), 0, mmap.MAP_SHARED, mmap.PROT_READ)
    # The header is asked for alone, since a page fault would read megabytes.
    with suppress(OSError):  # a kernel without transparent huge pages
        mapping.madvise(mmap.MADV_WILLNEED, 0, min(PAGE, len(mapping)))
        mapping.madvise(mmap.MADV_HUGEPAGE)
    data = np.frombuffer(mapping, np.uint8)
    watch(data, mapping, path)
    return data


def _checksum(block_sums: Iterable[int]) -> int:
    return zlib.crc32(np.fromiter(block_sums, "<u4").tobytes())


def _note_sums(sums: dict[int, NDArray[np.uint32]], offset: int, data: memoryview) -> None:
    sums[offset] = np.empty(len(data) // BLOCK, np.uint32)
    checksums(data, sums[offset])


class Writer:
    """Appends sections to an empty file.

    The header is written last, so an unfinished file cannot be opened as a graph.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._sections: dict[str, Section] = {}
        self._sums: dict[int, NDArray[np.uint32]] = {}  # by the offset of their first block
        self._appender = Appender(file, functools.partial(_note_sums, self._sums))
        self._appender.append(bytes(PAGE))

    def add(self, name: str, dtype: DTypeLike, parts: Iterable[NDArray[Any]]) -> None:
        sums: list[int] = []
        start, size, crc32 = self._appender.size, 0, quick_zlib("zlib").crc32
        for part in parts:
            data = np.ascontiguousarray(part, dtype).view(np.uint8).data
            while data:
                block = data[: CHECKSUM_BLOCK - size % CHECKSUM_BLOCK]
                sums.append(crc32(block, sums.pop() if size % CHECKSUM_BLOCK else 0))
                self._appender.append(block)
                size += len(block)
                data = data[len(block) :]
        self._sections[name] = Section(np.dtype(dtype).str[1:], _checksum(sums), start, size)
        self._appender.append(bytes(-size % PAGE))

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The sections written so far."""
        self._appender.flush()
        data = map_file(self._file)
        return {name: section.of(data) for name, section in self._sections.items()}

    def finish(self, facts: bytes, version: int) -> None:
        self._appender.flush()
        self.add(SUMS, np.uint32, list(self._sums.values()))
        header = _PREAMBLE.pack(MAGIC, version, len(self._sections), self._appender.size) + facts
        header = header.ljust(_TABLE_AT, b"\0")
        for name, (type_, *place) in self._sections.items():
            header += _SECTION.pack(name.encode(), type_.encode(), *place)
        header = header.ljust(PAGE - 4, b"\0")
        self._appender.flush()
        self._file.seek(0)
        self._file.write(header + struct.pack("<I", zlib.crc32(header)))


class Container:
    """A file whose header and section table are sound."""

    def __init__(self, data: NDArray[np.uint8], name: str) -> None:
        self.data, self.name = data, name
        header = data[:PAGE].tobytes()
        if not header or not MAGIC.startswith(header[: len(MAGIC)]):
            what = "it is empty" if not header else "sage-graph convert makes one from an edge list"
            raise FormatError(f"{name} is not a .sgr file; {what}")
        if len(header) < PAGE:
            raise FormatError(f"{name} is truncated: it ends inside its header")
        _, self.version, count, size = _PREAMBLE.unpack_from(header)
        if zlib.crc32(header[:-4]) != int.from_bytes(header[-4:], "little"):
            raise self.damaged("its header fails its checksum")
        if not 1 <= self.version <= VERSION:
            raise FormatError(
                f"{name} has format version {self.version}, and this Sage reads up to {VERSION}"
            )
        if len(data) < size:
            raise FormatError(f"{name} is truncated: it has {len(data):,} of its {size:,} bytes")
        if len(data) > size or count > _MAX_SECTIONS:
            raise self.damaged(f"it has {len(data):,} bytes, and declares {size:,}")
        self.facts = header[_FACTS_AT:_TABLE_AT]
        self.sections: dict[str, Section] = {}
        for entry in _SECTION.iter_unpack(header[_TABLE_AT : _TABLE_AT + count * _SECTION.size]):
            key, type_ = (text.rstrip(b"\0").decode("ascii", "replace") for text in entry[:2])
            section = self.sections[key] = Section(type_, *entry[2:])
            whole = type_ in _TYPES and section.size % int(type_[1]) == 0
            if not whole or section.offset % PAGE or not 0 < section.offset <= size - section.size:
                raise self.damaged(f"the entry for section {key!r} is invalid")

    def damaged(self, cause: str) -> FormatError:
        return FormatError(f"{self.name} is damaged: {cause}")

    def array(self, key: str, length: int | None, *types: str) -> NDArray[Any]:
        if key not in self.sections:
            raise self.damaged(f"section {key!r} is missing")
        array = self.sections[key].of(self.data)
        if self.sections[key].type not in types or length not in (None, len(array)):
            raise self.damaged(f"section {key!r} has the wrong type or length")
        return array

    def is_sound(self, key: str, apply: Callable[..., Iterable[int]] = map) -> bool:
        """Whether a section has the checksum that the header gives it."""
        data = self.sections[key].of(self.data).view(np.uint8)
        parts = (data[i : i + CHECKSUM_BLOCK] for i in range(0, len(data), CHECKSUM_BLOCK))
        sums = apply(lambda part: read_mapped(part, zlib.crc32, part), parts)
        return _checksum(sums) == self.sections[key].checksum

    def verify_checksums(self, keys: Iterable[str], threads: int) -> None:
        with ThreadPoolExecutor(threads) as pool:
            for key in keys:
                if not self.is_sound(key, pool.map if len(self.data) > CHECKSUM_BLOCK else map):
                    raise self.damaged(f"section {key!r} fails its checksum")

    def block_sums(self) -> NDArray[np.uint32] | None:
        """None for a file from before there were any."""
        if SUMS not in self.sections:
            return None
        end = self.sections[SUMS].offset
        if any(each.offset + each.size > end for key, each in self.sections.items() if key != SUMS):
            raise self.damaged(f"section {SUMS!r} is not the last")
        return self.array(SUMS, end // BLOCK, "u4")
