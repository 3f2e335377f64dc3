"""Columns that a table does not have as such: the keys in its path, and ids of several parts."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, cast

from ..._errors import FormatError
from ...storage._contents import Batch
from .._options import Options
from .._plan import Columns, Plan
from . import _headers
from ._table import Part, Table


class _Derived(NamedTuple):
    name: str
    needs: list[int]  # the table's own columns
    sample: list[str]
    column: Callable[[Part, int], Any]  # It is also given one of the part's own columns.
    names: str


def _key(name: str, value: str | None) -> _Derived:
    """A Hive-partitioned folder keeps some columns in its paths, as in day=1/part-0.parquet."""
    import pyarrow as pa

    def column(part: Part, own: int) -> Any:
        return pa.repeat(pa.scalar(value, pa.string()), len(part.column(own)))

    return _Derived(name, [], [value or ""], column, "auto")


def _joined(table: Table, parts: Any) -> _Derived:
    """A colon or a backslash in a part is escaped, so that different parts give different ids."""
    import pyarrow as pa
    import pyarrow.compute as pc

    from . import _cells

    if missing := [each for each in parts if not table.places(each)] if parts else [()]:
        raise FormatError(f"{table.name}: {table.lacks(missing[0])}")
    needs, text = [table.places(each)[0] for each in parts], pa.large_string()

    def escaped(cells: Any) -> Any:
        gaps = _cells.is_missing(cells)
        cells = pc.if_else(gaps, None, cells).cast(text)
        return pc.replace_substring(pc.replace_substring(cells, "\\", "\\\\"), ":", "\\:")

    def column(part: Part, _: int) -> Any:
        cells = [escaped(part.column(at)) for at in needs]
        return pc.binary_join_element_wise(*cells, pa.scalar(":", text))

    sample = list(map(":".join, zip(*map(table.sample, needs), strict=False)))
    return _Derived("+".join(map(str, parts)), needs, sample, column, "string")


def with_derived(table: Table, options: Options) -> tuple[Table, Options]:
    """Add the keys that are asked for or named as an end or a weight, and any joined ends."""
    asked = [] if options.columns is None else list(options.columns)
    for at, each in enumerate(asked[:2]):
        if isinstance(each, str) and "+" in each and not table.places(each):
            asked[at] = each.split("+")
    if table.partition and len(table.header or ()) == table.width:
        names = [*(table.header or ()), *(k for k in table.partition if not table.places(k))]
        used = {*(_headers.ends(names) or ()), *_headers.weights(names)}
        wanted = [x for each in asked for x in (each if isinstance(each, list | tuple) else [each])]
        keys = [
            k for at, k in enumerate(names) if at >= table.width and (at in used or k in wanted)
        ]
        table = _widened(table, [_key(key, table.partition[key]) for key in keys])
    ends = {at: _joined(table, x) for at, x in enumerate(asked[:2]) if isinstance(x, list | tuple)}
    for place, at in enumerate(ends, table.width):
        asked[at] = ends[at].name if len(table.header or ()) == table.width else place
    return _widened(table, [*ends.values()]), options.but(columns=asked) if ends else options


def _widened(table: Table, added: list[_Derived]) -> Table:
    if not added:
        return table
    width = table.width

    def widened(part: Part, own: int) -> Part:
        return part._replace(
            column=lambda at: part.column(at) if at < width else added[at - width].column(part, own)
        )

    def parts(plan: Plan) -> Iterator[Part]:
        """The file is asked for its own columns, with one in place of each derived one."""
        used = [at for at in plan.columns or range(width + len(added)) if at is not None]
        needs = [[at] if at < width else added[at - width].needs for at in used]
        own = next((each[0] for each in needs if each), 0)
        inner = [each[0] if each else own for each in needs] + [x for each in needs for x in each]
        columns = None if table.is_text else cast(Columns, inner)
        for part in table.parts(dataclasses.replace(plan, columns=columns)):
            assert not isinstance(part, Batch)
            yield widened(part, own)

    has_header = len(table.header or ()) == width
    return dataclasses.replace(
        table,
        header=[*(table.header or ()), *(x.name for x in added)] if has_header else table.header,
        width=width + len(added),
        sample=lambda at: table.sample(at) if at < width else added[at - width].sample,
        parts=parts,
        names=lambda at: table.names(at) if at < width else added[at - width].names,
        is_numeric=False,
    )
