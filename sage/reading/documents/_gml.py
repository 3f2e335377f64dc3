"""GML: keys and values, in lists between brackets.

NetworkX's and igraph's readers hold the whole file, so the few rules of its grammar are here.
"""

import re
import sys
from collections.abc import Iterator
from html.entities import name2codepoint

from ..._errors import FormatError
from ...storage._contents import EdgeStream
from .._options import Options
from .._source import Shard
from ._draft import Draft
from ._limits import CHUNK, DEEPEST, LONGEST, too_deep, too_long

_TOKEN = re.compile(rb'[^\s\[\]"#]+|[\[\]\n]|"[^"]*"?|#[^\r\n]*')
_KEY = re.compile(rb"[A-Za-z_][^\s\"]*")
_NUMBER = re.compile(rb"(?i)[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?|nan)|true|false")
_INTEGER = re.compile(rb"[-+]?\d{1,40}")
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|([A-Za-z0-9]+));")
_ENTITIES = name2codepoint | {"apos": ord("'")}
_BOOLEANS = {"1": True, "0": False, "true": True, "false": False}
_ITEMS = ([b"graph", b"node"], [b"graph", b"edge"])


def read(shard: Shard, options: Options) -> EdgeStream:
    draft = Draft(shard, options, ["label", "name"])
    draft.refuse_other_ends()
    wanted = {"id", "source", "target", "directed", *draft.node_attributes, *draft.edge_attributes}
    keys = {name.encode(errors="replace"): name for name in wanted}
    single = {b"id", b"source", b"target", *([] if options.weighted is False else [b"weight"])}
    path: list[bytes] = []
    item: dict[str, str] = {}
    key, graphs, start, in_item = None, 0, 0, False
    for line, token in _tokens(shard):
        if key is None and token == b"]" and path:
            if in_item:
                _add(draft, path[1], item, start)
            path.pop()
            in_item = graphs == 1 and path in _ITEMS
        elif key is None:
            if not _KEY.fullmatch(key := token):
                raise draft.error(line, f"expected a GML key, not {_shown(token)}")
        elif token == b"[":
            path.append(key)
            if len(path) > DEEPEST:
                raise too_deep(shard.name)
            graphs += path == [b"graph"]
            key, in_item = None, graphs == 1 and path in _ITEMS
            if in_item:
                item, start = {}, line
        else:
            # NetworkX also takes a bare word for an id or a label.
            if token == b"]" or not (key in keys or token[:1] == b'"' or _NUMBER.fullmatch(token)):
                raise draft.error(line, f"expected a value for {_shown(key)}")
            if in_item and key in keys:
                if key in single and keys[key] in item:
                    raise draft.error(line, f"{_shown(key)} is given twice in one list")
                item.setdefault(keys[key], _text(token))
            elif key == b"directed" and path == [b"graph"] and graphs == 1:
                draft.directed = _direction(draft, _text(token), line)
            key = None
    if path or key is not None:
        raise FormatError(f"{shard.name} is truncated: it ends inside a list, or after a key")
    if not graphs:
        raise FormatError(f"{shard.name} is not GML: it has no graph [ ... ]")
    if graphs > 1:
        draft.note_other_graphs()
    draft.directed = bool(draft.directed)
    by_igraph = re.match(rb'\s*Creator "igraph', shard.head)
    return draft.finish(["name", "label"] if by_igraph else ["label", "name"])


def _add(draft: Draft, kind: bytes, item: dict[str, str], line: int) -> None:
    if kind == b"edge":
        directed = _direction(draft, item["directed"], line) if "directed" in item else None
        draft.edge(line, item.get("source"), item.get("target"), item, directed)
    else:
        draft.node_with_id(line, item.get("id"), item)


def _direction(draft: Draft, value: str, line: int) -> bool:
    if (directed := _BOOLEANS.get(value.lower())) is None:
        raise draft.error(line, f"directed is {value[:60]!r}, and must be 0 or 1")
    return directed


def _tokens(shard: Shard) -> Iterator[tuple[int, bytes]]:
    """Yield each token with its line.

    The last token of a chunk may go on in the next chunk, so it is held back.
    """
    line, rest = 1, b""
    while True:
        data = shard.read(max(CHUNK, len(rest)))
        tokens = _TOKEN.findall(text := rest + data)
        rest = tokens.pop() if data and tokens and text.endswith(tokens[-1]) else b""
        if len(rest) > LONGEST:
            raise too_long(shard.name, "a string")
        for token in tokens:
            if token == b"\n":
                line += 1
            elif token[0] == ord('"'):
                if token.count(b'"') == 1:
                    raise FormatError(f"{shard.name}, line {line}: a string is never closed")
                yield line, token
                line += token.count(b"\n")
            elif token[0] != ord("#"):
                yield line, token
        if not data:
            return


def _shown(token: bytes) -> str:
    return repr(token[:60].decode(errors="replace"))


def _text(token: bytes) -> str:
    if _INTEGER.fullmatch(token):
        return str(int(token))
    try:
        text = token.strip(b'"').decode()
    except UnicodeError:
        text = token.strip(b'"').decode("latin-1")  # which is GML's own encoding
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    code = _ENTITIES.get(name) if name else int(decimal) if decimal else int(hexadecimal, 16)
    return entity[0] if code is None or code > sys.maxunicode else chr(code)
