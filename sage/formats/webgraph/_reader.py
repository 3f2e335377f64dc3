"""A WebGraph graph as a stream of arcs. See docs/formats.md."""

import dataclasses
import os
from collections.abc import Iterator

import numpy as np

from ..._errors import FormatError, InputError, file_errors
from ...engine._call import Progress
from ...storage._contents import Batch, EdgeStream
from ...storage.builder._workspace import Workspace
from ...storage.ids._ids import IntegerIds
from .. import _byte_code
from .._declared import require_count
from .._options import Options
from .._source import share_of
from . import _names, _properties
from ._files import GRAPH, PROPERTIES

_BUFFER = 1 << 20  # bytes read at once, which is enough for a disk to stream
_STEP = 1 << 18  # rows or arcs in a batch, which takes a few milliseconds; Ctrl-C acts between two


def read(base: str, options: Options, workspace: Workspace) -> EdgeStream:
    name, properties = base + GRAPH, _properties.read(base + PROPERTIES)
    if options.weighted:
        raise InputError(f"{name} has no weights")
    with file_errors("read", name):
        file = workspace.enter_context(open(name, "rb"))  # noqa: SIM115
        size = os.fstat(file.fileno()).st_size
    if properties.nodes > 8 * size:  # even an empty row takes a bit
        raise FormatError(
            f"{name} is truncated or damaged: "
            f"its {size:,} bytes cannot hold the {properties.nodes:,} nodes that it declares"
        )

    def fill(view: memoryview) -> int:
        with file_errors("read", name):
            return file.readinto(view)

    rows = workspace.run(_byte_code.WebGraphRows, fill, properties, _BUFFER)
    if options.names is None:
        batches = _arcs(name, rows, properties, workspace, options.progress)
        return EdgeStream(batches, True, False, IntegerIds(properties.nodes))
    first_half = dataclasses.replace(options, progress=share_of(options.progress, 0, 2))
    ids, row_of = _names.read(first_half, properties.nodes, workspace.allowance)
    batches = _arcs(name, rows, properties, workspace, share_of(options.progress, 1, 2))
    return EdgeStream((Batch(row_of[u], row_of[v], None) for u, v, _ in batches), True, False, ids)


def _arcs(
    name: str,
    rows: "_byte_code.WebGraphRows",
    properties: _properties.Properties,
    workspace: Workspace,
    progress: Progress | None,
) -> Iterator[Batch]:
    n = properties.nodes
    while (first := rows.row) < n:
        try:
            degrees, heads = workspace.run(rows.decode, _STEP)
        except EOFError:
            raise FormatError(
                f"{name} is truncated or damaged: it declares {n:,} nodes, and has {rows.row:,}"
            ) from None
        except _byte_code.Damage as damage:
            raise FormatError(
                f"{name} is damaged, or its properties are not its own: "
                f"the row of node {rows.row:,} {damage}"
            ) from None
        yield Batch(np.repeat(np.arange(first, rows.row, dtype=np.uint32), degrees), heads, None)
        if progress is not None:
            progress(rows.row + rows.arcs, n + properties.arcs)
    if not rows.is_at_end():
        raise FormatError(f"{name} is damaged: it goes on after the {n:,} nodes that it declares")
    require_count(name, "arcs", rows.arcs, properties.arcs)
