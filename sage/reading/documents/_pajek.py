"""Pajek's .net and .paj: numbered vertices, then sections of arcs, edges, lists or a matrix.

NetworkX's and igraph's readers hold every edge, so its few rules are here.
"""

import dataclasses
import re
from array import array

import numpy as np

from ..._errors import FormatError
from ...storage._contents import EdgeStream
from ...storage.ids._ids import MAX_VERTICES
from .._declared import declared
from .._options import Options
from .._source import Shard
from ._draft import Draft
from ._lines import numbered_lines

# Whether each section's edges are directed.
_SECTIONS = {b"*arcs": True, b"*arcslist": True, b"*matrix": True}
_SECTIONS |= {b"*edges": False, b"*edgeslist": False}
_INFOMAP = {b"*nodes": b"*vertices", b"*links": b"*edges", b"*bipartite": b"*edges"}
_OTHER_DATA = (b"*partition", b"*vector", b"*permutation", b"*cluster", b"*hierarchy")
# Quotes in a label are not escaped, so it ends at the first after which the others pair up.
_VERTEX = re.compile(
    rb'\s*\S+\s+(?:"((?:[^"]*+"){0,9}?[^"]*+)"(?=(?>\s++(?:"[^"]*+"|[^\s"]++))*+\s*$)'
    rb'|"([^"]*)"(?!\S)|([^\s"]\S*))'
)
_NETWORKX_VERTEX = re.compile(rb'\d+ (".* .*"|[^ ]*) 0\.0 0\.0 ellipse(?: |$)')
_BY_NETWORKX = re.compile(rb'(?m)^\d+ (?!"[^"\s\\]*" ).* 0\.0 0\.0 ellipse')
_ESCAPED = re.compile(r'"(?=.*[\s\\])((?:[^"\\]|\\["\\])*)"')
_AFTER_LABEL = re.compile(
    rb"(?i)[-+.\d%#\[].*|ellipse|box|diamond|triangle|cross|empty|house|(wo)?man|circle|square"
    rb"|[a-z]{1,2}|\w+_\w+|l?phi|fos|font|url|none|nan"
)
_WORD = re.compile(rb'(?i)(?!(na|nan|inf|infinity|null|none)$)["a-z].*')
_ZERO = re.compile(rb"[-+]?(0+\.?0*|\.0+)([eE][-+]?\d+)?")
_PARAMETERS = frozenset(b"w c p l lc la lp lr lphi fos font s a ap a1 a2 k1 k2 h1 h2".split())


def read(shard: Shard, options: Options) -> EdgeStream:
    reader = _Reader(shard, options)
    reader.parse()
    draft, n = reader.draft, reader.n
    if not reader.is_counted:
        return draft.finish(["label"])
    _, attributes, ends = draft.close()
    numbers = np.array(reader.numbers, np.int64)
    rows = ends.cast("int64").to_numpy() - 1
    complete = len(numbers) == n and len(np.unique(numbers)) == n
    if (names := draft.labels(attributes, ["label"], complete)) is not None:
        return draft.stream(names, names.take(numbers.argsort()[rows]))
    # The vertices are 1 to n, and most need never have been listed.
    stream = draft.stream((), rows.astype(np.uint32), are_text=True)
    return dataclasses.replace(stream, ids=declared(shard.name, n, 1))


def _networkx_label(written: str) -> str:
    """NetworkX 3.7 quotes a label with white space, a quote or a backslash, and escapes those two.

    Earlier versions quote a label only if it has a space, and escape nothing.
    """
    if match := _ESCAPED.fullmatch(written):
        return re.sub(r"\\(.)", r"\1", match[1])
    return written[1:-1] if " " in written else written


