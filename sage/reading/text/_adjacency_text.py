"""Text with a line of neighbours for each vertex: METIS, adjacency lists, and their kin."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ...engine._call import natively
from ...storage._contents import Batch, EdgeStream, Item, Sides, Vertices
from .. import _parse
from .._declared import declared, require_count
from .._options import Options
from .._plan import Plan
from .._source import LONGEST_LINE, Shard
from ..tables import _headers, _values
from ..tables._table import SAMPLE
from ._numbers import read_lines, size_line, sizes

# A METIS file may lack this many blank lines at its end, since an editor may strip them.
_LINES_LEFT_OUT = 1 << 20

# NetworkX's first three comments give the command line, the time and the graph's name.
NETWORKX_HEADER = re.compile(rb"#.*\n# GMT \w{3} \w{3} [ \d]\d [\d:]{8} \d{4}\r?\n#.*\n")
_MULTILINE = re.compile(rb"(?m)^[^\n]*\D[1-9]\d*\r?\n[^\n]*[\s,;|]\{('[^\n]*)?\}\r?$")
_INTEGERS = re.compile(rb"(?>\s++|(?:0|-?[1-9]\d*+)(?!\S))*+")  # as Python prints them
_NOT_PLAIN = re.compile(rb"[^-\d\s]|(?<!\d)0\d|-0")
# Among numbers, a line that starts with a lone c is a comment, as in DIMACS.
_NUMERIC_COMMENT = re.compile(rb"^\s*c(\s.*)?$|(?<![^\s\d])[#%].*")
_NUMBERS = re.compile(rb"\s*c\s.*|(?>\s++|[-+]?\.?\d[-+.\deE]*+(?!\S))*+(?:[#%].*)?")
_PADDING = re.compile(rb"(?<!\S)([-+]?)0+(?=\d)")  # 007 is 7, as in a block parsed as numbers
_COLON = re.compile(rb"^\s*([^\s:]+) ?:(?!\S)")  # as in 1: 2 3
_COMMENT = re.compile(rb"^\s*#.*|^\s*%+(\s.*)?$|\s#(\s.*)?$")


def read_metis(shard: Shard, options: Options) -> EdgeStream:
    """A blank line is a vertex with no edges. Vertex sizes and weights are skipped."""
    fields, number = size_line(shard)
    n, m, code, constraints, *_ = [*sizes(shard, fields, number, range(2, 5)), 0, 0]
    if code not in (0, 1, 10, 11, 100, 101, 110, 111):
        raise FormatError(f"{shard.name}, line {number}: {code} is not a METIS format code")
    step, lead = 1 + code % 10, code // 100 + code // 10 % 10 * max(constraints, 1)
    ids = declared(shard.name, n, 1)

    def batches() -> Iterator[Batch]:
        row = arcs = 0
        for lines in read_lines(shard, number):
            counts, inside = lines.counts, row + np.arange(len(lines.counts)) < n
            lines.require(inside | (counts == 0), f"more than the {n:,} vertices declared")
            whole = ~inside | ((counts >= lead) & ((counts - lead) % step == 0))
            lines.require(whole, "a vertex weight or an edge weight is missing")
            line, place = lines.places()
            at = np.flatnonzero((place >= lead) & ((place - lead) % step == 0))
            heads = lines.rows(lines.values[at], line[at], 1, n)
            weights = lines.values[at + 1] if step == 2 else None
            yield Batch((row + line[at]).astype(np.uint32), heads, weights)
            row, arcs = row + len(counts), arcs + len(at)
        if row + _LINES_LEFT_OUT < n:
            require_count(shard.name, "vertices", row, n)
        require_count(shard.name, "arcs", arcs, 2 * m, m)  # a directed graph counts each once

    return EdgeStream(batches(), None, step == 2, ids)


def read_successors(shard: Shard, options: Options) -> EdgeStream:
    """WebGraph's text form: the number of vertices, and then a line of successors for each."""
    fields, number = size_line(shard)
    ids = declared(shard.name, sizes(shard, fields, number, range(1, 2))[0], 0)

    def batches() -> Iterator[Batch]:
        row = 0
        for lines in read_lines(shard, number):
            line = lines.places()[0]
            lines.require(row + line < ids.n, f"more than the {ids.n:,} vertices declared", line)
            heads = lines.rows(lines.values, line, 0, ids.n)
            yield Batch((row + line).astype(np.uint32), heads, None)
            row += len(lines.counts)
        require_count(shard.name, "vertices", min(row, ids.n), ids.n)

    return EdgeStream(batches(), True, False, ids)


