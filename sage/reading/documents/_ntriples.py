"""N-Triples and N-Quads: an arc from each statement's subject to its object.

A statement is a line, so one pattern reads it, and a bad one can be skipped and reported by number.
"""

import re
from collections.abc import Iterator

from ...storage._contents import Batch, EdgeStream, Vertices
from .._options import Options
from .._source import Shard
from ._lines import numbered_lines

_STEP = 1 << 15  # statements that are held as Python objects
_IRI = rb"<[^\x00-\x20<>]*+>"
_NODE = rb'(?:%s|_:[^\s<>".#]++(?>\.++[^\s<>".#]++)*+)' % _IRI
_LITERAL = rb'"(?>[^"\\]++|\\.)*+"(?:\s*\^\^\s*%s|\s*@[a-zA-Z][-a-zA-Z0-9]*+)?' % _IRI
STATEMENT = re.compile(
    rb"\s*+(%s)\s*+%s\s*+(?:(%s)|%s)\s*+(?:%s\s*+)?\.\s*+(?:#.*)?"
    % (_NODE, _IRI, _NODE, _LITERAL, _NODE)
)
_NO_STATEMENT = re.compile(rb'\s*+(#.*|VERSION\s+"[^"]*"\s*)?')
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8}))")


def read(shard: Shard, options: Options) -> EdgeStream:
    return EdgeStream(_batches(shard, options), True, False, names=options.ids)


def _batches(shard: Shard, options: Options) -> Iterator[Batch | Vertices]:
    import pyarrow as pa

    tails: list[str] = []
    heads: list[str] = []
    described: list[str] = []  # the subjects of literals
    literals = 0

    def drain() -> Iterator[Batch | Vertices]:
        u, v, alone = (pa.array(each, pa.large_string()) for each in (tails, heads, described))
        del tails[:], heads[:], described[:]
        if len(u):
            yield Batch(u, v, None)
        if len(alone):
            yield Vertices(alone)

    for line, text in numbered_lines(shard):
        if (match := STATEMENT.fullmatch(text)) is None:
            if not _NO_STATEMENT.fullmatch(text):
                shown = text[:100].decode(errors="replace")
                reason = f"expected a subject, a predicate, an object and a dot, not {shown!r}"
                options.ledger.reject(shard.name, line, reason)
            continue
        try:
            tail, head = _id(match[1]), match[2] and _id(match[2])
        except (ValueError, OverflowError):
            options.ledger.reject(shard.name, line, "an IRI is not valid UTF-8 or Unicode")
            continue
        if isinstance(head, str):
            tails.append(tail)
            heads.append(head)
        else:
            described.append(tail)
            literals += 1
        if len(tails) + len(described) == _STEP:
            yield from drain()
    yield from drain()
    if literals:
        options.ledger.warn(
            f"{shard.name}: a literal is a value and not a vertex, so the statements that end in "
            f"one ({literals:,}) give no edge"
        )


def _id(term: bytes) -> str:
    text = (term[1:-1] if term[0] == ord("<") else term).decode()
    if "\\" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1] or match[2], 16)), text)
        return text.encode("utf-16", "surrogatepass").decode("utf-16")  # as Java splits them
    return text
