"""Checks on the arguments that many algorithms take."""

import math

from .._arguments import Size, limit_bytes
from .._errors import InputError
from ..graph import Graph, require_graph
from ._declaration import Memory

_HEADROOM = 1.1  # for the threads' own arrays, and for a cache


def require_undirected(g: Graph, problem: str) -> None:
    require_graph(g)
    if not g._mirrored:
        raise InputError(
            f"{problem} needs an undirected graph, and some arcs of this one have no reverse; "
            "read or convert it with directed=False (--undirected)"
        )


def require_one_weight(g: Graph, problem: str) -> None:
    if not g._symmetric:
        raise InputError(
            f"{problem} needs one weight for each edge, and some arcs of this graph differ from "
            "their reverses; read or convert it with directed=False (--undirected)"
        )


def heaviest_weight(g: Graph, problem: str) -> float:
    """No weight is more than this. A view's own weights are read only if one may be negative."""
    require_graph(g)
    low, high, _ = g._stored_weight_range
    if low < 0 and g._weight_range.low < 0:
        raise InputError(f"{problem} takes no negative weight, and found {g._weight_range.low:g}")
    return high


def weight_bound(g: Graph, problem: str) -> float:
    """The same, but above 0."""
    return max(heaviest_weight(g, problem), math.ulp(0))


def suits_disk_method(g: Graph, memory: Memory | None = None, limit: Size = None) -> bool:
    """Whether the graph is being read from a disk, and there is this much memory for the call."""
    pager = g._home.pager
    if pager is None or not pager.is_paged():
        return False
    room = min(pager.spare_bytes(), limit_bytes(limit) or pager.spare_bytes())
    return memory is None or _HEADROOM * memory.expected_bytes(g) <= room
