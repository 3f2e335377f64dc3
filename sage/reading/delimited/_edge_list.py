"""A text table's body, a block at a time. Blank-separated integers take the parallel parser."""

from collections.abc import Iterator

import numpy as np

from ..._errors import FormatError
from ...engine._call import natively
from ...storage._contents import Batch
from .. import _parse
from .._options import Options
from .._plan import Plan
from .._source import Shard
from ..tables._table import Part
from ._direction import note_if_missed


def parts(
    shard: Shard,
    plan: Plan,
    options: Options,
    width: int,
    is_fast: bool,
    header: list[str] | None = None,
    is_ragged: bool = False,
) -> Iterator[Part | Batch]:
    """Yield the table's rows, a block at a time.

    A block that the parallel parser refuses goes to the general one, which reads names and can say
    what is wrong with a line. If `is_ragged`, whatever follows a line's first `width` fields is
    ignored.
    """
    assert plan.dialect is not None
    is_fast &= (
        plan.dialect.decimal == "." and plan.dialect.comments != "none" and not options.missing
    )
    general = None
    shard.skip_lines(lines := plan.dialect.skip)
    for buffer, size in shard.blocks():
        if not plan.directed:
            note_if_missed(shard.name, buffer, size, options)
        if is_fast and not (general and general.held):
            count, batch = _parsed(shard, buffer, size, 0 if is_ragged else width, plan, options)
            if batch is not None:
                lines += count
                yield batch
                continue
        if general is None:
            from ._delimited import Parser  # which imports pyarrow

            general = Parser(shard.name, plan, options, width, header, is_ragged)
        count, part = general.feed(bytes(memoryview(buffer)[:size]), lines, len(buffer))
        lines += count
        if part is not None:
            yield part
    if general is not None:
        general.finish(lines)


def _parsed(
    shard: Shard, buffer: bytearray, size: int, width: int, plan: Plan, options: Options
) -> tuple[int, Batch | None]:
    is_sound, (tails, heads, weights), count, negative, beyond_int64 = natively(
        _parse.parse,
        buffer,
        size,
        width,
        plan.weighted,
        options.ids == "integer",
        threads=options.threads,
    )
    if not is_sound:
        return 0, None
    if negative and beyond_int64:
        raise FormatError(f"{shard.name} has negative ids and ids above 2**63-1")
    dtype = np.uint64 if beyond_int64 else np.int64
    return count, Batch(tails.view(dtype), heads.view(dtype), weights)
