"""Tables whose columns have types: Arrow's, and the frames of pandas and Polars."""

import functools
import itertools
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from ..._errors import FormatError, InputError
from .._plan import Plan
from . import _cells
from ._table import SAMPLE, Part, Table

STEP = 1 << 18  # rows in a part


def _is_lazy(thing: object) -> bool:
    """Whether it is Polars's LazyFrame, or Dask's DataFrame."""
    is_dask = hasattr(type(thing), "npartitions") and hasattr(type(thing), "columns")
    return is_dask or (hasattr(type(thing), "collect") and hasattr(thing, "collect_schema"))


def is_frame(thing: object) -> bool:
    """Whether it is a data frame or an Arrow table or stream. A single column is none of those."""
    if _is_lazy(thing):
        return True
    has_rows = hasattr(thing, "iloc") or hasattr(thing, "__arrow_c_stream__")
    return has_rows and (hasattr(thing, "columns") or hasattr(thing, "schema"))


def table_of(frame: Any, caller: str) -> Table:
    if _is_lazy(frame):
        try:
            frame = frame.compute() if hasattr(frame, "npartitions") else frame.collect()
        except MemoryError:
            raise
        except Exception as error:  # of a library that is not imported here
            raise InputError(
                f"the {type(frame).__name__} given to {caller} failed: {error}"
            ) from error
    if hasattr(frame, "iloc") and getattr(frame, "ndim", 0) == 2:
        return _pandas_table(frame)
    if hasattr(frame, "collect_schema") and hasattr(
        frame, "cast"
    ):  # Arrow has no integers of 128 bits, but has decimals.
        polars = sys.modules[type(frame).__module__.partition(".")[0]]
        wide = [name for name, kind in frame.collect_schema().items() if str(kind).endswith("t128")]
        frame = (
            frame.cast(dict.fromkeys(wide, polars.Decimal(38, 0)), strict=False) if wide else frame
        )
    try:
        reader = pa.RecordBatchReader.from_stream(frame)
    except (TypeError, pa.ArrowException):
        kind = f"{type(frame).__module__.partition('.')[0]}.{type(frame).__name__}"
        raise InputError(
            f"{caller} takes a DataFrame, or an Arrow table or stream, "
            f"not {kind.removeprefix('builtins.')}"
        ) from None
    return arrow_table("the table", "arrow", reader.schema, _guarded(reader))


def _guarded(reader: Any) -> Iterator[Any]:
    try:
        yield from reader
    except (pa.ArrowException, OSError) as error:
        raise FormatError(f"the Arrow stream failed: {error}") from None


def arrow_table(
    name: str,
    format: str,
    schema: Any,
    batches: Iterable[Any],
    reread: Callable[[Sequence[str] | None], Iterable[Any]] | None = None,
) -> Table:
    """A table of Arrow record batches.

    If `reread` is given, it starts the batches again with only the named columns, or with all of
    them for None. `batches` then serves only for the sample.
    """
    rest = (batch for batch in batches if batch.num_rows)
    first = next(rest, None)

    @functools.cache
    def head(at: int) -> Any:
        try:
            column = pa.nulls(0) if first is None else first.column(at)[:SAMPLE]
            column.validate(full=True)
            return _cells.plain(column)
        except pa.ArrowException:
            return pa.nulls(0)

    def part_of(batch: Any, places: Sequence[int], before: int) -> Part:
        def column(at: int) -> Any:
            raw = batch.column(places.index(at))
            raw.validate(full=True)  # a damaged file's offsets and indices are not to be trusted
            found = _cells.plain(raw)
            return _cells.as_uuids(found) if _cells.holds_uuids(head(at)) else found

        return Part(column, lambda row: before + row + 1)

    def parts(plan: Plan) -> Iterator[Part]:
        places, before = list(range(len(schema))), 0
        source: Iterable[Any] = [] if first is None else itertools.chain([first], rest)
        if reread is not None and plan.columns and len(set(schema.names)) == len(schema):
            places = sorted({at for at in plan.columns if at is not None})
            wanted = [schema.names[at] for at in places]
            source = (batch.select(wanted) for batch in reread(wanted))
        elif reread is not None:
            source = reread(None)
        for batch in source:
            for start in range(0, batch.num_rows, STEP):
                yield part_of(batch.slice(start, STEP), places, before + start)
            before += batch.num_rows

    def names(at: int) -> str:
        kind = schema.types[at]
        kind = getattr(kind, "value_type", None) or getattr(kind, "storage_type", kind)
        return "string" if "string" in str(kind) or "binary" in str(kind) else "auto"

    sample = functools.cache(lambda at: _cells.as_sample(head(at)))
    directed = (schema.metadata or {}).get(b"directed") == b"true"
    return Table(name, format, schema.names, len(schema), sample, parts, names, directed)


def _pandas_table(frame: Any) -> Table:
    own, levels = len(frame.columns), frame.index.names
    named = [at for at, name in enumerate(levels) if name is not None or own < 2 <= len(levels)]

    def cells(start: int, count: int, at: int) -> Any:
        if at < own:
            return frame.iloc[start : start + count, at]
        return frame.index[start : start + count].get_level_values(named[at - own]).to_series()

    def head(at: int) -> Any:
        return cells(0, SAMPLE, at)

    @functools.cache
    def sample(at: int) -> list[str]:
        pairs = zip(head(at).tolist(), head(at).isna().tolist(), strict=True)
        return ["" if is_missing else str(value) for value, is_missing in pairs]

    @functools.cache
    def names(at: int) -> str:
        steps = (cells(start, STEP, at) for start in range(0, len(frame), STEP))
        first: list[Any] = next(filter(None, (x.dropna().iloc[:1].tolist() for x in steps)), [])
        return (
            "auto"
            if all(isinstance(x, int | float | Decimal | np.number) for x in first)
            else "string"
        )

    def part_at(start: int, plan: Plan) -> Part:
        def column(at: int) -> Any:
            is_id = plan.columns is None or at in plan.columns[:2]
            found = _series_to_arrow(cells(start, STEP, at), is_id)
            is_bytes = is_id and str(found.type).endswith("binary")
            if is_bytes and _cells.holds_uuids(_series_to_arrow(head(at), True)):
                return _cells.as_uuids(found)
            return found

        return Part(column, lambda row: start + row + 1)

    def parts(plan: Plan) -> Iterator[Part]:
        return (part_at(start, plan) for start in range(0, len(frame), STEP))

    header = [*map(str, frame.columns), *(str(levels[at] or f"level_{at}") for at in named)]
    table = Table("the frame", "pandas", header, len(header), sample, parts, names)
    table.index_levels = len(named)
    return table


def _series_to_arrow(series: Any, is_id: bool) -> Any:
    if series.dtype != object:
        try:
            return _cells.plain(pa.array(series, from_pandas=True))
        except (pa.ArrowException, TypeError):
            pass  # It is sparse, or of mixed categories, or of a type that Arrow lacks.
    return _cells.from_objects(series.to_numpy(object), series.isna().to_numpy(bool), is_id)
