"""Edges from other libraries' objects: Arrow tables, pandas frames and NetworkX graphs."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from .._contents import Batch, EdgeStream, Vertices
from .._weights import as_float64, require_unrounded
from ._arrays import as_ids
from ._columns import choose_columns

_STEP = 1 << 18


def arrow_edges(
    schema: Any, batches: Iterable[Any], columns: Sequence[str | int] | None, weighted: bool | None
) -> EdgeStream:
    import pyarrow as pa

    chosen = choose_columns(schema.names, len(schema.names), columns, weighted)

    def values(batch: Any, index: int, is_id: bool) -> Any:
        column, types = batch.column(index), pa.types
        if column.null_count:
            raise InputError(f"the column {schema.names[index]!r} has missing values")
        column = column.dictionary_decode() if types.is_dictionary(column.type) else column
        if is_id and any(word in str(column.type) for word in ("string", "binary")):
            return column
        column = column.cast(pa.float64()) if types.is_decimal(column.type) else column
        return (as_ids if is_id else as_float64)(column.to_numpy(zero_copy_only=False))

    def edges() -> Iterator[Batch]:
        for batch in batches:
            for start in range(0, batch.num_rows, _STEP):
                part = batch.slice(start, _STEP)
                weights = None if chosen.weight is None else values(part, chosen.weight, False)
                yield Batch(
                    values(part, chosen.source, True), values(part, chosen.target, True), weights
                )

    return EdgeStream(
        edges(), (schema.metadata or {}).get(b"directed") == b"true", chosen.weight is not None
    )


def arrow_table_edges(
    table: Any, columns: Sequence[str | int] | None, weighted: bool | None
) -> EdgeStream:
    import pyarrow as pa

    if not hasattr(table, "__arrow_c_stream__"):
        raise InputError(f"from_arrow takes an Arrow table or stream, not {type(table).__name__}")
    reader = pa.RecordBatchReader.from_stream(table)
    return arrow_edges(reader.schema, reader, columns, weighted)


def pandas_edges(
    frame: Any, columns: Sequence[str | int] | None, weighted: bool | None
) -> EdgeStream:
    if not hasattr(frame, "iloc") or frame.ndim != 2:
        raise InputError(f"from_pandas takes a DataFrame, not {type(frame).__name__}")
    names = list(map(str, frame.columns))
    unnamed = names == list(map(str, range(len(names)))) and len(names) <= 3
    chosen = choose_columns(None if unnamed else names, len(names), columns, weighted)

    def values(index: int, start: int) -> Any:
        part = frame.iloc[start : start + _STEP, index]
        if part.isna().any():
            raise InputError(f"the column {names[index]!r} has missing values")
        return part.to_numpy()

    def edges() -> Iterator[Batch]:
        for start in range(0, len(frame), _STEP):
            weights = None if chosen.weight is None else as_float64(values(chosen.weight, start))
            yield Batch(
                as_ids(values(chosen.source, start)), as_ids(values(chosen.target, start)), weights
            )

    return EdgeStream(edges(), False, chosen.weight is not None)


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

    return EdgeStream(edges(), graph.is_directed(), weighted)
