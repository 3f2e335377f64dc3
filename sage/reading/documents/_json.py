"""Walking the outer levels of a JSON document, while Python's decoder takes each value within."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

from ..._errors import FormatError
from .._source import Shard
from ._limits import CHUNK, DEEPEST, LONGEST, too_deep, too_long

_NEXT = re.compile(r"[^ \t\r\n]")
_MARGIN = 16  # a value that ends or fails this close to the text's end may only have been cut


class JsonWalker:
    longest = LONGEST  # the most characters that one value may have

    def __init__(self, shard: Shard) -> None:
        self._shard, self._decoder = shard, codecs.getincrementaldecoder("utf-8")()
        self._decode = json.JSONDecoder().raw_decode
        self._text, self._at, self._ended = "", 0, False
        self._line, self._counted = 1, 0  # the line of a place in the text

    @property
    def line(self) -> int:
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def error(self, reason: str) -> FormatError:
        name = self._shard.name
        return FormatError(f"{name}, line {self.line}: it is truncated, or is not JSON: {reason}")

    def _read_more(self) -> None:
        self._line, rest = self.line, self._text[self._at :]
        if len(rest) > self.longest:
            raise too_long(self._shard.name, "a value", self.longest)
        data = self._shard.read(max(CHUNK, len(rest)))
        try:
            self._text = rest + self._decoder.decode(data, not data)
        except UnicodeError:
            raise FormatError(
                f"{self._shard.name} is not UTF-8; encoding= (--encoding) says what it is"
            ) from None
        self._at, self._counted, self._ended = 0, 0, not data

    def peek(self) -> str:
        """The next character that is not blank, or nothing at the end."""
        while not (found := _NEXT.search(self._text, self._at)):
            self._at = len(self._text)
            if self._ended:
                return ""
            self._read_more()
        self._at = found.start()
        return found[0]

    def _take(self, *marks: str) -> str:
        if (mark := self.peek()) not in marks:
            raise self.error(f"expected {' or '.join(map(repr, marks))}")
        self._at += 1
        return mark

    def _scan(self) -> tuple[Any, int]:
        """Decode the next value without moving past it.

        Return it, and where it ends in the text.
        """
        self.peek()
        while True:
            try:
                value, end = self._decode(self._text, self._at)
                if self._ended or end + _MARGIN < len(self._text):
                    return value, end
            except RecursionError:
                raise too_deep(self._shard.name) from None
            except json.JSONDecodeError as error:
                cut = error.pos + _MARGIN >= len(self._text) or "Unterminated" in error.msg
                if self._ended or not cut:
                    self._at = max(self._at, error.pos)
                    raise self.error(error.msg) from None
            except ValueError:
                raise self.error("an integer has thousands of digits") from None
            self._read_more()

    def value(self) -> Any:
        value, end = self._scan()
        if end - self._at > 2 * DEEPEST and _is_too_deep(value):
            raise too_deep(self._shard.name)
        self._at = end
        return value

    def items(self, brackets: str = "[]") -> Iterator[None]:
        """Yield before each item of an array. The caller must then read that item."""
        self._take(brackets[0])
        if self.peek() == brackets[1]:
            self._at += 1
            return
        yield
        while self._take(",", brackets[1]) == ",":
            yield

    def keys(self) -> Iterator[str]:
        """Yield each key of an object. The caller must then read its value."""
        for _ in self.items("{}"):
            if self.peek() != '"':
                raise self.error("expected a key in double quotes")
            key = self.value()
            self._take(":")
            yield key


def _is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(DEEPEST + 1):
        holders = [each for each in level if isinstance(each, list | dict)]
        if not holders:
            return False
        level = [x for each in holders for x in (each.values() if type(each) is dict else each)]
    return True
