"""JSON Lines. Arrow parses each block that is like the first lines, and Python any other."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._options import Options
from .._plan import Plan
from .._source import Shard
from ..tables._table import SAMPLE, Part, Table
from ._records import DEEPEST, Record, Records, asked_keys, parse

LONGEST_RECORD = 1 << 26  # bytes, each of which may become thirty as Python's objects
_KEY = re.compile(rb'"([\w ]{1,40})"\s*:')


def _records(block: bytes, before: int) -> Iterator[Record]:
    lines = enumerate(block.splitlines(), before + 1)
    return ((number, parse(line)) for number, line in lines if line.strip())


def _blocks(shard: Shard) -> Iterator[tuple[bytes, int]]:
    """Yield each block of lines, with the number of lines before it."""
    before = 0
    for buffer, size in shard.blocks(LONGEST_RECORD):
        block = bytes(memoryview(buffer)[:size])
        if b"\r" in block:  # which JSON has only between its values
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield block, before
        before += block.count(b"\n")


def table(shard: Shard, options: Options) -> Table:
    blocks = _blocks(shard)
    opening = next((each for each in blocks if each[0].strip()), (b"", 0))
    first = list(itertools.islice(_records(*opening), SAMPLE))
    goes_on = len(first) == SAMPLE or not shard.is_whole
    records = Records(shard.name, first, asked_keys(options) if goes_on else ())

    def parts(plan: Plan) -> Iterator[Part]:
        schema = _schema(records, plan)
        for block, before in itertools.chain([opening], blocks):
            if schema is not None and (found := _by_arrow(block, schema, options)) is not None:
                if not plan.weighted and block.count(b":") != len(found) * len(records.keys):
                    records.note_late_keys(map(bytes.decode, _KEY.findall(block)), plan, options)
                yield _part_of(found, records.keys, before)
            else:
                yield from records.later_parts(_records(block, before), plan, options)

    return records.table("jsonl", "line", parts)


def _part_of(found: Any, keys: list[str], before: int) -> Part:
    return Part(lambda at: found[keys[at]].combine_chunks(), lambda row: before + row + 1)


def _schema(records: Records, plan: Plan) -> Any:
    """The types in which Arrow is to parse the columns, or None if Python must parse them.

    When it is given the types, Arrow neither rounds a long id nor takes a name for a date.
    """
    import pyarrow as pa

    if not records.are_objects or not all(key.isprintable() for key in records.keys):
        return None
    assert plan.columns is not None
    fields = []
    for at in records.used(plan):
        values = records.values(at)
        if any(isinstance(value, str) for value in values):
            kind = pa.string()
        elif at not in plan.columns[:2]:
            kind = pa.float64()
        else:
            is_large = any(isinstance(value, int) and value >= 2**63 for value in values)
            kind = pa.uint64() if is_large else pa.int64()
        fields.append((records.keys[at], kind))
    return pa.schema(fields)


def _count_shallow_objects(block: bytes) -> int | None:
    """The number of lines, if each is within braces and has too few brackets to be too deep."""
    data = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    if not len(ends) or data[0] != ord("{"):
        return None
    if (data[ends - 1] != ord("}")).any() or (data[ends[:-1] + 1] != ord("{")).any():
        return None
    openings = np.flatnonzero((data == ord("{")) | (data == ord("[")))
    most = np.diff(np.searchsorted(openings, ends), prepend=0).max()
    return len(ends) if most <= DEEPEST else None


def _by_arrow(block: bytes, schema: Any, options: Options) -> Any:
    """Parse a block, or return None unless each line is one record of the schema's types."""
    import pyarrow as pa
    import pyarrow.json

    if (count := _count_shallow_objects(block)) is None:
        return None
    reading = pyarrow.json.ReadOptions(use_threads=options.threads != 1)
    parsing = pyarrow.json.ParseOptions(schema, unexpected_field_behavior="ignore")
    try:
        block.isascii() or block.decode()
        found = pyarrow.json.read_json(pa.BufferReader(block), reading, parsing)
        found.validate(full=True)
    except (pa.ArrowException, UnicodeError):
        return None
    reals = (column.to_numpy() for column in found.columns if column.type == pa.float64())
    may_be_rounded = any((np.abs(values) >= 2**53).any() for values in reals)
    return found if len(found) == count and not may_be_rounded else None
