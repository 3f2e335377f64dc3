"""Text with a line of neighbours for each vertex: METIS, and adjacency lists."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ...engine._call import natively
from ...storage._contents import Batch, EdgeStream, Vertices
from .. import _parse
from .._declared import declared, require_count
from .._options import Options
from .._source import LONGEST_LINE, Shard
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
            yield Batch(
                (row + line[at]).astype(np.uint32),
                heads,
                lines.values[at + 1] if step == 2 else None,
            )
            row, arcs = row + len(counts), arcs + len(at)
        if row + _LINES_LEFT_OUT < n:
            require_count(shard.name, "vertices", row, n)
        require_count(shard.name, "arcs", arcs, 2 * m, m)  # a directed graph counts each once

    return EdgeStream(batches(), None, step == 2, ids)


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

    def split(line: bytes) -> list[bytes]:
        if not header:  # below which a name may start with any character
            line = (_NUMERIC_COMMENT if numeric else _COMMENT).sub(b"", line)
            line = _PADDING.sub(rb"\1", line) if numeric else line
        return list(filter(None, map(bytes.strip, line.split(None if numeric else delimiter))))

    if header:
        _check_networkx(shard, [row for row in map(split, sample) if row], options)

    def batches() -> Iterator[Batch | Vertices]:
        shard.skip_lines(skip)
        for buffer, size in shard.blocks(LONGEST_LINE):
            plain = numeric and not (header and _NOT_PLAIN.search(buffer, 0, size))
            parsed = _small_integers(buffer, size) if plain else None
            if parsed is None and buffer.find(b"\0", 0, size) >= 0:
                raise FormatError(f"{shard.name} is damaged, or is not text: it has a zero byte")
            ids, counts = parsed or _names(map(split, bytes(buffer[:size]).splitlines()))
            firsts = counts.cumsum() - counts
            tails = np.repeat(firsts, counts)
            heads = np.flatnonzero(tails != np.arange(len(tails)))
            yield Vertices(ids.take(firsts[counts > 0]))
            yield Batch(ids.take(tails[heads]), ids.take(heads), None)

    names = options.ids
    if names == "auto" and header and not numeric and not delimiter:
        names = "string"  # NetworkX writes an integer one way only, so 1.0 and 01 are names
    return EdgeStream(batches(), False, False, names=names)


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
