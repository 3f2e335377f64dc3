"""A table that is one JSON document, and telling JSON's tables from other text."""

import codecs
import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

from ..._errors import FormatError
from ...storage._plan import Plan
from ...tables._table import SAMPLE, Part, Table
from .._options import Options
from .._source import BLOCK, Shard
from ._json_lines import LONGEST_RECORD
from ._records import TOO_DEEP, Record, Records, Unreadable, asked_keys, is_too_deep, keys_of, parse

_STEP = 1 << 15  # records that are Python's objects at one time
_LINES_TRIED = 20  # for a record, in a file whose name says that it has them
_GRAPH_KEYS = ("nodes", "edges", "links", "elements", "adjacency")
_PLAIN = rb'(?:"(?:[^"\\]|\\.)*+"|-?\d[\d.eE+-]*+|null|true|false|NaN)'
_MEMBER = rb'\s*"(?:[^"\\]|\\.)*+"\s*:\s*'
_DOCUMENT = re.compile(
    rb"\s*(?:\[\s*\{%s%s\s*," % (_MEMBER, _PLAIN)  # an array of objects
    + rb"|\[\s*\[\s*%s\s*," % _PLAIN  # an array of arrays
    + rb'|\{%s\{\s*"\d+"\s*:\s*%s\s*[,}]' % (_MEMBER, _PLAIN)  # pandas's columns
    + rb'|\{\s*"columns"\s*:\s*\[|\{\s*"schema"\s*:\s*\{\s*"fields")'  # its split, and its table
)
_BLANKS = re.compile(r"[ \t\r\n]*")
_AS_LINES = "write JSON Lines, as to_json(orient='records', lines=True) does"


def json_format(shard: Shard, ending: str) -> str | None:
    """ "jsonl" or "json" for a table. A graph's own document, or other text, gives None."""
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
        is_graph = any(isinstance(value.get(key), list | dict) for key in _GRAPH_KEYS)
        return not is_graph and sum(not isinstance(x, list | dict) for x in value.values()) > 1
    is_flat = type(value) is list and not any(isinstance(x, list | dict) for x in value[:2])
    return is_flat and len(value) > 1


def _opens_with_a_graph(shard: Shard) -> bool:
    """As an array of node-link graphs does, or of Cytoscape's elements, or of adjacency lists."""
    pattern = rb'"(?:%s|data)"\s*:\s*[\[{]' % "|".join(_GRAPH_KEYS).encode()
    is_array = shard.head.lstrip().startswith(b"[")
    return is_array and bool(re.search(pattern, shard.head.partition(b"}")[0]))


def table(shard: Shard, options: Options) -> Table:
    is_array = shard.head.lstrip().startswith(b"[")
    rest: Iterator[Record] = enumerate(_elements(shard) if is_array else _frame_rows(shard), 1)
    first = list(itertools.islice(rest, SAMPLE))
    records = Records(shard.name, first, asked_keys(options) if len(first) == SAMPLE else ())
    if not records.are_objects and len(first) == len(records.keys) == 3 and not options.columns:
        options.ledger.warn(
            f"{shard.name} is read as three edges, and may be an adjacency matrix; "
            "columns=(0, 1, 2) (--columns 0,1,2) confirms that they are edges"
        )

    def parts(plan: Plan) -> Iterator[Part]:
        yield records.part(first, plan)
        while some := list(itertools.islice(rest, _STEP)):
            records.note_late_keys(keys_of(some), plan, options)
            yield records.part(some, plan)

    return records.table("json", "record", parts)


def _elements(shard: Shard) -> Iterator[Any]:
    """Of the array that the file is, a block at a time."""
    decode, scan = codecs.getincrementaldecoder("utf-8")().decode, json.JSONDecoder().raw_decode
    text, at, count, is_last = "", 0, 0, False

    def damaged(reason: object) -> FormatError:
        return FormatError(f"{shard.name}, record {count + 1}: {reason}")

    def read_more() -> bool:
        nonlocal text, at, is_last
        if is_last:
            return False
        if len(text) - at > LONGEST_RECORD:
            raise damaged(f"it is not JSON, or is longer than {LONGEST_RECORD >> 20} MiB")
        is_last = not (data := shard.read(BLOCK))
        try:
            text, at = text[at:] + decode(data, is_last), 0
        except UnicodeError:
            raise FormatError(f"{shard.name} is not in UTF-8; set encoding= (--encoding)") from None
        return True

    def next_mark() -> str:
        nonlocal at
        while (at := _BLANKS.match(text, at).end()) == len(text) and read_more():  # type: ignore[union-attr]
            pass
        return text[at : at + 1]

    def next_value() -> Any:
        nonlocal at
        while True:
            try:
                value, end = scan(text, at)
            except RecursionError:
                raise damaged(TOO_DEEP) from None
            except ValueError as error:
                if not read_more():
                    raise damaged(f"it is not JSON ({getattr(error, 'msg', error)})") from None
                continue
            if end < len(text) or not read_more():  # or else a number may go on
                is_deep, at = is_too_deep(text[at:end]), end
                return Unreadable(TOO_DEEP) if is_deep else value

    mark = next_mark()
    while mark != "]":
        at += 1
        if next_mark() == "]" and not count:
            break
        yield next_value()
        if (mark := next_mark()) not in (",", "]"):
            raise damaged("a comma or a bracket should follow it" if mark else "the file ends here")
        count += 1
    at += 1
    if next_mark():
        raise FormatError(f"{shard.name} has more text after its array; {_AS_LINES}")


def _frame_rows(shard: Shard) -> Iterator[Any]:
    """Of what pandas's to_json writes with the orient "columns", "split" or "table"."""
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
