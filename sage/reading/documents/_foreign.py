"""Formats that Sage recognises but does not read.

Each raises an error that names the format, so that the file is not mistaken for a table.
"""

import re
import warnings

from ..._errors import FormatError, InputWarning
from .._source import Shard

_AS_TABLE = "export its edges as Parquet or CSV"
_AS_GRAPHML = "save the graph as GraphML"
_AS_TRIPLES = "convert it to N-Triples"
_FAILED = "a download probably failed"

# By their first bytes, before any recoding. Those that start with letters must go on as binary.
_BINARY = {
    rb"\x80[\x02-\x05]|\(dp0\n|\(lp0\n|ccopy_reg\n": (
        "a Python pickle",
        "it could run any code, so load it yourself and use Graph.from_networkx or the like",
    ),
    rb"\x89HDF\r\n|MATLAB \d\.\d MAT-file": ("an HDF5 or MATLAB file", _AS_TABLE),
    rb"SQLite format 3\0": ("an SQLite database", _AS_TABLE),
    rb"(?s).{8}DUCK.\0": ("a DuckDB database", _AS_TABLE),
    rb"(?s)ORC.{0,64}[\0-\x08]": ("an ORC file", _AS_TABLE),
    rb"Obj\x01": ("an Avro file", _AS_TABLE),
    rb"\xd0\xcf\x11\xe0\xa1\xb1": ("an old .xls workbook or other Office file", "save it as .xlsx"),
    rb"(RD[XA][23]\n)?X\n\0\0\0[\2\3]": ("R's saved data", _AS_TABLE),
    rb"\xe2\x9b\xbe gt": ("graph-tool's binary format", _AS_GRAPHML),
    rb"%PDF-\d|\x89PNG\r\n|\xff\xd8\xff": ("a PDF or a picture", "give the graph's own file"),
}
_DOT_GAP = rb"(?>\s++|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+"
_RDF_GAP = rb"(?>\s++|#[^\n]*+)*+"
_TEXT = {
    rb"version https://git-lfs\.github\.com/spec/": (
        "a Git LFS pointer",
        "`git lfs pull` fetches the file itself",
    ),
    rb'(?is)%s(strict\s+)?(di)?graph\b%s("[^"]*"|[\w\x80-\xff.]+)?%s\{(?!\}[^\n]*\n\s*[^\s/#])'
    % ((_DOT_GAP,) * 3): ("Graphviz DOT", "convert it to GML, as gv2gml does"),
    rb"%s((?i:@?prefix)\s+[\w.-]*:\s*<|(@base|BASE)\s+<\w+:|<\w+:[^\s>]*>\s+(a|<\w+:[^\s>]*>)\s[^\n]*\s[;,]\s*\n)"
    % _RDF_GAP: ("Turtle or TriG", _AS_TRIPLES),
    rb"%sLEDA\.GRAPH\s" % _RDF_GAP: ("a LEDA graph", _AS_GRAPHML),
    rb"(?i)\s*(33D32945 STP|SECTION (Graph|Comment)\s*\n)": (
        "a Steiner tree problem in the STP format",
        "keep only its lines that start with E, and take their last three columns",
    ),
    rb">>(di)?graph6<<|>>sparse6<<": ("graph6 or sparse6", _AS_GRAPHML),
    rb'\s*\(tlp\s+"': ("a Tulip graph", _AS_GRAPHML),
    rb"(?i)\s*dl[\s,]+(n|nr|format)\s*=": ("a UCINET DL file", _AS_GRAPHML),
    rb"(?i)\s*nodedef>": ("a GDF file", _AS_GRAPHML),
    # NetworkX's write_network_text, and write_latex.
    "\u2559\u2500\u2500 |\u255f\u2500\u2500 ".encode() + rb"|\s*\\documentclass": (
        "a drawing in text",
        _AS_GRAPHML,
    ),
}
_DOCUMENTS = {
    "html": ("an HTML page", _FAILED),
    "rdf-xml": ("RDF/XML", _AS_TRIPLES),
    "xml": ("XML other than GraphML or GEXF", _AS_GRAPHML),
}
_BY_NAME = {".ttl": "Turtle", ".trig": "TriG", ".n3": "Notation3"}
_LGL_VERTEX = re.compile(rb"# \S+")


def refuse(shard: Shard, ending: str, document: str | None) -> None:
    """Raise if the file is in one of these formats. `document` is what `_signs.py` took it for."""
    found = _recognised(shard, ending) if document is None else _DOCUMENTS.get(document)
    if found is not None:
        raise FormatError(f"{shard.name} is {found[0]}, which Sage does not read; {found[1]}")


def _recognised(shard: Shard, ending: str) -> tuple[str, str] | None:
    for signs, head in ((_BINARY, shard.raw_head), (_TEXT, shard.head)):
        for pattern, found in signs.items():
            if re.match(pattern, head):
                return found
    if ending in _BY_NAME and re.search(rb"<\w+:[^\s>]*>.*[.;]\s*\n", shard.head[:4096]):
        return _BY_NAME[ending], _AS_TRIPLES
    return ("in the LGL format", _AS_GRAPHML) if _is_lgl(shard, ending) else None


def _is_lgl(shard: Shard, ending: str) -> bool:
    """Whether the file is LGL, which has each vertex on a line like a comment, above its edges."""
    if not shard.head.startswith(b"# "):
        return False
    lines = [line.strip() for line in shard.lines()]
    vertices = [line for line in lines if line.startswith(b"#")]
    rows = [line.split() for line in lines if line and not line.startswith(b"#")]
    if not all(map(_LGL_VERTEX.fullmatch, vertices)) or any(len(row) > 2 for row in rows):
        return False
    if ending == ".lgl":
        return True
    if lines[: len(vertices)] == vertices or any(re.search(rb"[,;|]", row[0]) for row in rows):
        return False
    if any(len(row) == 1 for row in rows):
        return True
    # With weights, it is also an edge list with comments.
    unlike = sum(row[0].isdigit() != row[1].isdigit() for row in rows)
    if {line[2:] for line in vertices} & {row[0] for row in rows} or 2 * unlike > len(rows):
        warnings.warn(
            f"{shard.name} may be in the LGL format, which Sage does not read; it is read as an "
            "edge list with comments, as format='edge-list' (--format edge-list) asks",
            InputWarning,
            stacklevel=2,
        )
    return False
