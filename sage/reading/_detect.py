"""Telling formats apart: by content, and by the name only where the content leaves a doubt."""

import collections
import os
import re
import warnings

from .._errors import InputWarning
from ..storage.file._container import MAGIC
from ._source import Shard
from .binary import _binary
from .documents import _foreign
from .documents._signs import document_format
from .text._adjacency_text import NETWORKX_HEADER, is_table_named_sif
from .typed import _json, _numpy, _workbook

BINARY = ("sgr", "parquet", "arrow", "npz", "gap", "gbbs", "gbbs-compressed", "npy", "xlsx")
_MAGIC = {
    MAGIC: "sgr",
    b"PAR1": "parquet",
    b"ARROW1": "arrow",
    b"\xff\xff\xff\xff": "arrow",
    b"PK\3\4": "npz",
    _numpy.MAGIC: "npy",
}
_TEXT = {
    rb"\s*%%?matrixmarket": "matrix-market",
    rb"\s*(weighted)?adjacencygraph\s": "ligra",
    rb"(?>\s*c([ \t][^\r\n]*)?[\r\n])*+\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s": "dimacs",
}
_FIRST_LINES = {".mtx": "a %%MatrixMarket line", ".gr": "a DIMACS problem line"}
_OTHER_ENDINGS = re.compile(r"\.(net|paj|gml|graphml|gexf|sif|gfa|gr|mtx|dot)")
_BY_NAME = {".sgr": "sgr", ".sg": "gap", ".wsg": "gap", ".parquet": "parquet", ".npz": "npz"}


def suffix(name: str) -> str:
    return os.path.splitext(re.sub(r"(\.(gz|bz2|xz|zstd?|lz4))+$", "", name.lower()))[1]


def binary_format(shard: Shard) -> str | None:
    for magic, name in _MAGIC.items():
        if shard.raw_head.startswith(magic):
            return "xlsx" if name == "npz" and _workbook.is_workbook(shard) else name
    if b"\0" in shard.raw_head[:32]:
        tests = {
            "gap": _binary.gap_words,
            "gbbs": _binary.gbbs_words,
            "gbbs-compressed": _binary.is_gbbs_compressed,
        }
        found = next((name for name, fits in tests.items() if fits(shard)), None)
        return found or _BY_NAME.get(suffix(shard.name))
    return "sgr" if suffix(shard.name) == ".sgr" else None


def could_be_webgraph(shard: Shard, kind: str | None) -> bool:
    """Whether a file could be WebGraph's, given the binary format `kind` that it seems to have.

    WebGraph writes an empty row as a single 1 bit, so a graph that starts with many empty rows
    looks like an Arrow stream.
    """
    opens_with_ones = kind == "arrow" and b"\0" not in shard.raw_head[:8]
    return suffix(shard.name) == ".graph" and (kind is None or opens_with_ones)


def text_format(shard: Shard, is_unsaid: bool = True) -> str:
    """The format of a text file.

    The answer "table" stands for edge lists, CSV and TSV, which delimited/_sample.py tells
    apart. `is_unsaid` is False if the options speak of a table's columns.
    """
    for pattern, name in _TEXT.items():
        if re.match(pattern, shard.head, re.IGNORECASE):
            return name
    ending = suffix(shard.name)
    if is_unsaid and (kind := _line_format(shard, ending)):
        return kind
    if table := _json.json_format(shard, ending):
        return table
    document = document_format(shard, ending)
    _foreign.refuse(shard, ending, document)
    if document is not None:
        return document
    if NETWORKX_HEADER.match(shard.head):
        return "adjacency"
    if ending in _FIRST_LINES and shard.head.strip():
        warnings.warn(
            f"{shard.name} does not start with {_FIRST_LINES[ending]}, so it is read as a list",
            InputWarning,
            stacklevel=2,
        )
    if ending == ".v" or (ending == ".e" and os.path.exists(shard.name[:-2] + ".v")):
        return "graphalytics"
    lines = [line.split() for line in shard.lines() if line.lstrip()[:1] not in (b"%", b"#")]
    filled = [fields for fields in lines if fields][:5000]
    sampled = b" ".join(field for fields in filled for field in fields[:50])
    if not re.fullmatch(rb"(?>[-+.\de]{1,40}+(?: |\Z))++", sampled):
        return "adjacency" if ending == ".adjlist" and filled else "table"
    widths = {len(fields) for fields in filled[1:]}
    if (len(widths) > 1 or [] in lines) and is_unsaid and _lists_successors(lines, shard.is_whole):
        return "graph-txt"
    if _could_be_metis(lines[lines.index(filled[0]) :], shard.is_whole) and (
        len(widths) > 2 or ending in (".graph", ".metis")
    ):
        return "metis"
    firsts = [int(fields[0]) for fields in filled if fields[0].isdigit()]
    widths.add(len(filled[0]))
    if len(widths) > 2 and firsts == sorted(set(firsts)) and len(firsts) == len(filled):
        return "adjacency"
    if ending in (".graph", ".metis") and len(widths) > 1:
        return "metis"
    return "adjacency" if ending in (".adj", ".adjlist") else "table"


def _line_format(shard: Shard, ending: str) -> str | None:
    if re.match(rb"(#.*\n)*(H\tVN:Z:|S\t\S+\t([ACGTN]{20}|\*\tLN:i:))", shard.head):
        return "gfa"
    if ending == ".sif":
        return None if is_table_named_sif(shard) else "sif"
    return ending[1:] if ending in (".gfa", ".graph-txt") else None


def _lists_successors(lines: list[list[bytes]], whole: bool) -> bool:
    """Whether a count of vertices is followed by a line for each, which lists lower numbers."""
    top, *rows = [[int(x) if x.isdigit() and len(x) < 20 else -1 for x in row] for row in lines]
    if len(top) != 1 or len(rows) > top[0] or (whole and len(rows) < top[0]):
        return False
    return all(0 <= x < top[0] for row in rows for x in row)


def is_ragged(shard: Shard) -> bool:
    """Whether its lines have many lengths and all start differently, as lists of neighbours do."""
    rows = [row for line in shard.lines() if (row := line.split()) and row[0][:1] not in b"#%"]
    return len({len(row) for row in rows[1:]}) > 1 and len({row[0] for row in rows}) == len(rows)


def is_foreign(shard: Shard) -> bool:
    """Whether a file that is being read as a table shows signs of another format."""
    has_marks = re.search(
        rb"(?im)^\s*(\*(vertices|edges|arcs|links)\b|</?\w+[ >].*>\s*$)", shard.head
    )
    rows = [row for line in shard.lines() if (row := line.split())]
    widths = collections.Counter(len(row) for row in rows if row[0].isdigit())
    is_uneven = len(widths) > 2 and max(widths.values()) < 0.8 * len(rows)
    return bool(has_marks or is_uneven or _OTHER_ENDINGS.fullmatch(suffix(shard.name)))


def _could_be_metis(lines: list[list[bytes]], whole: bool) -> bool:
    header, *rows = lines
    if not 2 <= len(header) <= 4 or not all(field.isdigit() for field in header):
        return False
    n, last = int(header[0]), max((i for i, fields in enumerate(rows, 1) if fields), default=0)
    return (
        last <= n
        and (not whole or len(rows) >= n - 1)
        and all(set(code) <= set(b"01") for code in header[2:3])
    )
