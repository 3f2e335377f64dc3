"""Independent checks of results.

The verifiers are NumPy over a stream of arcs. They hold O(n) memory, and share no logic with the
kernels. docs/algorithms.md says what each one proves.
"""

from collections.abc import Callable
from typing import Any

from .._errors import InputError, VerificationError
from ..algorithms._bfs import BFSResult
from ..algorithms._connectivity import ComponentsResult
from ..algorithms._pagerank import PageRankResult
from ..algorithms._result import Result, require_graph
from ..graph import Graph
from . import _bfs, _connectivity, _pagerank

__all__ = ["VerificationError", "check"]

_VERIFIERS: dict[type[Result], Callable[[Graph, Any], None]] = {
    BFSResult: _bfs.check,
    ComponentsResult: _connectivity.check_components,
    PageRankResult: _pagerank.check,
}


def check(g: Graph, result: Result) -> None:
    """Raise `VerificationError`, naming the broken invariant, unless `result` is right for `g`.

    >>> import sage
    >>> g = sage.generate.grid(3)
    >>> tree = sage.bfs(g, 0)
    >>> check(g, tree)
    >>> tree.depth[8] = 3
    >>> check(g, tree)
    Traceback (most recent call last):
    sage.VerificationError: a vertex is one deeper than its parent: not so for vertex 8
    """
    require_graph(g)
    if type(result) not in _VERIFIERS:
        raise InputError(f"expected the result of an algorithm, not {type(result).__name__}")
    _VERIFIERS[type(result)](g, result)
