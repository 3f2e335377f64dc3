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

CEILINGS = (128.0, 256.0)  # for a claim that states none; ours need up to about 110


@dataclass(frozen=True)
class Bound:
    """A bound, without its constant: as it is written, and as a function of an `Instance`."""

    text: str
    of: Callable[[Instance], float]


@dataclass(frozen=True)
class Row:
    """A claim for `verify` to test: no large-memory writes, and these bounds.

    Attributes
    ----------
    name : str
    run : callable
        Runs the algorithm on an `Instance`.
    work, depth : Bound
    memory : {"strict", "relaxed"}
    gbbs_work : str
        The paper's bound for GBBS with everything in large memory.
    note : str
        How the bound that is tested departs from the paper's, if it does.
    takes : set of str
        What it is also tested on: "directed", "compressed", "wide weights", "negative weights"
        and "threads".
    ceilings : pair of float
        The most that work, and depth, may be over their bounds.
    gbbs : Bound, optional
        `gbbs_work`, to be tested with everything in large memory.
    baseline : callable, optional
        What stands for GBBS in that test, if not `run`.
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
        name or f"{algorithm.name.replace('_', '-')}/{method or 'default'}",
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
    row = _row(algorithm, method, name or algorithm.name.replace("_", "-"), **arguments)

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

# The paper's 18 problems, by the calls that people run.
PROBLEMS = {
    row.name: Call(row.run.algorithm, None, {})
    for row in TABLE_1
    if isinstance(row.run, Call) and row.name != "pagerank-iteration"
}
