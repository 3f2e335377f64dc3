"""A table as a stream of edges, and what the user's options do to any stream."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._errors import InputError
from ...storage._contents import Batch, EdgeStream, Item, Sides, Vertices
from ...storage._report import SHOWN
from ...storage.ids._ids import MAX_VERTICES, IntegerIds
from ...storage.ids._names import decomposed
from ...storage.ids._numerals import integer_of
from .._advice import advised
from .._options import Options
from .._plan import Plan
from ._derived import with_derived
from ._planner import make_plan
from ._table import Part, Table

_MATRICES = ("matrix-market", "npz")


def read_table(table: Table, options: Options) -> EdgeStream:
    table, options = with_derived(table, options)
    plan = make_plan(table, options)

    def batches() -> Iterator[Item]:
        yield Sides(*plan.sides or ())
        for part in table.parts(plan):
            if isinstance(part, Batch):
                yield part
            else:
                from . import _rows  # which imports pyarrow, as a list of integers need not

                yield from _rows.edges(table, part, plan, options)

    assert plan.columns is not None
    kinds = set(map(table.names, plan.columns[:2]))
    own = next(each for each in ("string", "padded", "auto") if each in kinds)
    names = own if options.ids == "auto" else options.ids
    return EdgeStream(batches(), plan.directed, plan.weighted, names=names, plan=plan)


def read_typed(table: Table, options: Options) -> EdgeStream:
    """Read a table that is not text. Any advice is tried on its sample."""
    import pyarrow as pa

    part = Part(lambda at: pa.array([x or None for x in table.sample(at)], pa.string()), int)
    sample = dataclasses.replace(table, parts=lambda _: [part])
    return advised(partial(read_table, table), partial(read_table, sample), options)


def _normalized(ids: Any) -> Any:
    import pyarrow as pa

    if isinstance(ids, np.ndarray) and ids.dtype.kind in "iu":
        return ids
    column = pa.array(ids, pa.large_string()) if isinstance(ids, np.ndarray) else ids
    if not (forms := decomposed(column)):
        return ids
    names = enumerate(column.cast(pa.large_binary()).to_pylist())
    return pa.array(
        [forms[at].encode() if at in forms else x for at, x in names], pa.large_binary()
    )


def as_asked(stream: EdgeStream, options: Options, declared: Iterable[Item] = ()) -> EdgeStream:
    """Apply the options for direction, weights and sides, and put the `declared` vertices first."""
    assert stream.plan is not None
    plan, ids, shift = stream.plan, stream.ids, 0
    weighted = stream.weighted and options.weighted is not False
    directed = stream.directed if options.directed is None else bool(options.directed)
    if options.vertices is not None and ids is not None:
        raise InputError(f"vertices= (--vertices) is not for {plan.format}, which declares its own")
    if options.bipartite and plan.sides is None:
        if plan.format not in _MATRICES or stream.both_ways or not isinstance(ids, IntegerIds):
            raise InputError(
                "bipartite=True (--bipartite) is for tables, adjacency lists and matrices that "
                f"are not symmetric, and this {plan.format} source has one kind of vertex"
            )
        if 2 * (shift := ids.n) > MAX_VERTICES:
            raise InputError(f"a graph holds at most {MAX_VERTICES:,} vertices")
        ids, directed = IntegerIds(2 * shift, ids.first), bool(options.directed)
        plan = dataclasses.replace(plan, sides=("row", "column"))

    form = _normalized if options.normalize else lambda ids: ids

    def batches() -> Iterator[Item]:
        for item in itertools.chain(declared, stream.batches):
            if not isinstance(item, Batch):
                yield item._replace(ids=form(item.ids)) if isinstance(item, Vertices) else item
                continue
            u, v, w = form(item.tails), form(item.heads), item.weights if weighted else None
            yield Batch(u, v + np.uint32(shift) if shift else v, w)
            if directed and stream.both_ways:
                apart = np.flatnonzero(np.asarray(u) != np.asarray(v))
                yield Batch(v.take(apart), u.take(apart), w if w is None else w[apart])

    plan = dataclasses.replace(plan, directed=directed, weighted=weighted)
    changed = dataclasses.replace(
        stream,
        batches=batches(),
        directed=directed,
        weighted=weighted,
        ids=ids,
        bipartite=bool(options.bipartite),
        plan=plan,
        ledger=options.ledger,
    )
    return dataclasses.replace(changed, batches=_announcing(changed, plan))


def _announcing(stream: EdgeStream, plan: Plan) -> Iterator[Item]:
    """Put the plan in the ledger as soon as the first edges have gone by."""
    items, edges = iter(stream.batches), list[tuple[Any, ...]]()
    for item in items:
        if isinstance(item, Batch):
            edges += _first_edges(item, stream)
        if len(edges) >= SHOWN:
            _announce(stream, plan, edges[:SHOWN])
            yield item
            yield from items
            return
        yield item
    _announce(stream, plan, edges)


def _first_edges(batch: Batch, stream: EdgeStream) -> Iterator[tuple[Any, ...]]:
    ends = [
        each[:SHOWN] if stream.ids is None else stream.ids.at(each[:SHOWN]) for each in batch[:2]
    ]
    weights = [] if batch.weights is None else [batch.weights[:SHOWN].tolist()]
    return zip(*map(_listed, ends), *weights, strict=True)


def _listed(ids: Any) -> list[Any]:
    if isinstance(ids, np.ndarray):
        return list(ids.tolist())
    return [bytes(cell.as_buffer()).decode(errors="replace") for cell in ids]


def _announce(stream: EdgeStream, plan: Plan, edges: list[tuple[Any, ...]]) -> None:
    texts = [end for edge in edges for end in edge[:2] if isinstance(end, str)]
    are_numbers = all(integer_of(text) is not None for text in texts)
    if plan.columns is None and texts:
        is_integer = are_numbers and stream.ids is None and stream.names in ("auto", "integer")
        plan = dataclasses.replace(plan, ids="integer" if is_integer else "string")
    if plan.ids == "integer" and are_numbers:
        edges = [(integer_of(str(u)), integer_of(str(v)), *w) for u, v, *w in edges]
    stream.ledger.plan = dataclasses.replace(plan, first_edges=tuple(edges))
    if stream.ledger.on_plan is not None:
        stream.ledger.on_plan(stream.ledger.plan)