def is_table_named_sif(shard: Shard) -> bool:
    """Whether it has a header, or no relations, or a last column of scores, as SIF never does."""
    mark = "\t" if b"\t" in shard.head else None
    lines = (line.decode(errors="replace").strip() for line in shard.lines()[:SAMPLE])
    rows = [row for line in lines if len(row := line.split(mark)) > 1 and line[:2] != "# "]
    if len({len(row) for row in rows}) == 1:
        first, last = (_values.kind([row[at] for row in rows]) for at in (0, -1))
        if len(rows[0]) == 2 or (first != last == "real"):
            return True
    top, below = rows[0] if rows else [], {field for row in rows[1:] for field in row}
    is_titled = _headers.matching(top[:3], ".*(interaction|relation|type|edge|sign|effect).*")
    return bool(is_titled and below and _headers.hinted_pairs(top)) and below.isdisjoint(top)


def read_sif(shard: Shard, options: Options) -> EdgeStream:
    """A line has a vertex, and may go on with a relation and targets. Any tab makes spaces text."""
    mark = b"\t" if b"\t" in shard.head else None

    def split(line: bytes) -> list[bytes] | str:
        fields = [] if line[:2] == b"# " else list(filter(None, map(bytes.strip, line.split(mark))))
        return "a relation has no target" if len(fields) == 2 else fields[:1] + fields[2:]

    return _of_lines(shard, options, split)


def read_gfa(shard: Shard, options: Options) -> EdgeStream:
    """Segments are the vertices. Links, and GFA 2's edges, join them whatever their orientation."""

    def split(line: bytes) -> list[bytes] | str:
        kind, *fields = line.split(b"\t", 5)
        ends = {b"S": fields[:1], b"L": fields[:3:2], b"E": [x[:-1] for x in fields[1:3]]}.get(kind)
        if ends is None:
            return [] if len(kind) < 2 or kind[:1] == b"#" else "expected a letter and a tab"
        return ends if len(ends) == 1 + (kind != b"S") and all(ends) else "a segment is not named"

    return _of_lines(shard, options, split)


def _of_lines(
    shard: Shard, options: Options, split: Callable[[bytes], list[bytes] | str]
) -> EdgeStream:
    """`split` gives a line's vertex and then its neighbours, or else what is wrong with it."""

    def batches() -> Iterator[Batch | Vertices]:
        number = 0
        for buffer, size in shard.blocks(LONGEST_LINE):
            rows = list(map(split, bytes(buffer[:size]).splitlines()))
            for number, row in enumerate(rows, number + 1):  # noqa: B020
                if isinstance(row, str):
                    options.ledger.reject(shard.name, number, row)
            yield from _items(*_names(row for row in rows if not isinstance(row, str)))

    return EdgeStream(batches(), False, False, names=options.ids)


def _items(ids: Any, counts: NDArray[np.int64]) -> Iterator[Batch | Vertices]:
    firsts = counts.cumsum() - counts
    tails = np.repeat(firsts, counts)
    heads = np.flatnonzero(tails != np.arange(len(tails)))
    yield Vertices(ids.take(firsts[counts > 0]))
    yield Batch(ids.take(tails[heads]), ids.take(heads), None)


