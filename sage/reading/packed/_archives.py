"""Finding and reading the one graph in a zip or tar archive. Nothing is extracted to disk."""

import copy
import io
import re
import stat
import tarfile
import zipfile
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from ..._errors import FormatError
from ._folders import HIDDEN, could_hold_edges
from ._pieces import pieces

# An archive of one graph has a few notes beside it, and listing a million takes many seconds.
MOST_MEMBERS = 1000
# zipfile expands all that it reads of an LZMA member at once, so it is given little at a time.
_ZIP_PIECE = 1 << 14
# A zip file ends with its count of members, and then a comment of up to 64 KiB.
_ZIP_TAIL = (1 << 16) + 128
# Members compressed by bzip2 and zstd, which are whole streams that _codecs.py can take.
_ZIP_STREAMS = (12, 93)
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA, *_ZIP_STREAMS)

_NOTES = re.compile(
    r"readme.*|(licen[cs]e|copying|citation)(\.\w+)?|_SUCCESS|thumbs\.db|.*\.(md|pdf|html?)"
    r"|(meta|ent|rel)\.(?!(csv|tsv|txt|w?el)\b).*",  # what KONECT puts beside its out.* file
    re.IGNORECASE,
)


class Member(NamedTuple):
    name: str
    size: int
    pieces: Iterator[bytes]


def is_zip(front: bytes) -> bool:
    return front.startswith((b"PK\3\4", b"PK\5\6"))


def is_tar(front: bytes) -> bool:
    return front.startswith((b"ustar\0", b"ustar  \0"), 257)


def _is_data(path: str, size: int, left_out: list[str]) -> bool:
    """Whether a member may be the graph. If not, it joins `left_out` if it could hold edges."""
    if not HIDDEN.search(path) and not _NOTES.fullmatch(path.rpartition("/")[2]):
        return True
    if size and could_hold_edges(path):
        left_out.append(path)
    return False


def _require_few(name: str, count: int) -> None:
    if count > MOST_MEMBERS:
        raise FormatError(
            f"{name} has more members than the limit of {MOST_MEMBERS:,}; unpack it first"
        )


def _not_one_graph(name: str, paths: list[str]) -> FormatError:
    if not paths:
        return FormatError(f"{name} holds no file that could be a graph")
    listed = ", ".join(map(repr, paths[:3])) + ", ..." * (len(paths) > 3)
    return FormatError(
        f"{name} holds several files that could be graphs ({listed}); "
        "unpack it, and name the one to read"
    )


def _declared_members(file: IO[bytes]) -> int:
    file.seek(max(0, file.seek(0, io.SEEK_END) - _ZIP_TAIL))
    tail = file.read()
    end = tail.rfind(b"PK\5\6")
    if end < 0:
        return 0
    if tail.startswith(b"PK\6\6", max(0, end - 76)):  # the 64-bit record, and then its locator
        return int.from_bytes(tail[end - 44 : end - 36], "little")
    return int.from_bytes(tail[end + 10 : end + 12], "little")


def zip_member(name: str, file: IO[bytes], left_out: list[str]) -> Member | None:
    """The graph in a zip file, or None for a .npz file or a workbook, which have other readers."""
    _require_few(name, _declared_members(file))
    if not zipfile.is_zipfile(file):
        raise FormatError(
            f"{name} is truncated or damaged: it is not a sound zip archive, .npz file or workbook"
        )
    archive = zipfile.ZipFile(file)
    paths = archive.namelist()
    _require_few(name, len(paths))
    only_arrays = paths and all(path.endswith(".npy") for path in paths)
    if only_arrays or "format.npy" in paths or "[Content_Types].xml" in paths:
        return None
    files = (each for each in archive.infolist() if not stat.S_ISLNK(each.external_attr >> 16))
    found = [
        each
        for each in files
        if not each.is_dir() and _is_data(each.filename, each.file_size, left_out)
    ]
    if len(found) != 1:
        raise _not_one_graph(name, [each.filename for each in found])
    return Member(found[0].filename, found[0].file_size, _zipped(name, archive, found[0]))


def _zipped(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    if member.flag_bits & 1:
        raise FormatError(f"{name} is encrypted; unpack it first")
    if member.compress_type not in _ZIP_METHODS:
        raise FormatError(
            f"{name} uses zip's compression method {member.compress_type}, "
            "which Sage does not read; unpack it first"
        )
    entry: Any = copy.copy(member)
    if member.compress_type in _ZIP_STREAMS:
        entry.compress_type, entry.file_size = zipfile.ZIP_STORED, member.compress_size
        entry.CRC = None
    with archive.open(entry) as data:
        yield from pieces(data, _ZIP_PIECE)
        if data.tell() != entry.file_size:
            raise EOFError("its member is shorter than it declares")


class _StrictHeader(tarfile.TarInfo):
    """Raises for a damaged header, which tarfile would take for the end of the archive."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if isinstance(error, tarfile.EOFHeaderError):  # type: ignore[attr-defined]
                raise
            raise tarfile.ReadError(str(error)) from None


def tar_member(name: str, file: IO[bytes], left_out: list[str]) -> Member:
    """The graph in a tar file.

    A tar file has no index, so a second graph is found only when the first has been read.
    """
    archive = tarfile.open(fileobj=file, mode="r|", tarinfo=_StrictHeader)  # noqa: SIM115

    def candidates() -> Iterator[tarfile.TarInfo]:
        for count, member in enumerate(archive, 1):
            _require_few(name, count)
            if member.isfile() and _is_data(member.name, member.size, left_out):
                yield member
        if any(piece.strip(b"\0") for piece in pieces(archive.fileobj)):
            raise tarfile.ReadError("there is data after the end of the archive")

    def contents(member: tarfile.TarInfo) -> Iterator[bytes]:
        yield from pieces(archive.extractfile(member))
        if second := next(found, None):
            raise _not_one_graph(name, [member.name, second.name])

    found = candidates()
    if (first := next(found, None)) is None:
        raise _not_one_graph(name, [])
    return Member(first.name, first.size, contents(first))
