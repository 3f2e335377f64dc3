"""The edges of a NetworkX graph."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from ..._errors import InputError
from ...storage._contents import Batch, EdgeStream, Vertices
from ...storage._weights import as_float64, require_unrounded
from ...storage.builder._arrays import as_ids
from .._plan import Plan

_STEP = 1 << 18


def networkx_edges(
    graph: Any, weight: str | None, names: Callable[[Any], int | str] | None = None
) -> EdgeStream:
    if not hasattr(graph, "is_directed"):
        raise InputError(f"from_networkx takes a NetworkX graph, not {type(graph).__name__}")
    weighted = weight is not None and any(weight in data for *_, data in graph.edges(data=True))

    named = None if names is None else _named(graph, names)

    def ids(nodes: Iterable[Any]) -> Any:
        try:
            return as_ids(np.fromiter(nodes if named is None else map(named.get, nodes), object))
        except InputError as error:
            advice = "names=str, or another function from a node to its id, takes any nodes"
            cause = advice if named is None else "names= gave them"
            raise InputError(f"{error}; {cause}") from None

    def weights(values: tuple[Any, ...]) -> Any:
        require_unrounded(values, array := np.array(values))
        return as_float64(array)

    def edges() -> Iterator[Batch | Vertices]:
        yield Vertices(ids(graph))
        triples = iter(graph.edges(data=weight if weighted else "weight", default=1))
        while part := list(itertools.islice(triples, _STEP)):
            u, v, w = zip(*part, strict=True)
            yield Batch(ids(u), ids(v), weights(w) if weighted else None)

    return EdgeStream(edges(), graph.is_directed(), weighted, plan=Plan("networkx"))


def _named(graph: Any, names: Callable[[Any], int | str]) -> dict[Any, int | str]:
    """Each node's id, which no other node has."""
    if not callable(names):
        raise InputError(f"names must be a function, such as str, not {type(names).__name__}")
    nodes: dict[int | str, Any] = {}
    for node in graph:
        if not isinstance(name := names(node), int | np.integer | str):
            raise InputError(f"names= must give an integer or a string, and gave {name!r}")
        if nodes.setdefault(name, node) is not node:
            raise InputError(
                f"names= gives the nodes {nodes[name]!r} and {node!r} the same id, {name!r}; "
                "names=repr may tell them apart"
            )
    return {node: name for name, node in nodes.items()}
