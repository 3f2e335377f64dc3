"""What the first comment of a KONECT file says of its edges."""

import dataclasses
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..._errors import FormatError, InputError
from ...storage._contents import Batch, EdgeStream, Item
from .._options import Options
from ..tables._stream import read_table
from ..tables._table import Table

_KINDS = re.compile(r"\s*%\s*(sym|asym|bip)\s+(\w+)")
_SIZES = re.compile(r"^%\s*\d+\s+(\d{1,18})\s+\d+\s*$", re.MULTILINE)


def is_konect(comments: str) -> bool:
    return bool(_KINDS.match(comments))


def read(table: Table, comments: str, options: Options) -> EdgeStream:
    found = _KINDS.match(comments)
    assert found is not None
    form, weights = found.groups()
    table = dataclasses.replace(table, directed=table.directed or form == "asym", is_fixed=True)
    stream = read_table(table, options)
    assert stream.plan is not None
    if weights == "dynamic" and stream.weighted and options.weighted is None:
        options.ledger.warn(
            f"{table.name} is a dynamic KONECT graph, in which -1 removes an edge, and those "
            "marks are read as weights. For the graph at its end, pass weighted=True and "
            "duplicates='sum', and keep g.filter(min_weight=1); weighted=False (--unweighted) "
            "reads every edge that it ever had"
        )
    if form == "bip" and options.bipartite is None and stream.names in ("padded", "integer"):
        if options.vertices is not None:
            raise InputError(
                f"{table.name} is bipartite, so vertices= (--vertices) needs bipartite=True "
                "(--bipartite), which keeps the ids of each side"
            )
        plan = dataclasses.replace(stream.plan, sides=("left", "right"))
        batches = _in_two_ranges(stream.batches, comments, table.name)
        stream = dataclasses.replace(stream, batches=batches, plan=plan)
    repeats = "add" if weights == "positive" else "doubt" if weights.startswith("multi") else None
    return dataclasses.replace(stream, repeats=repeats)


def _in_two_ranges(items: Iterable[Item], comments: str, name: str) -> Iterator[Item]:
    """Give the two sides of a bipartite graph separate ids, since each side counts from 1.

    The right side follows the left. If the file does not give the left side's size, the right
    side's ids are negated instead.
    """
    size = _SIZES.search(comments)
    left = int(size[1]) if size else 2**62
    outside = FormatError(f"{name} is bipartite, and names a vertex outside its side")

    def checked(ids: Any, most: int) -> Any:
        try:
            values = ids if isinstance(ids, np.ndarray) else ids.cast("int64").to_numpy()
        except ValueError:
            raise outside from None
        if len(values) and not 1 <= values.min() <= values.max() <= most:
            raise outside
        return values

    for item in items:
        if isinstance(item, Batch):
            u, v = checked(item.tails, left), checked(item.heads, 2**62)
            yield Batch(u, v + left if size else -v, item.weights)
