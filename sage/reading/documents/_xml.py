"""Feeding XML to expat a chunk at a time. Nothing outside the file is ever loaded."""

import re
from typing import Any
from xml.parsers import expat

from ..._errors import FormatError, SageError
from .._source import Shard
from ._draft import Draft
from ._limits import CHUNK, DEEPEST, LONGEST, too_deep, too_long

_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)[^\s#&;<>\"']{1,200};")
_OVERLAP = 202  # the longest text that _ENTITY matches


class XmlReader:
    """Calls `start` and `end` with the name of each element, without its namespace prefix.

    `path` holds the names of the enclosing elements. `end` also gets the element's text, if `start`
    called `keep_text`.
    """

    root = ""

    def __init__(self, shard: Shard, draft: Draft) -> None:
        self.draft, self._shard = draft, shard
        draft.refuse_other_ends()
        self.path: list[str] = []
        self._passed_at = self._text_at = 0  # depths, or 0 for none
        self._text: list[str] = []
        self._text_size = 0
        self._has_dtd = False
        self._parser: Any = expat.ParserCreate("utf-8" if shard.encoding else None, intern=None)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str, text: str | None) -> None:
        raise NotImplementedError

    @property
    def line(self) -> int:
        return int(self._parser.CurrentLineNumber)

    def pass_over(self) -> None:
        """Ignore the element that is starting, and everything within it."""
        self._passed_at = len(self.path) + 1

    def keep_text(self) -> None:
        self._text_at, self._text, self._text_size = len(self.path) + 1, [], 0
        self._parser.CharacterDataHandler = self._characters

    def _characters(self, text: str) -> None:
        self._text.append(text)
        self._text_size += len(text)
        if self._text_size > LONGEST:
            raise too_long(self._shard.name, "a value")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if not self.path:
            if tag != self.root:
                raise self.draft.error(self.line, f"expected <{self.root}>, not <{tag[:60]}>")
        elif len(self.path) == DEEPEST:
            raise too_deep(self._shard.name)
        elif not (self._passed_at or self._text_at):
            self.start(tag, attributes)
        self.path.append(tag)

    def _end(self, _: str) -> None:
        depth, tag = len(self.path), self.path.pop()
        if self._passed_at:
            self._passed_at *= self._passed_at != depth
        elif not self._text_at:
            self.end(tag, None)
        elif self._text_at == depth:
            self._text_at, self._parser.CharacterDataHandler = 0, None
            self.end(tag, "".join(self._text))

    def _doctype(self, _: str, system: str | None, public: str | None, internal: int) -> None:
        if internal:
            raise self.draft.error(
                self.line, "it has a DTD of its own, and Sage expands no entity that one declares"
            )
        self._has_dtd = True

    def parse(self) -> None:
        parser, name = self._parser, self._shard.name
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._doctype
        data, before = self._shard.read(CHUNK), b""
        if re.match(rb"\s+<\?xml", data):  # which expat would refuse, though nothing is in doubt
            data = data.lstrip()
        fed = parsed = 0
        try:
            while data:
                parser.Parse(data, False)
                fed += len(data)
                if parser.CurrentByteIndex != -1:  # as it may be while expat puts off a long tag
                    parsed = parser.CurrentByteIndex
                if (unparsed := (fed - parsed) % 2**32) > LONGEST:  # the index may be a C int
                    raise too_long(name, "a tag or a comment")
                # With a DTD that it has not read, expat drops unknown entities in silence.
                if self._has_dtd and _ENTITY.search(before + data):
                    raise FormatError(f"{name} uses an entity from a DTD, which Sage never loads")
                before = (before + data)[-_OVERLAP:]
                data = self._shard.read(max(CHUNK, min(unparsed, LONGEST - unparsed)))
            parser.Parse(b"", True)
        except SageError:
            raise
        except expat.ExpatError as error:
            raise FormatError(f"{name} is truncated, or is not well-formed XML: {error}") from None
        except (LookupError, ValueError) as error:
            if self.path:
                raise  # from a progress callback
            raise FormatError(
                f"{name} declares an encoding that needs encoding= (--encoding): {error}"
            ) from None
        finally:
            del self._parser  # whose handlers refer back to this reader

    def choice(self, attributes: dict[str, str], name: str, meanings: dict[str, bool]) -> Any:
        """What an attribute's value means, or None if it is absent."""
        if (value := attributes.get(name)) is None:
            return None
        if (meaning := meanings.get(value.strip().lower())) is None:
            known = " or ".join(meanings)
            raise self.draft.error(self.line, f"{name} is {value[:60]!r}, and must be {known}")
        return meaning
