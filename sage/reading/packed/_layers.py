"""Taking the layers off a file, such as the gzip and then the tar of a .tar.gz, within limits."""

import itertools
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

from ..._errors import FormatError, OutOfMemoryError, SageError, file_errors
from . import _archives, _codecs
from ._pieces import as_file, pieces

# A compressed member of a compressed tar file is three deep, and nothing usual is deeper.
MOST_LAYERS = 4
# Graphs shrink by 3 to 50 times, and an archive that is made to fill a disk by 1,000 or more.
MOST_EXPANSION = 200
# This much is read in a moment, so it is allowed however small the archive is.
FREE_BYTES = 32 << 20
# A tar file up to this size is checked to its end first, so that its fault is named, rather than
# that of a first member which is no graph.
_SMALL_TAR = 4 << 20
# Every signature lies within the first block of a tar file.
_FRONT = 512


class Unpacked(NamedTuple):
    """The contents are `front`, and then what `rest` gives. A member's name is ARCHIVE/MEMBER."""

    name: str
    front: bytes
    rest: Any
    left_out: list[str]  # members that may hold edges; a tar file adds more as it is read


def unpack(name: str, file: IO[bytes], size: int) -> Unpacked:
    """Remove a file's layers. `size` is 0 for a pipe. With no layers, `rest` is the file itself."""
    start = file.tell() if size else 0
    layers = _Layers(name, file, size)
    contents = layers.remove()
    if layers.has_tar and 0 < size <= _SMALL_TAR:
        deque(pieces(contents.rest), maxlen=0)
        file.seek(start)
        return _Layers(name, file, size).remove()
    return contents


class _Layers:
    def __init__(self, name: str, file: IO[bytes], size: int) -> None:
        self._name, self._file, self._size = name, file, size
        self._taken = 0
        self._is_limited = self.has_tar = False

    def remove(self) -> Unpacked:
        contents = Unpacked(self._name, self._file.read(_FRONT), self._file, [])
        for depth in itertools.count():
            with self._naming_damage():
                inner = self._inside(contents, depth)
            if inner is None:
                break
            if depth == MOST_LAYERS:
                raise FormatError(
                    f"{self._name} has archives or compression nested more deeply than the limit "
                    f"of {MOST_LAYERS}; unpack it first"
                )
            name, parts = inner
            rest = as_file(self._checked(parts))
            contents = Unpacked(name, rest.read(_FRONT), rest, contents.left_out)
        return contents

    def _inside(self, outer: Unpacked, depth: int) -> tuple[str, Iterator[bytes]] | None:
        if _archives.is_tar(outer.front):
            self._is_limited = self.has_tar = True
            member = _archives.tar_member(outer.name, self._rewound(outer), outer.left_out)
        elif decoder := _codecs.decoder_for(outer.front):
            self._is_limited |= depth > 0
            return outer.name, decoder(self._rewound(outer))
        elif _archives.is_zip(outer.front) and (zipped := self._zip_member(outer)):
            self._is_limited, member = True, zipped
        else:
            return None
        self._require_modest(member.size)
        path = "".join(each if each.isprintable() else "?" for each in member.name)
        return f"{outer.name}/{path.removeprefix('./')}", member.pieces

    def _zip_member(self, outer: Unpacked) -> _archives.Member | None:
        if outer.rest is not self._file or not self._size:
            raise FormatError(
                f"{outer.name} is a zip archive, a .npz file or a workbook, which must be read "
                "from an uncompressed file, and not from a pipe or another archive; unpack it first"
            )
        at = self._file.tell()
        member = _archives.zip_member(outer.name, self._file, outer.left_out)
        self._file.seek(at)
        return member

    def _rewound(self, contents: Unpacked) -> IO[bytes]:
        def from_the_start() -> Iterator[bytes]:
            yield contents.front
            with file_errors("read", self._name):
                for piece in pieces(contents.rest):
                    self._taken += len(piece) if contents.rest is self._file else 0
                    yield piece

        return as_file(from_the_start())

    def _checked(self, parts: Iterator[bytes]) -> Iterator[bytes]:
        given = 0
        with self._naming_damage():
            for piece in parts:
                given += len(piece)
                self._require_modest(given, self._taken)
                yield piece

    def _require_modest(self, expanded: int, taken: int = 0) -> None:
        """Refuse an archive that expands too much.

        A pipe has no size, so it is judged by the bytes that have been `taken` from it.
        """
        packed = self._size or taken
        if self._is_limited and packed and expanded > max(FREE_BYTES, MOST_EXPANSION * packed):
            raise FormatError(
                f"{self._name} expands by more than the limit of {MOST_EXPANSION} times; "
                "if you trust it, unpack it first"
            )

    @contextmanager
    def _naming_damage(self) -> Iterator[None]:
        try:
            yield
        except SageError:
            raise
        except MemoryError:
            raise OutOfMemoryError(f"there is too little memory to unpack {self._name}") from None
        except ImportError as error:
            raise FormatError(f"{self._name} needs a package that is missing: {error}") from None
        except Exception as error:  # the libraries meet damage with a dozen kinds
            raise FormatError(f"{self._name} is truncated or damaged: {error}") from None
