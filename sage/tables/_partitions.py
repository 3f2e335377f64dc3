"""The columns that a Hive-partitioned folder keeps in its paths, as in day=1/part-0.parquet."""

import dataclasses
from collections.abc import Iterator
from typing import Any

from ..storage._contents import Batch
from ..storage._plan import Columns, Plan
from . import _headers
from ._options import TableOptions
from ._table import Part, Table


def with_partition(table: Table, options: TableOptions) -> Table:
    """A key becomes a column if the user names it, or if it is named as an end or a weight."""
    if table.header is None or len(table.header) != table.width or not table.partition:
        return table
    width, names = (
        table.width,
        [*table.header, *(k for k in table.partition if k not in table.header)],
    )
    used = {*(_headers.ends(names) or ()), *_headers.weights(names)}
    asked = [each for each in options.columns or () if isinstance(each, str)]
    keys = [key for at, key in enumerate(names) if at >= width and (at in used or key in asked)]
    if not keys:
        return table
    values = [table.partition[key] for key in keys]

    def widened(part: Part, own: int) -> Part:
        import pyarrow as pa

        def column(at: int) -> Any:
            if at < width:
                return part.column(at)
            return pa.repeat(pa.scalar(values[at - width], pa.string()), len(part.column(own)))

        return part._replace(column=column)

    def parts(plan: Plan) -> Iterator[Part]:
        """The file is asked for one of its own columns in place of each key."""
        assert plan.columns is not None
        own = next((at for at in plan.columns if at is not None and at < width), 0)
        inner = Columns._make(at if at is None or at < width else own for at in plan.columns)
        for part in table.parts(
            dataclasses.replace(plan, columns=None if table.is_text else inner)
        ):
            assert not isinstance(part, Batch)
            yield widened(part, own)

    return dataclasses.replace(
        table,
        header=[*table.header, *keys],
        width=width + len(keys),
        sample=lambda at: table.sample(at) if at < width else [values[at - width] or ""],
        parts=parts,
        names=lambda at: table.names(at) if at < width else "auto",
    )
