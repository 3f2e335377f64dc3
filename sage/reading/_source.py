"""Reading one file of a source: it is decompressed, and its text is recoded as UTF-8."""

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from .._errors import FormatError, file_errors
from ..engine._call import Progress
from ..storage.file._behind import Behind
from ._options import Options
from .packed._folders import left_out_message
from .packed._layers import unpack

BLOCK = 1 << 22
HEAD = 1 << 18
_SLOW_BYTES = 1 << 18  # A compressed file of this size is worth unpacking beside others.
_TAIL = 64  # bytes, which hold a closing comment
LONGEST_LINE = 1 << 30

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def share_of(progress: Progress | None, done: int, count: int) -> Progress | None:
    """The progress callback for one of `count` equal steps, of which `done` are finished."""
    if progress is None:
        return None
    return lambda at, size: progress(done * size + at, count * size)


class _Pipe(io.BytesIO):
    def seekable(self) -> bool:
        return False


class Shard:
    """An open file whose `head` can be looked at, and whose text can then be read once.

    An archive stands for the one graph in it, and has the `name` ARCHIVE/MEMBER.
    """

    def __init__(self, name: str, raw: Any, options: Options) -> None:
        self._raw, self._progress, self._recoder = raw, options.progress, None
        self.size = os.fstat(raw.fileno()).st_size if raw.seekable() else 0
        self.name, self._pending, self._stream, self._left_out = unpack(name, raw, self.size)
        self._file_name, self._ledger = name, options.ledger
        self.is_plain_file = self._stream is raw and raw.seekable() and name != "standard input"
        self.is_slow = self._stream is not raw and self.size > _SLOW_BYTES  # to unpack
        self.share = 1.0  # of the file that `blocks` has read; 1 if that is not known
        self._behind = Behind() if self.size and options.threads != 1 else None
        self.raw_head = head = self.read(HEAD)
        self.is_whole = len(head) < HEAD
        self.encoding = options.encoding or _wide_encoding(head)
        if self.encoding:
            self._recoder = codecs.getincrementaldecoder(self.encoding)()
        self._recode_head = self._recoder is not None
        self.head = self._pending = head.removeprefix(codecs.BOM_UTF8)

    def close(self) -> None:
        if self._behind is not None:
            with suppress(Exception):  # about bytes that nobody has asked for
                self._behind.wait()

    def as_text(self) -> None:
        """Recode from here on, now that the file is known not to be binary."""
        if self._recode_head:
            self._recode_head = False
            self.head = self._pending = self._recode(self.raw_head, self.is_whole).removeprefix(
                codecs.BOM_UTF8
            )

    def _recode(self, data: bytes, last: bool) -> bytes:
        assert self._recoder is not None
        try:
            return self._recoder.decode(data, last).encode()
        except UnicodeError as error:
            raise FormatError(
                f"{self.name} is not in the encoding that it was taken for: {error}"
            ) from None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with file_errors("read", self.name):
            yield
        if self._left_out:
            remedy = "if so, unpack the archive, and name the files to read"
            self._ledger.warn(left_out_message(self._file_name, self._left_out, remedy))
            self._left_out.clear()
        if self._progress is not None and self.size:
            self._progress(min(self._raw.tell(), self.size), self.size)

    def read_into(self, view: memoryview) -> int:
        """Fills the view, unless the text ends first."""
        while self._recoder is not None and len(self._pending) < len(view):
            with self._reading():
                data = self._stream.read(len(view))
            self._pending += self._recode(data, not data)
            if not data:
                break
        held = min(len(self._pending), len(view))
        view[:held], self._pending = self._pending[:held], self._pending[held:]
        if held < len(view) and self._recoder is None:
            with self._reading():
                held += self._stream.readinto(view[held:])
        return held

    def read(self, size: int) -> bytes:
        buffer = memoryview(bytearray(size))
        return bytes(buffer[: self.read_into(buffer)])

    def tail(self, may_unpack_twice: bool) -> bytes:
        """The last bytes of the text, without using it up. They are empty for a pipe."""
        if self.is_whole:
            return self.head[-_TAIL:]
        with file_errors("read", self.name):
            if self.is_plain_file:
                return os.pread(self._raw.fileno(), _TAIL, max(0, self.size - _TAIL))
            if not (may_unpack_twice and self.size):
                return b""
            with open(f"/proc/self/fd/{self._raw.fileno()}", "rb") as again:
                _, last, rest, _ = unpack(self._file_name, again, self.size)
                while piece := rest.read(BLOCK):
                    last = (last + piece[-_TAIL:])[-_TAIL:]
        return last

    def lines(self) -> list[bytes]:
        """The whole lines of the head."""
        lines = self.head.splitlines()
        return lines if self.is_whole else lines[:-1] or lines

    def sample(self, options: Options) -> "Shard":
        """A shard that has just those lines. It can be made at any time."""
        text = self.head if self.is_whole else b"\n".join([*self.lines(), b""])
        return Shard(self.name, io.BufferedReader(_Pipe(text)), options)

    def skip_lines(self, count: int) -> None:
        self._pending = self._pending[sum(map(len, self.head.splitlines(keepends=True)[:count])) :]

    def _start_reading(self, view: memoryview) -> Callable[[], int]:
        """Have another thread fill the view, if that can be done. Returns what waits for it."""
        if (behind := self._behind) is None or self._pending or self._recoder is not None:
            return lambda: self.read_into(view)
        counts: list[int] = []
        behind.start(lambda: counts.append(self._stream.readinto(view)))

        def wait() -> int:
            with self._reading():
                behind.wait()
            return counts[0]

        return wait

    def blocks(self, longest_line: int = BLOCK) -> Iterator[tuple[bytearray, int]]:
        """Yield (buffer, size), by turns in two buffers.

        buffer[:size] ends with a line end, and has eight bytes after it, the first not LF.
        """
        buffer, other, held = bytearray(BLOCK + 16), bytearray(), 0
        wait = self._start_reading(memoryview(buffer)[:BLOCK])
        while True:
            room = len(buffer) - 16
            held += wait()
            self.share = min(1.0, self._raw.tell() / self.size) if self.size else 1.0
            if held < room:
                size = held + (held > 0 and buffer[held - 1] not in b"\r\n")
                buffer[held : held + 2] = b"\n\0" if size > held else b"\0\0"
                yield buffer, size
                return
            # A CR in the last byte may be half of a CRLF, so it waits for the next block.
            size = buffer.rfind(b"\n", 0, held) + 1
            size = max(size, buffer.rfind(b"\r", size, held - 1) + 1)
            if size == 0 and room >= longest_line:
                raise FormatError(f"{self.name} has a line of more than {room >> 20} MiB")
            if len(other) < (wanted := len(buffer) + room * (size == 0)):
                other = bytearray(wanted)
            other[: held - size], held = buffer[size:held], held - size
            wait = self._start_reading(memoryview(other)[held:-16])
            if size:
                buffer[size] = 0
                yield buffer, size
            buffer, other = other, buffer


def _wide_encoding(head: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 by its byte-order mark, or UTF-16 by its alternate zero bytes."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if re.match(rb"([\t-~]\0){3}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[\t-~]){3}", head) else None


def open_shard(name: str, options: Options, stack: ExitStack) -> Shard:
    with file_errors("read", name):
        if name == "-":
            return Shard("standard input", sys.stdin.buffer, options)
        shard = Shard(name, stack.enter_context(open(name, "rb")), options)  # noqa: SIM115
        stack.callback(shard.close)
        return shard
