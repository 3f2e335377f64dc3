"""Checks on the arguments that many algorithms take."""

from .._errors import InputError
from ..graph import Graph, require_graph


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