def read_adjacency(shard: Shard, options: Options) -> EdgeStream:
    """Read lines that each have a vertex and then its neighbours."""
    header = NETWORKX_HEADER.match(shard.head)
    skip = len(header[0].splitlines()) if header else 0
    sample = shard.lines()[skip:]
    numerals = _INTEGERS if header else _NUMBERS
    numeric = options.delimiter in (None, " ", "\t") and options.ids != "string"
    numeric = numeric and all(map(numerals.fullmatch, sample))
    delimiter = None if options.delimiter in (None, " ") else str(options.delimiter).encode()
    if not (header or numeric or options.delimiter) and _is_tabbed(sample):
        delimiter = b"\t"
    marked = [_COLON.match(line) for line in sample if _COMMENT.sub(b"", line).strip()]
    has_colons = not (header or options.delimiter) and bool(marked) and all(marked)

    def split(line: bytes) -> list[bytes]:
        line = _COLON.sub(rb"\1\t", line).replace(b", ", delimiter or b" ") if has_colons else line
        if not header:  # below which a name may start with any character
            line = (_NUMERIC_COMMENT if numeric else _COMMENT).sub(b"", line)
            line = _PADDING.sub(rb"\1", line) if numeric else line
        return list(filter(None, map(bytes.strip, line.split(None if numeric else delimiter))))

    if header:
        _check_networkx(shard, [row for row in map(split, sample) if row], options)

    plan = Plan("adjacency", sides=("source", "target") if options.bipartite else None)

    def batches() -> Iterator[Item]:
        yield Sides(*plan.sides or ())
        shard.skip_lines(skip)
        for buffer, size in shard.blocks(LONGEST_LINE):
            plain = numeric and not (header and _NOT_PLAIN.search(buffer, 0, size))
            parsed = _small_integers(buffer, size) if plain else None
            if parsed is None and buffer.find(b"\0", 0, size) >= 0:
                raise FormatError(f"{shard.name} is damaged, or is not text: it has a zero byte")
            yield from _items(*parsed or _names(map(split, bytes(buffer[:size]).splitlines())))

    names = options.ids
    if names == "auto" and header and not numeric and not delimiter:
        names = "string"  # NetworkX writes an integer one way only, so 1.0 and 01 are names
    return EdgeStream(batches(), False, False, names=names, plan=plan)


def _is_tabbed(sample: list[bytes]) -> bool:
    """Whether most lines have tabs, so that a space is part of a name."""
    return 2 * sum(b"\t" in line for line in sample) >= len(sample) > 0


def _small_integers(buffer: bytearray, size: int) -> tuple[Any, NDArray[np.int64]] | None:
    """A block's ids, and how many each line has, if float64 holds them all exactly."""
    bad, values, counts, tags = natively(_parse.numbers, buffer, size)
    if bad is not None or not np.isin(tags, list(b"\0#%c")).all():
        return None
    exact = (values == np.rint(values)) & (np.abs(values) < 2**53)
    return (values.astype(np.int64), counts) if exact.all() else None


def _names(rows: Iterable[list[bytes]]) -> tuple[Any, NDArray[np.int64]]:
    import pyarrow as pa

    names: list[bytes] = []
    counts = []
    for row in rows:
        names += row
        counts.append(len(row))
    return pa.array(names, pa.large_binary()), np.array(counts, np.int64)


def _check_networkx(shard: Shard, rows: list[list[bytes]], options: Options) -> None:
    """Refuse or warn of a file that breaks NetworkX's habits, and so may be misread.

    NetworkX gives each vertex one line, and lists an undirected edge once.
    """
    firsts = {row[0] for row in rows}
    arcs = {(row[0], head) for row in rows for head in row[1:] if head != row[0]}
    no_edges = rows and all(row[1:] == [b"0"] for row in rows) and b"0" not in firsts
    if _MULTILINE.search(shard.head) or (no_edges and shard.is_whole):
        raise FormatError(
            f"{shard.name} is a multiline adjacency list of NetworkX, which Sage does not read; "
            "write_adjlist and write_graphml give files that it does"
        )
    unlisted = shard.is_whole and any(head not in firsts for _, head in arcs)
    joined = not arcs and not options.delimiter and any(re.search(rb"[,;|]", x) for x in firsts)
    if unlisted or joined or len(firsts) < len(rows):
        options.ledger.warn(
            f"{shard.name} does not seem to have one line for each vertex, so its names may hold "
            "blanks; write it with another delimiter, and pass that as delimiter= (--delimiter)"
        )
    elif options.directed is None and any((v, u) in arcs for u, v in arcs):
        options.ledger.warn(
            f"{shard.name} lists an edge at both of its ends, as NetworkX does only for a directed "
            "graph; it is read as undirected unless you pass directed=True (--directed)"
        )
