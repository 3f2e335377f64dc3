"""The claims: the paper's Table 1, and every other call and method, from their declarations."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import sage
from sage._public import ALGORITHMS
from sage.algorithms._bounds import evaluate
from sage.algorithms._declaration import Algorithm

from .. import baselines
from ._calls import Call
from ._instance import Instance

CEILINGS = (128.0, 256.0)  # for the work and the depth of a claim that states none


@dataclass(frozen=True)
class Bound:
    """A bound on work or on depth, without its constant factor.

    Work is the total cost of a call's memory accesses. Depth is the longest chain of accesses that
    must follow one another.

    Attributes
    ----------
    text : str
        The bound as a report should print it, such as "m log n".
    of : callable
        A function that takes an `Instance`, and returns the value of the bound on that graph.

    Examples
    --------
    >>> bound = Bound("m log n", lambda x: x.m * x.log_n)
    >>> bound.of(Instance(sage.Graph.from_edges([0, 1], [1, 2])))
    14.0
    """

    text: str
    of: Callable[[Instance], float]


@dataclass(frozen=True)
class Row:
    """A claim about an algorithm's costs, for `verify` to test. It is one row of a table of bounds.

    The claim is that the algorithm stays within its bounds, and never writes to large memory, the
    slow-to-write tier that holds the graph.

    Attributes
    ----------
    name : str
        The name under which the claim is reported.
    run : callable
        A function that takes an `Instance`, and runs the algorithm on its graph.
    work : Bound
        The bound on the work, which is the total cost of the memory accesses.
    depth : Bound
        The bound on the depth, which is the longest chain of accesses that must follow one another.
    memory : {"strict", "relaxed"}, default "strict"
        The limit on small memory (DRAM). "strict" allows 68 bytes for each vertex, plus 32 KiB.
        "relaxed" also allows 0.3 bytes for each arc (one direction of an edge).
    gbbs_work : str, default "omega m"
        The paper's bound on the work of GBBS, the library that it compares with, when everything
        lies in large memory. Omega is the cost of a write there. This text is only a description;
        `gbbs` is what is tested.
    note : str, optional
        How the bound that is tested differs from the paper's, if it does.
    takes : frozenset of str, optional
        The special sweeps on which the claim is tested too. They are "directed", "compressed",
        "wide weights", "negative weights" and "threads". For the last, `run` must accept a
        `threads` keyword.
    ceilings : pair of float, default (128, 256)
        The largest constant factors allowed: the most that the work, and the depth, may be when
        divided by its bound.
    gbbs : Bound, optional
        A further bound on the work, which is tested with every write costing 16, as if everything
        lay in large memory. Only its growth is tested, and not its constant.
    baseline : callable, optional
        The function that stands for GBBS in that test. By default it is `run`.
    """

    name: str
    run: Callable[[Instance], object]
    work: Bound
    depth: Bound
    memory: str = "strict"
    gbbs_work: str = "omega m"
    note: str = ""
    takes: frozenset[str] = frozenset()
    ceilings: tuple[float, float] = CEILINGS
    gbbs: Bound | None = field(default=None, repr=False)
    baseline: Callable[[Instance], object] | None = field(default=None, repr=False)


def _row(algorithm: Algorithm, method: str | None, name: str = "", **arguments: Any) -> Row:
    call = Call(algorithm, method, arguments)
    work, depth = (_bound(formula, call) for formula in algorithm.bounds_by(method))
    memory = algorithm.memory_by(method)
    takes = {"compressed", "threads", *["directed"] * (not algorithm.needs_undirected)}
    if algorithm.name in _USE_WEIGHTS:
        takes |= {"wide weights", *["negative weights"] * _USE_WEIGHTS[algorithm.name]}
    return Row(
        name or f"{algorithm.command}/{method or 'default'}",
        call,
        work,
        depth,
        "relaxed" if memory is None or memory.filtered else "strict",
        takes=frozenset(takes),
        ceilings=algorithm.ceilings_by(method),
    )


def _bound(formula: str, call: Call) -> Bound:
    return Bound(formula, lambda x: evaluate(formula, lambda symbol: call.value_of(symbol, x)))


def _papers(
    face: Callable[..., sage.Result],
    method: str | None = None,
    gbbs: str = "ω m",
    note: str = "",
    name: str = "",
    **arguments: Any,
) -> Row:
    algorithm = next(each for each in ALGORITHMS if each.face is face)
    row = _row(algorithm, method, name or algorithm.command, **arguments)

    def baseline(x: Instance) -> object:
        if face is sage.bfs:
            return baselines.bfs_blocked(x.graph, x.source)
        return baselines.in_place(face, x.graph, **arguments)

    return dataclasses.replace(
        row,
        gbbs_work=gbbs.replace("ω", "omega"),
        note=note,
        gbbs=_bound(gbbs, Call(algorithm, method, arguments)),
        baseline=baseline if face is sage.bfs or face in baselines._IN_PLACE else None,
    )


# The calls that use weights, and whether their declared bounds cover negative ones.
_USE_WEIGHTS = {
    **dict.fromkeys(("bellman_ford", "widest_path", "components_by_weight"), True),
    **dict.fromkeys(("shortest_paths", "weighted_bfs", "minimum_spanning_forest"), False),
}
_EPSILON = "run at epsilon = 0.25; the table's bounds hide factors of 1 / epsilon"
_ARCS = "the table has the diameter for h, the most arcs that a best path needs"
_SERIAL = "the table has m^1.5 and log n; intersections are serial here, as in the paper's own code"

TABLE_1 = (
    _papers(sage.bfs),
    _papers(sage.weighted_bfs, "buckets", note="the table's d is the weighted diameter, D"),
    _papers(sage.bellman_ford, "rounds", "ω h m", _ARCS),
    _papers(sage.widest_path, "bellman-ford", "ω h m", _ARCS),
    _papers(sage.betweenness),
    _papers(sage.spanner),
    _papers(sage.low_diameter_decomposition),
    _papers(sage.connected_components, "ldd"),
    _papers(sage.spanning_forest, "ldd"),
    _papers(sage.coloring),
    _papers(sage.maximal_independent_set),
    _papers(sage.biconnected_components, "ldd"),
    _papers(sage.set_cover, note=_EPSILON, epsilon=0.25),
    _papers(sage.triangle_count, "filter", "ω m + m^1.5", _SERIAL),
    _papers(sage.maximal_matching, "phases"),
    _papers(sage.pagerank, "power", "m + ω n", name="pagerank-iteration", tol=0, max_iterations=1),
    _papers(sage.pagerank, "power", "P (m + ω n)", tol=0, max_iterations=5),
    _papers(sage.core_numbers, "buckets"),
    _papers(sage.densest_subgraph, note=_EPSILON, epsilon=0.25),
)
"""The claims of the paper's Table 1, as a tuple of `Row`. Each runs the paper's own method."""


def _others() -> list[Row]:
    """Each default call and method that Table 1 does not run as it stands."""
    calls = [row.run for row in TABLE_1 if isinstance(row.run, Call)]
    tested = {(call.algorithm.name, call.method) for call in calls if not call.arguments}
    return [
        _row(algorithm, method)
        for algorithm in ALGORITHMS
        for method in [
            None,
            *(each for each in algorithm.methods if each != algorithm.default_method),
        ]
        if (algorithm.name, method) not in tested
    ]


def _variants() -> Iterator[Row]:
    for algorithm in ALGORITHMS:
        for name, own in algorithm.variants.items():
            facts = {"work": own.work, "depth": own.depth, "ceilings": own.ceilings}
            changed = dataclasses.replace(algorithm, **facts)  # type: ignore[arg-type]
            yield _row(changed, None, f"{algorithm.name}/{name}", **{name: True})


ROWS = (*TABLE_1, *_others(), *_variants())
"""A `Row` for each of Sage's algorithms and methods. It starts with those of `TABLE_1`."""

# The paper's 18 problems, each with its default method and arguments.
PROBLEMS = {
    row.name: Call(row.run.algorithm, None, {})
    for row in TABLE_1
    if isinstance(row.run, Call) and row.name != "pagerank-iteration"
}
