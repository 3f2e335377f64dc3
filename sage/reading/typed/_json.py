"""A table that is one JSON document, and telling JSON's tables from other text."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from ..._errors import FormatError
from .._options import Options
from .._plan import Plan
from .._source import BLOCK, Shard
from ..documents._json import JsonWalker
from ..documents._signs import GRAPH_KEYS, is_graph
from ..tables._table import SAMPLE, Part, Table
from ._json_lines import LONGEST_RECORD
from ._records import TOO_DEEP, Record, Records, Unreadable, asked_keys, is_too_deep, parse

_LINES_TRIED = 20  # for a record, in a file whose name says that it has them
_PLAIN = rb'(?:"(?>[^"\\]++|\\.)*+"|-?\d[\d.eE+-]*+|null|true|false|NaN)'
_MEMBER = rb'\s*"(?>[^"\\]++|\\.)*+"\s*:\s*'
_DOCUMENT = re.compile(
    rb"\s*(?:\[\s*\{%s%s\s*," % (_MEMBER, _PLAIN)  # an array of objects
    + rb"|\[\s*\[\s*%s\s*," % _PLAIN  # an array of arrays
    + rb'|\{%s\{\s*"\d+"\s*:\s*%s\s*[,}]' % (_MEMBER, _PLAIN)  # pandas's columns
    + rb'|\{\s*"columns"\s*:\s*\[|\{\s*"schema"\s*:\s*\{\s*"fields")'  # its split, and its table
)
_AS_LINES = "write JSON Lines, as to_json(orient='records', lines=True) does"


def json_format(shard: Shard, ending: str) -> str | None:
    """The format of a JSON table, "jsonl" or "json". A graph document or other text gives None."""
    is_named = ending in (".jsonl", ".ndjson")
    if not is_named and shard.head.lstrip()[:1] not in (b"{", b"["):
        return None
    lines = list(itertools.islice(filter(bytes.strip, shard.lines()), _LINES_TRIED))
    if any(_is_row(parse(line)) for line in lines[:1]):
        is_one_document = len(lines) == 1 and _DOCUMENT.match(shard.head)
        return "json" if is_one_document else "jsonl"
    if _DOCUMENT.match(shard.head):
        return None if _opens_with_a_graph(shard) else "json"
    if len(lines) > 1 and all(line[:1] in (b"{", b"[") for line in lines[1:]):
        rows = sum(_is_row(parse(line)) for line in lines)
        is_named = is_named or (2 * rows >= len(lines) and len(lines[0].strip()) > 1)
    is_cut = len(lines) == 1 and not shard.is_whole
    return "jsonl" if is_named and (is_cut or any(_is_row(parse(x)) for x in lines)) else None


def _is_row(value: Any) -> bool:
    if isinstance(value, dict):
        plain = sum(not isinstance(x, list | dict) for x in value.values())
        return plain > 1 and not is_graph(value)
    is_flat = type(value) is list and not any(isinstance(x, list | dict) for x in value[:2])
    return is_flat and len(value) > 1


def _opens_with_a_graph(shard: Shard) -> bool:
    """Whether the file is an array of node-link graphs, Cytoscape elements or adjacency lists."""
    pattern = rb'"(?:%s|data)"\s*:\s*[\[{]' % "|".join(GRAPH_KEYS).encode()
    is_array = shard.head.lstrip().startswith(b"[")
    return is_array and bool(re.search(pattern, shard.head.partition(b"}")[0]))


def table(shard: Shard, options: Options) -> Table:
    is_array = shard.head.lstrip().startswith(b"[")
    values = _Array(shard).records() if is_array else _frame_rows(shard)
    rest: Iterator[Record] = enumerate(values, 1)
    first = list(itertools.islice(rest, SAMPLE))
    records = Records(shard.name, first, asked_keys(options) if len(first) == SAMPLE else ())
    if not records.are_objects and len(first) == len(records.keys) == 3 and not options.columns:
        options.ledger.warn(
            f"{shard.name} is read as three edges, and may be an adjacency matrix; "
            "columns=(0, 1, 2) (--columns 0,1,2) confirms that they are edges"
        )

    def parts(plan: Plan) -> Iterator[Part]:
        yield records.part(first, plan)
        yield from records.later_parts(rest, plan, options)

    return records.table("json", "record", parts)


class _Array(JsonWalker):
    """A file that is one array of records. It may be a single line, so errors name the record."""

    longest = LONGEST_RECORD
    _count = 0

    def error(self, reason: str) -> FormatError:
        where = f"{self._shard.name}, record {self._count + 1}"
        return FormatError(f"{where}: it is truncated, or is not JSON: {reason}")

    def records(self) -> Iterator[Any]:
        for _ in self.items():
            value, end = self._scan()
            is_deep, self._at = is_too_deep(self._text[self._at : end]), end
            yield Unreadable(TOO_DEEP) if is_deep else value
            self._count += 1
        if self.peek():
            raise FormatError(f"{self._shard.name} has more text after its array; {_AS_LINES}")


def _frame_rows(shard: Shard) -> Iterator[Any]:
    """The rows of what pandas's to_json writes with the orient "columns", "split" or "table"."""
    raw = bytearray()
    while len(raw) <= LONGEST_RECORD and (data := shard.read(BLOCK)):
        raw += data
    if len(raw) > LONGEST_RECORD:
        raise FormatError(
            f"{shard.name} is one JSON object of more than {LONGEST_RECORD >> 20} MiB, "
            f"which cannot be read in parts; {_AS_LINES}"
        )
    if isinstance(found := parse(bytes(raw)), Unreadable):
        raise FormatError(f"{shard.name}: {found.reason}")
    found = found if isinstance(found, dict) else {}
    labels, rows, columns = found.get("columns"), found.get("data"), list(found.values())
    if isinstance(rows, list) and "schema" in found:
        return iter(rows)
    if isinstance(rows, list) and isinstance(labels, list):
        keys, odd = list(map(str, labels)), Unreadable("it does not have a value for each column")
        return (
            dict(zip(keys, row, strict=True))
            if type(row) is list and len(row) == len(keys)
            else odd
            for row in rows
        )
    if columns and all(type(each) is dict and each.keys() == columns[0].keys() for each in columns):
        return ({key: column[row] for key, column in found.items()} for row in columns[0])
    raise FormatError(f"{shard.name} is JSON, but not a table as pandas writes one; {_AS_LINES}")
