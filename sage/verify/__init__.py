"""Check the result of an algorithm, independently of the code that produced it.

Each algorithm has a verifier. Most verifiers read the graph once, and test properties that only a
right answer can have. Where no such test exists, the verifier works the answer out again by a
textbook method. The verifiers share no logic with the algorithms. Like the algorithms, they hold a
fixed number of bytes for each vertex, so they run on graphs that are larger than memory. The
manual's page on algorithms says what each one proves.
"""

import importlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Size, choice
from .._errors import InputError, VerificationError
from ..algorithms._declaration import declared
from ..algorithms._pairs import pairs_of
from ..algorithms._result import Result
from ..algorithms.centrality._aggregate import AggregateResult
from ..algorithms.neighborhoods._similarity import MEASURES, SimilarityResult
from ..algorithms.paths._distances_between import PairDistancesResult
from ..engine._call import Usage, check_options
from ..graph import BATCH, Graph, require_graph
from ..storage._products import OPERATIONS, checked_values
from ..storage.builder._allowance import require_within
from . import _threads

__all__ = ["VerificationError", "check", "check_aggregate", "check_pairs"]

# The hungriest verifier holds this many bytes for each vertex, and for each arc of a batch.
_VERTEX_BYTES = 128
_BATCH_ARC_BYTES = 96


def check(
    g: Graph, result: Result, *, memory_limit: Size = None, threads: int | None = None
) -> None:
    """Check that the result of an algorithm is right for a graph, and raise an error if it is not.

    A result remembers the arguments that it was computed with, so they are not given again.

    Parameters
    ----------
    g : sage.Graph
        The graph that the algorithm ran on.
    result : sage.Result
        The value that the algorithm returned. For the array that `sage.aggregate` returns, use
        `check_aggregate`.
    memory_limit : int or str, optional
        The most memory that the check may need, in bytes or as a size such as "2G". The need is
        taken to be 128 bytes for each vertex, plus room for one batch of edges.
    threads : int, optional
        The number of threads for the verifiers that are parallel. By default it is the number of
        CPUs that this process may use.

    Raises
    ------
    VerificationError
        If the result is wrong. The message states the property that fails, and where possible names
        a vertex or an edge at which it fails.
    sage.OutOfMemoryError
        If the check would need more than `memory_limit`. This is raised before any work is done.

    Examples
    --------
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
    g._home.check_older_file(threads)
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
    """Check the array that `sage.aggregate` returned, and raise an error if it is wrong.

    A plain array does not remember how it was computed, so give the same arguments that
    `sage.aggregate` was given.

    Parameters
    ----------
    g : sage.Graph
        The graph that `sage.aggregate` ran on.
    result : array_like
        The array that it returned.
    values : array_like
        The values that it was given, with one entry, or one row of entries, for each vertex.
    op : {"sum", "mean", "min", "max"}, default "sum"
        How the values of each vertex's neighbours were combined.
    weighted : bool, default False
        Whether each neighbour's value was multiplied by the weight of the edge to it.
    direction : {"out", "in"}, default "out"
        Whether a vertex's neighbours are those that its edges lead to, or those whose edges lead to
        it. In an undirected graph they are the same.

    Raises
    ------
    VerificationError
        If an entry is wrong by more than rounding can explain. The message names its vertex.
    """
    require_graph(g)
    found, given = (checked_values(each, g.n) for each in (result, values))
    choices = choice("op", op, OPERATIONS), weighted, choice("direction", direction, ("out", "in"))
    check(g, AggregateResult(g, Usage(0, 0), found, given, *choices))


def check_pairs(g: Graph, result: ArrayLike, u: Any, v: Any, measure: str = "distance") -> None:
    """Check the array that `sage.distances_between` or `sage.similarity` returned.

    Parameters
    ----------
    g : sage.Graph
        The graph that the call ran on.
    result : array_like
        The array that it returned.
    u, v : iterable of ids
        The two ends of each pair, as they were given.
    measure : {"distance", "common", "jaccard", "adamic-adar"}
        What the array holds. Checking distances takes a whole search for each distinct source.

    Raises
    ------
    VerificationError
        If an entry is wrong by more than rounding can explain. The message names its pair.
    """
    require_graph(g)
    found = (g, Usage(0, 0), np.asarray(result, np.float64), pairs_of(g, u=u, v=v))
    if choice("measure", measure, ("distance", *MEASURES)) == "distance":
        check(g, PairDistancesResult(*found))
    else:
        check(g, SimilarityResult(*found, measure))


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
