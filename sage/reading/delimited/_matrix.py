"""A dense adjacency matrix as text, bare or with labels above it and beside it."""

import re
from collections.abc import Iterator

import numpy as np

from ..._errors import FormatError
from ...storage._contents import Batch, EdgeStream, Item, Sides, Vertices
from .._options import Options
from .._plan import Plan
from .._source import LONGEST_LINE, Shard
from ..tables._decimals import decimal_point, parse_weights
from ..tables._values import NUMBER
from . import _dialect
from ._sample import Sample

_LEAST_SIDE = 4  # A bare square of three is as likely to be three weighted edges.
_ZERO = re.compile(r"-?0([.,]0*)?([eE][+-]?0+)?")
_ZERO_OR_ONE = re.compile(r"(-?0|1)([.,]0*)?([eE][+-]?0+)?")


def _labels(rows: list[list[str]]) -> list[str] | None:
    """The labels of the columns, or None if the first line is a row of the matrix."""
    top, *rest = rows
    if not rest or len(top) not in (len(rest[0]), len(rest[0]) - 1):
        return None
    if len(top) == len(rest[0]) and all(map(NUMBER.fullmatch, top)):
        return None
    return top[len(top) - len(rest[0]) + 1 :] if _has_row_labels(rows) else top


def _has_row_labels(rows: list[list[str]]) -> bool:
    top, second = rows[:2]
    return len(top) < len(second) or not top[0] or not NUMBER.fullmatch(second[0])


def is_matrix(shard: Shard, sample: Sample, options: Options) -> bool:
    rows = list(sample.rows.values())
    if len(rows) < 2 or options.format or options.columns or options.header is not None:
        return False
    if any(len(row) != len(rows[1]) for row in rows[1:]):
        return False
    labels, is_whole = _labels(rows), shard.is_whole and len(rows) <= len(rows[1]) + 1
    body = rows if labels is None else [row[-len(labels) :] for row in rows[1:]]
    side = len(body[-1])
    if len(body[0]) != side or len(body) > side or (is_whole and len(body) < side):
        return False
    if not all(NUMBER.fullmatch(cell) for row in body for cell in row[:100]):
        return False
    if labels is not None and _has_row_labels(rows):
        return side > 1 and [row[0] for row in rows[1:]] == labels[: len(body)]
    is_binary = all(_ZERO_OR_ONE.fullmatch(cell) for row in body for cell in row[: len(body)])
    has_no_loops = all(_ZERO.fullmatch(row[i]) for i, row in enumerate(body))
    if not (is_binary or has_no_loops):
        return False
    if side == _LEAST_SIDE - 1 and labels is None:
        options.ledger.warn(
            f"{shard.name} is read as three edges, and may be an adjacency matrix; "
            "say which with format='edge-list' or 'matrix' (--format)"
        )
    return side >= _LEAST_SIDE


def read(shard: Shard, sample: Sample, options: Options) -> EdgeStream:
    """Entry [i, j] is the arc from i to j, unless it is 0. Bare rows count from 0."""
    import pyarrow as pa

    if not (rows := list(sample.rows.values())):
        raise FormatError(f"{shard.name} has no matrix in it")
    labels = None if options.header is False else rows[0] if len(rows) == 1 else _labels(rows)
    labels = None if len(rows) == 1 and all(map(NUMBER.fullmatch, rows[0])) else labels
    lead = int(labels is not None and len(rows) > 1 and _has_row_labels(rows))
    skip = next(iter(sample.rows)) + (labels is not None)
    cells = [cell for row in rows[labels is not None :] for cell in row[lead:]]
    point = options.decimal or decimal_point(shard.name, cells, None)
    is_binary = np.isin(parse_weights(pa.array(cells, pa.string()), point), (0, 1)).all()
    weighted = not is_binary if options.weighted is None else bool(options.weighted)
    sides = sides_of(options)
    width = len(labels or rows[0])
    heads = np.arange(width) if labels is None else np.array(labels, object)
    if len(set(heads.tolist())) < width:
        raise FormatError(f"{shard.name}: two of the matrix's columns have the same label")

    def lines() -> Iterator[tuple[int, list[str]]]:
        shard.skip_lines(number := skip)
        for buffer, size in shard.blocks(LONGEST_LINE):
            for raw in bytes(buffer[:size]).splitlines():
                number, text = number + 1, raw.decode(errors="replace")
                if text.strip() and not _dialect.is_comment(text):
                    yield number, _dialect.split(text, sample.dialect)

    def batches() -> Iterator[Item]:
        yield from (sides, Vertices(heads, sides.head))
        height = 0
        for number, fields in lines():
            values = parse_weights(pa.array(fields[lead:], pa.string()), point)
            if len(values) != width or not np.isfinite(values).all():
                raise FormatError(f"{shard.name}, line {number}: expected {width:,} finite numbers")
            if not weighted and options.weighted is None and not np.isin(values, (0, 1)).all():
                raise FormatError(
                    f"{shard.name}, line {number}: the first rows hold only 0 and 1, and this one "
                    "does not; choose with weighted=True or False (--weighted, --unweighted)"
                )
            if lead:
                tail = np.array(fields[:1], object)
            else:
                tail = (
                    np.array([height]) if options.bipartite or height >= width else heads[[height]]
                )
            at, height = np.flatnonzero(values), height + 1
            yield Vertices(tail)
            yield Batch(tail.repeat(len(at)), heads[at], values[at] if weighted else None)
        require_square(shard.name, height, width, options)

    return as_stream(batches(), weighted, options)


def sides_of(options: Options) -> Sides:
    return Sides("row", "column") if options.bipartite else Sides()


def require_square(name: str, height: int, width: int, options: Options) -> None:
    """A matrix may have another shape only if its rows and columns are two kinds of vertex."""
    if height != width and not options.bipartite:
        raise FormatError(
            f"{name} has {height:,} rows and {width:,} columns; if they are two kinds "
            "of vertex, pass format='matrix' and bipartite=True (--bipartite)"
        )


def as_stream(items: Iterator[Item], weighted: bool, options: Options) -> EdgeStream:
    """The stream of a dense matrix's entries, whether they come from text or from an array."""
    plan = Plan("matrix", sides=("row", "column") if options.bipartite else None)
    directed = False if options.bipartite else None
    return EdgeStream(items, directed, weighted, names=options.ids, plan=plan)
