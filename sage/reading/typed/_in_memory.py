"""A source that is not in files: a table, a stream of records, arrays, or a graph."""

import dataclasses
import os
from typing import Any

import numpy as np

from ..._errors import InputError
from ...storage._contents import Batch, EdgeStream
from ...storage.builder import _arrays
from .._options import Options
from ..tables._stream import read_typed


def is_paths(source: object) -> bool:
    if isinstance(source, list | tuple) and source:
        return all(isinstance(each, str | os.PathLike) for each in source)
    return isinstance(source, str | os.PathLike)


def of_graph(g: Any, threads: int | None) -> EdgeStream:
    g._home.check_older_file(threads)
    batches = (Batch(*edges) for edges in g.edge_batches(rows=True, weights=g.weighted))
    return EdgeStream(batches, g.directed, g.weighted, g._id_map, both_ways=not g.directed)


def read(source: Any, options: Options) -> tuple[str, EdgeStream]:
    """The name of the source's format, and its edges."""
    if hasattr(type(source), "edge_batches"):
        return "sgr", of_graph(source, options.threads)
    if isinstance(source, list | tuple | np.ndarray):
        u, v, weights = [*_columns(source, options), None][:3]
        stream = _arrays.edges_of(u, v, weights, False, None)
        if options.ids != "auto":
            stream = dataclasses.replace(stream, names=options.ids)
        return "arrays", stream
    from ..tables import _frames  # which imports pyarrow

    if not (_frames.is_frame(source) or hasattr(source, "__arrow_c_stream__")):
        raise InputError(
            "the source must be a path, a list of paths, a table, a tuple of arrays or a graph, "
            f"not {source!r:.60}"
        )
    return "arrow", read_typed(_frames.table_of(source, "convert"), options)


def _columns(source: Any, options: Options) -> Any:
    """A tuple holds columns and a list holds edges, unless only the other reading fits."""
    columns = source
    if isinstance(source, np.ndarray):
        columns = source.T if source.ndim == 2 and source.shape[1] in (2, 3) else source
    elif not all(np.iterable(each) and not isinstance(each, str) for each in source):
        raise InputError("edges must be given as columns (u, v), or as a list such as [(u, v)]")
    elif all(isinstance(each, list | tuple) and len(each) in (2, 3) for each in source):
        are_few = len(source) in (2, 3)
        are_edges = isinstance(source, list) or not are_few
        if are_edges and len(set(map(len, source))) > 1:
            raise InputError("the edges in a list must all be (u, v), or all (u, v, weight)")
        if are_few and type(source[0]) is type(source):
            options.ledger.warn(
                f"{source!r:.60} is read as {'edges' if are_edges else 'columns'}; "
                "a list of tuples always holds edges, and a tuple of lists always holds columns"
            )
        if are_edges:
            columns = list(zip(*source, strict=True)) or [(), ()]
    if getattr(columns, "ndim", 2) != 2 or len(columns) not in (2, 3):
        raise InputError("arrays must be given as (u, v), or as (u, v, weights)")
    return columns
