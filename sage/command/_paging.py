"""What `info` says about a graph that may not fit in memory."""

from collections.abc import Iterator

import sage

from .._public import ALGORITHMS
from ..storage.placement._pager import Pager
from ._display import Summary, size

_LONG_ROW = 512  # arcs; a row this long is worth a read of its own, wherever it lies


def describe_paging(g: sage.Graph) -> Summary:
    """Whether calls will read parts of the file again and again, and what would help."""
    pager = g._home.pager
    if pager is None or not pager.is_paged():
        return {"paged": False}
    cache = pager.cache_bytes()
    return {
        "paged": True,
        "read_through": "a cache, by direct reads" if cache else "the mapping",
        "cache_bytes": cache,
        "what_would_help": [{"advice": line} for line in _advice(g, pager)],
    }


def _order_advice(g: sage.Graph) -> str:
    if g.degrees.sum(where=g.degrees >= _LONG_ROW) > g.arcs // 2:
        return "Convert it with --order degree, which puts its many short rows together."
    return "Convert it with --order locality, unless neighbours already have nearby ids."


def _advice(g: sage.Graph, pager: Pager) -> Iterator[str]:
    if pager.is_oversize():
        yield f"With {size(pager.needed_bytes())} of memory available, the file would be read once."
    elif pager.cache:
        yield "Without --cache, the file would be read once, since it fits in memory."
    if not g.compressed:
        yield "Convert it with --compress, so that there is less to read."
    if not g.reordered:
        yield _order_advice(g)
    hungry = [
        each.command
        for each in ALGORITHMS
        if each.memory is not None and each.memory.expected_bytes(g) > pager.spare_bytes()
    ]
    if hungry:
        yield f"These need more memory for their own state: {', '.join(hungry)}."
