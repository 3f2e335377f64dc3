"""The edges of a NetworkX graph."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._errors import InputError
from ..storage._contents import Batch, EdgeStream, Vertices
from ..storage._plan import Plan
from ..storage._weights import as_float64, require_unrounded
from ..storage.builder._arrays import as_ids

_STEP = 1 << 18


def networkx_edges(graph: Any, weight: str | None) -> EdgeStream:
    if not hasattr(graph, "is_directed"):
        raise InputError(f"from_networkx takes a NetworkX graph, not {type(graph).__name__}")
    weighted = weight is not None and any(weight in data for *_, data in graph.edges(data=True))

    def ids(nodes: Iterable[Any]) -> Any:
        return as_ids(np.fromiter(nodes, object))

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
