"""The vertices that `vertices=` declares: a table's column of ids, or the ids themselves."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ..._errors import FormatError, InputError
from ...storage._contents import Batch, EdgeStream, Vertices
from ...storage.builder._arrays import as_ids
from .._options import Options
from .._plan import Columns, Plan
from . import _headers
from ._planner import kind_of_ids
from ._table import Table


def declared(
    stream: EdgeStream,
    options: Options,
    tables_in: Callable[[Any], Iterable[Table]] | None = None,
) -> Iterator[Vertices]:
    """Yield the vertices that `vertices=` gives. `tables_in` opens the shards at a path."""
    if (given := options.vertices) is None:
        return
    assert stream.plan is not None
    sides = stream.plan.sides or ("", "")
    for side, source in given.items() if isinstance(given, Mapping) else [(None, given)]:
        if side is not None and (side not in sides or not side):
            known = f"the sides are {sides[0]!r} and {sides[1]!r}" if sides[0] else "there are none"
            raise InputError(f"vertices= names the side {side!r}, and {known}")
        if isinstance(source, str | os.PathLike):
            if tables_in is None:
                raise InputError("with a frame, vertices= takes a frame or a sequence of ids")
            tables = tables_in(source)
        else:
            from . import _frames

            if not _frames.is_frame(source):
                yield Vertices(_listed(source), _side(side, None, sides), True)
                continue
            tables = [_frames.table_of(source, "vertices=")]
        for table in tables:
            yield from of_table(table, side, sides, options)


def _listed(source: Any) -> Any:
    if hasattr(source, "to_numpy") and not hasattr(source, "to_pylist"):
        source = source.to_numpy()
    if hasattr(source, "to_pylist"):
        source = source.to_pylist()
    if not np.iterable(source) or getattr(source, "ndim", 1) != 1:
        raise InputError(
            f"vertices= takes a path, a table or a sequence of ids, not {source!r:.60}"
        )
    return as_ids(source if isinstance(source, np.ndarray) else np.fromiter(source, object))


def _side(said: str | None, stated: str | None, sides: tuple[str, str]) -> str:
    if said is not None:
        return said
    if stated is not None and sides[0]:
        return stated
    if sides[0] != sides[1]:
        raise InputError(
            f"there are two kinds of vertex, so say which are declared, as in "
            f"vertices={{{sides[0]!r}: ...}} (--vertices {sides[0]}=FILE)"
        )
    return sides[0]


def of_table(
    table: Table, side: str | None, sides: tuple[str, str], options: Options
) -> Iterator[Vertices]:
    """Yield the vertices in the column that is named as their ids, or else in the first column."""
    from ._rows import Rows

    header = (table.header or [])[: table.width]
    if (at := _headers.id_column(header)) is None:
        at = int(len(header) > 1 and _headers.is_index(header[0]))
        if len(header) > at + 1:
            options.ledger.warn(
                f"{table.name}: the vertices are taken from the column {table.title(at)}; "
                "to choose another, name it id, or pass that column alone"
            )
    if not table.width:
        raise FormatError(f"{table.name} has no columns")
    side = _side(side, _headers.space(header[at]) if header else None, sides)
    ids = kind_of_ids(table, [at], table.sample(at), options)
    plan = Plan(table.format, ids=ids, columns=Columns(at, at), dialect=table.dialect)
    for part in table.parts(plan):
        assert not isinstance(part, Batch)
        rows = Rows(table, part, plan, options)
        column = rows.check_ids(at)
        yield Vertices(rows.ids(at, column, rows.settle()), side, True)
