"""Independent checks of results.

The verifiers are NumPy over a stream of arcs, and compiled textbook algorithms where only
recomputing can prove an answer, or where NumPy would take far longer than the run.
They hold O(n) memory, and share no logic with the kernels.
docs/algorithms.md says what each one proves.
"""

import importlib
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from .._arguments import Size, choice
from .._errors import InputError, VerificationError
from ..algorithms._declaration import declared
from ..algorithms._result import Result
from ..algorithms.centrality._aggregate import AggregateResult
from ..engine._call import Usage, check_options
from ..graph import BATCH, Graph, require_graph
from ..storage._products import OPERATIONS, checked_values
from ..storage.builder._allowance import require_within
from . import _threads

__all__ = ["VerificationError", "check", "check_aggregate"]

# The hungriest verifier holds this many bytes for each vertex, and for each arc of a batch.
_VERTEX_BYTES = 128
_BATCH_ARC_BYTES = 96


def check(
    g: Graph, result: Result, *, memory_limit: Size = None, threads: int | None = None
) -> None:
    """Raise `VerificationError`, naming the broken invariant, unless `result` is right for `g`.

    `threads` is as for an algorithm, and limits the verifiers that are parallel.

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
    check_options(threads)
    verifier = _verifier_of(result)
    _require_room(g, memory_limit)
    token = _threads.allowed.set(threads)
    try:
        verifier(g, result)
    finally:
        _threads.allowed.reset(token)


def check_aggregate(
    g: Graph,
    result: ArrayLike,
    values: ArrayLike,
    op: str = "sum",
    weighted: bool = False,
    direction: str = "out",
) -> None:
    """As `check`, for the array that `aggregate` returned, and the arguments that it was given."""
    require_graph(g)
    found, given = (checked_values(each, g.n) for each in (result, values))
    choices = choice("op", op, OPERATIONS), weighted, choice("direction", direction, ("out", "in"))
    check(g, AggregateResult(g, Usage(0, 0), found, given, *choices))


def _verifier_of(result: object) -> Callable[[Graph, Any], None]:
    """The `check` in the module that has the family and the name of the result's algorithm."""
    for algorithm in declared():
        if type(result) is algorithm.result_class:
            name = algorithm.verifier or algorithm.name
            module = importlib.import_module(f".{algorithm.family}._{name}", __name__)
            verifier: Callable[[Graph, Any], None] = module.check
            return verifier
    raise InputError(f"expected the result of an algorithm, not {type(result).__name__}")


def _require_room(g: Graph, memory_limit: Size) -> None:
    needed = _VERTEX_BYTES * g.n + _BATCH_ARC_BYTES * min(g.arcs, BATCH)
    require_within(memory_limit, needed, "verifying")
