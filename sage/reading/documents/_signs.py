"""Recognising a document by how it starts.

No test may match a table whose vertices merely have odd names, such as <a> or [1].
"""

import json
import re
from xml.parsers import expat

from .._source import Shard
from ._ntriples import STATEMENT

_XML_PROLOG = rb"(?>\s++|<\?.*?\?>|<!--.*?-->|<!(?i:doctype)[^>\[]*+(?:\[.*?\]\s*)?>)*+"
_XML_ROOT = re.compile(rb"(%s)<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)(?=[\s/>])" % _XML_PROLOG, re.DOTALL)
_XML_KINDS = {b"graphml": "graphml", b"gexf": "gexf", b"html": "html", b"rdf": "rdf-xml"}
_GML_GAP = rb"(?>\s++|#[^\r\n]*+)*+"
_GML = re.compile(
    rb'%s(?>[A-Za-z]\w*+\s++(?:"[^"]*+"|[-+.\d]++)%s)*+graph%s\[%s(?:[A-Za-z]\w*+[\s"\[]|\]|\Z)'
    % ((_GML_GAP,) * 4)
)
_PAJEK = re.compile(
    rb"(?i)(?>\s++|(?:[%#]|/\*|\*[a-z])[^\r\n]*+)*?"
    rb"\*(?:(?:vertices|nodes)(?:[ \t]+\d+(?!\S)|[ \t]*[\r\n])"
    rb"|(?:edges|arcs|links|bipartite)[ \t\d]*+[\r\n](?>\s++|#.*+)*+\d++[ \t]++\d++\s)"
)
_JSON_OPENING = re.compile(rb'\s*(\[\s*)?\{\s*"(?>[^"\\]++|\\.)*+"\s*:|\s*\[\s*\[\s*\[')
GRAPH_KEYS = ("nodes", "edges", "links", "elements", "adjacency")
_LINES_TRIED = 20  # for a statement, in a file whose name says that it has them


def document_format(shard: Shard, ending: str) -> str | None:
    """The name of the document's format, or None. `_foreign.py` refuses those that are not read."""
    head = shard.head
    if _GML.match(head) or (ending == ".gml" and re.search(rb"(?m)^\s{0,80}graph\s*\[", head)):
        return "gml"
    if _PAJEK.match(head):
        return "pajek"
    if _has_statements(shard, _LINES_TRIED if ending in (".nt", ".nq") else 1):
        return "n-triples"
    opening = head.lstrip()[:1]
    if opening == b"<":
        return _xml_format(shard, ending)
    return _json_format(shard) if opening in (b"{", b"[") else None


def _has_statements(shard: Shard, tried: int) -> bool:
    lines = re.finditer(rb"(?m)^[ \t]*+(?!VERSION\s)[^#\s][^\r\n]*", shard.head)
    return any(STATEMENT.fullmatch(line[0]) for _, line in zip(range(tried), lines, strict=False))


def _xml_format(shard: Shard, ending: str) -> str | None:
    head, root = shard.head, _XML_ROOT.match(shard.head)
    kind = _XML_KINDS.get(root[2].lower()) if root else None
    if kind in ("graphml", "gexf"):
        return kind
    if root is None and ending in (".graphml", ".gexf") and re.match(rb"\s*<[?!]", head):
        return ending[1:]  # whose root lies beyond the sample
    if re.match(rb"(?i)\s*(<\?xml\s|<!doctype\s)", head):
        return kind or ("html" if re.match(rb"(?i)\s*<!doctype\s+html", head) else "xml")
    if root is None:
        return None
    if re.search(rb"(?i)</(html|body|head|title|h1)>\s*(<|\Z)", head[root.end() :]):
        return "html"
    parser = expat.ParserCreate()
    try:
        parser.Parse(head[root.end(1) :], shard.is_whole)  # with no prolog, and so no entities
    except expat.ExpatError:
        return None
    return kind or "xml" if re.search(rb'</|/>|="', head) else None


def _json_format(shard: Shard) -> str | None:
    text = shard.head.decode(errors="replace").lstrip()
    try:
        value, end = json.JSONDecoder().raw_decode(text)
    except RecursionError:
        return "node-link"  # whose reader refuses it
    except ValueError as error:
        # Sound as far as the sample goes, or with an opening that no table has.
        goes_on = not shard.is_whole and getattr(error, "pos", 0) > len(text) // 2
        return "node-link" if goes_on or _JSON_OPENING.match(shard.head) else None
    if is_graph(value):
        return "node-link"
    if re.match(r"[ \t]*[^ \t\r\n]", text[end:]):  # More follows on the same line.
        return None
    parts = value.values() if isinstance(value, dict) else value
    is_row = len(value) > 1 and not any(isinstance(each, list | dict) for each in parts)
    return "jsonl" if text[end:].strip() or (is_row and "\n" not in text[:end]) else "node-link"


def is_graph(value: object) -> bool:
    return isinstance(value, dict) and any(
        isinstance(value.get(key), list | dict) for key in GRAPH_KEYS
    )