class _Reader:
    def __init__(self, shard: Shard, options: Options) -> None:
        self._shard, self.draft = shard, Draft(shard, options, ["label"])
        self.draft.refuse_other_ends()
        self.n = -1
        self.is_counted = True  # Infomap may give no count, or start from 0.
        self.numbers = array("q")  # of the vertices that are listed
        self._first_mode = 0  # its size, in a two-mode network
        self._cell = 0  # of a matrix
        self._has_words: bool | None = None  # where weights would be, as Orange labels its edges
        self._sections: set[bytes] = set()
        by_networkx = re.search(rb"(?m)^\*vertices", shard.head) and _BY_NETWORKX.search(shard.head)
        self._by_networkx = bool(by_networkx)

    def parse(self) -> None:
        section = b""
        for line, text in numbered_lines(self._shard):
            if not (fields := text.split()) or fields[0].startswith((b"%", b"#", b"/*", b"\x1a")):
                continue
            if fields[0].lower() == b"*description":
                continue
            if fields[0].startswith(b"*"):
                self._end(section)
                word = fields[0].lower().partition(b":")[0]
                if word == b"*network" and self.n >= 0:
                    self.draft.note_other_graphs()
                    section = b""
                    break
                section = self._begin(section, _INFOMAP.get(word, word), fields, line)
            elif section in (b"*arcs", b"*edges"):
                self._edge(fields, line, _SECTIONS[section])
            elif section == b"*vertices":
                self._vertex(text, fields, line)
            elif section == b"*matrix":
                self._cells(fields, line)
            elif section in _SECTIONS:
                self._list(fields, line, _SECTIONS[section])
            elif section not in _OTHER_DATA:
                raise self.draft.error(line, "expected *Vertices, as a Pajek network starts")
        self._end(section)
        if self.n < 0:
            raise FormatError(f"{self._shard.name} is not a Pajek network: it has no *Vertices")
        # Pajek writes both headings, even if one has nothing under it.
        self.draft.directed = {_SECTIONS[each] for each in self._sections} == {True}

    def _begin(self, section: bytes, word: bytes, fields: list[bytes], line: int) -> bytes:
        if word == b"*vertices" and section in _OTHER_DATA:
            return section
        if word == b"*vertices":
            sizes = [_natural(field) for field in fields[1:3] if not field.startswith(b"%")]
            self.is_counted, sizes = bool(sizes), sizes or [MAX_VERTICES]
            if self.n >= 0 or min(sizes) < 0 or sizes[-1] > sizes[0]:
                raise self.draft.error(line, "expected one *Vertices line, with their number")
            self.n, self._first_mode = declared(self._shard.name, sizes[0], 1).n, sum(sizes[1:])
        elif word in _SECTIONS and (self.n >= 0 or word != b"*matrix"):
            if self.n < 0:
                self.n, self.is_counted = MAX_VERTICES, False
            self._sections.add(word)
            self._cell = 0
        elif self.n >= 0 and word not in _OTHER_DATA:  # Before that, Orange has *Date and more.
            shown = fields[0][:60].decode(errors="replace")
            raise self.draft.error(line, f"{shown!r} is not a Pajek section that can come here")
        return word

    def _end(self, section: bytes) -> None:
        rows, columns = self._shape
        if section == b"*matrix" and self._cell != rows * columns:
            raise FormatError(
                f"{self._shard.name} is truncated or damaged: its matrix of {rows:,} by "
                f"{columns:,} has {self._cell:,} entries"
            )

    @property
    def _shape(self) -> tuple[int, int]:
        return self._first_mode or self.n, self.n - self._first_mode

    def _numbers(self, fields: list[bytes], line: int) -> list[str] | None:
        """Check that some fields are vertex numbers, and return them. None means a bad line."""
        numbers = list(map(_natural, fields))
        for field, number in zip(fields, numbers, strict=True):
            if not self.is_counted <= number <= self.n:
                shown = field[:60].decode(errors="replace")
                self.draft.reject(line, f"the vertex {shown!r} is not one of 1..{self.n}")
                return None
        return list(map(str, numbers))

    def _vertex(self, text: bytes, fields: list[bytes], line: int) -> None:
        self.is_counted &= bool(self.numbers) or fields[0] != b"0"
        if (numbers := self._numbers(fields[:1], line)) is None:
            return
        exact = _NETWORKX_VERTEX.match(text) if self._by_networkx else None
        attributes = {}
        if exact:
            attributes["label"] = _networkx_label(self._decode(exact[1]))
        elif match := _VERTEX.match(text):
            label = self._decode(match[match.lastindex or 1])
            if "\\n" in label:
                self.draft.warn("has \\n in a label, which is kept and not read as a line break")
            if match[3] and fields[2:] and not _AFTER_LABEL.fullmatch(fields[2]):
                self.draft.warn("has labels without double quotes, which end at their first blank")
            attributes["label"] = label.replace("&#34;", '"')
        elif len(fields) > 1:
            raise self.draft.error(line, "a label's quotes do not pair up")
        self.numbers.append(int(numbers[0]))
        self.draft.node(None if self.is_counted else numbers[0], attributes)

    def _decode(self, label: bytes) -> str:
        try:
            return label.decode()
        except UnicodeError:
            self.draft.warn("is not UTF-8, so it is read as Windows-1252; encoding= says otherwise")
            return label.decode("cp1252", "backslashreplace")

    def _edge(self, fields: list[bytes], line: int, directed: bool) -> None:
        fields = fields[fields[0].endswith(b":") :]  # which numbers its relation
        if len(fields) < 2:
            return self.draft.reject(line, "an edge has no target")
        if ends := self._numbers(fields[:2], line):
            third = fields[2] if fields[2:] else b"%"
            has_weight = third[:1] not in b"%#[" and third.lower() not in _PARAMETERS
            if has_weight and self._has_words is None:
                self._has_words = bool(_WORD.match(third))
                if self._has_words:
                    self.draft.warn("has labels in place of its edges' weights, which are ignored")
            has_weight &= not self._has_words
            data = {"weight": third.decode(errors="replace")} if has_weight else {}
            self.draft.edge(line, ends[0], ends[1], data, directed)

    def _list(self, fields: list[bytes], line: int, directed: bool) -> None:
        """Read a vertex and its neighbours. Pajek ignores the sign of a number here."""
        if numbers := self._numbers([field.removeprefix(b"-") for field in fields], line):
            for head in numbers[1:]:
                self.draft.edge(line, numbers[0], head, {}, directed)

    def _cells(self, fields: list[bytes], line: int) -> None:
        """Read a line of a matrix.

        A two-mode matrix has a row for each vertex of the first mode, and its edges are undirected.
        """
        rows, columns = self._shape
        if self._cell + len(fields) > rows * columns:
            raise self.draft.error(
                line, f"the matrix has more than {rows:,} by {columns:,} entries"
            )
        if self._first_mode:
            self._sections = self._sections - {b"*matrix"} | {b"*edges"}
        for cell, field in enumerate(fields, self._cell):
            if field != b"0" and not _ZERO.fullmatch(field):
                row, column = divmod(cell, columns)
                tail, head = str(row + 1), str(self._first_mode + column + 1)
                data = {} if field == b"1" else {"weight": field.decode(errors="replace")}
                self.draft.edge(line, tail, head, data, not self._first_mode)
        self._cell += len(fields)


def _natural(field: bytes) -> int:
    """The field as a non-negative integer, or -1 if it is not one."""
    return int(field) if field.isdigit() and len(field) < 20 else -1
