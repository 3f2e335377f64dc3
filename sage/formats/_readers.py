"""From a source, of any format and any number of shards, to one stream of edges."""

import dataclasses
import itertools
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from .. import graph
from .._arguments import PathLike
from .._errors import FormatError, InputError, InputWarning
from ..storage._contents import Batch, EdgeStream, Vertices
from ..storage.builder import _frames
from ..storage.builder._workspace import Workspace
from . import _binary, _detect, _npz
from ._options import Options
from ._source import Shard, open_shard, shards, share_of
from .tables import _delimited, _edge_list
from .tables._layout import find_layout
from .text import _adjacency_text, _dimacs, _ligra, _matrix_market
from .text._numbers import read_lines
from .webgraph import _files as _webgraph_files
from .webgraph import _names as _webgraph_names
from .webgraph import _reader as _webgraph


def _table(shard: Shard, options: Options) -> EdgeStream:
    layout = find_layout(shard, options)
    if layout.is_plain and options.ids != "string":
        return _edge_list.read(shard, layout, options)
    return _delimited.read(shard, layout, options)


def _graphalytics(shard: Shard, options: Options) -> EdgeStream:
    """NAME.v lists the vertices, and NAME.e the edges. Either name stands for both."""
    stem, stack = os.path.splitext(shard.name)[0], ExitStack()
    with stack:
        vertices, edges = (open_shard(stem + ending, options, stack) for ending in (".v", ".e"))
        stream, files = _table(edges, options), stack.pop_all()

    def batches() -> Iterator[Batch | Vertices]:
        with files:
            for lines in read_lines(vertices):
                yield Vertices(lines.integers(lines.table(1)[1]))
            yield from stream.batches

    return dataclasses.replace(stream, batches=batches())


def _columnar(shard: Shard, options: Options) -> EdgeStream:
    import pyarrow as pa
    import pyarrow.parquet

    def parts() -> Iterator[Any]:
        """The schema, and then the record batches."""
        try:
            with pa.memory_map(shard.name) as file:
                if shard.raw_head.startswith(b"ARROW1"):
                    reader = pa.ipc.open_file(file)
                    schema = reader.schema
                    batches = map(reader.get_batch, range(reader.num_record_batches))
                elif shard.raw_head.startswith(b"\xff"):
                    batches = pa.ipc.open_stream(file)
                    schema = batches.schema
                else:
                    reader = pyarrow.parquet.ParquetFile(file)
                    schema, batches = reader.schema_arrow, reader.iter_batches(1 << 18)
                yield schema
                yield from batches
        except (pa.ArrowException, OSError) as error:
            raise FormatError(f"{shard.name} is truncated or damaged: {error}") from None

    batches = parts()
    return _frames.arrow_edges(next(batches), batches, options.columns, options.weighted)


def _sgr(shard: Shard, options: Options) -> EdgeStream:
    g = graph.open(shard.name, threads=options.threads)
    batches = (Batch(*edges) for edges in g.edge_batches(rows=True, weights=g.weighted))
    return EdgeStream(batches, g.directed, g.weighted, g._id_map, both_ways=not g.directed)


_READERS: dict[str, Callable[[Shard, Options], EdgeStream]] = {
    **dict.fromkeys(("table", "edge-list", "csv", "tsv"), _table),
    **dict.fromkeys(("parquet", "arrow"), _columnar),
    "matrix-market": _matrix_market.read,
    "metis": _adjacency_text.read_metis,
    "dimacs": _dimacs.read,
    "adjacency": _adjacency_text.read_adjacency,
    "graphalytics": _graphalytics,
    "ligra": _ligra.read,
    "gbbs": _binary.read_gbbs,
    "gbbs-compressed": _binary.read_gbbs_compressed,
    "gap": _binary.read_gap,
    "npz": _npz.read,
    "sgr": _sgr,
}


def _read_shard(shard: Shard, options: Options) -> EdgeStream:
    kind = options.format or _detect.binary_format(shard)
    if options.format is None and _detect.could_be_webgraph(shard, kind):
        _webgraph_files.refuse_if_bits(shard)
    if kind not in _detect.BINARY:
        shard.as_text()
        kind = kind or _detect.text_format(shard)
    elif not shard.is_plain_file:
        raise FormatError(
            f"{shard.name} is in the {kind} format, which must be read from an uncompressed file"
        )
    assert kind is not None
    stream = _READERS[kind](shard, options)
    if options.weighted and not stream.weighted:
        raise InputError(f"{shard.name} has no weights")
    return stream


def input_files(source: PathLike, options: Options) -> list[str]:
    base = _webgraph_files.base_name(source, options)
    own = shards(source) if base is None else [base + each for each in _webgraph_files.ENDINGS]
    return own + _webgraph_names.files(options)


def refuse_names(source: PathLike, options: Options) -> None:
    if options.names is not None:
        raise InputError(
            f"names= (--names) is only for WebGraph files, and {os.fspath(source)} is not one"
        )


def edges(source: PathLike, options: Options, workspace: Workspace) -> EdgeStream:
    """Each shard is opened when its turn comes. `workspace` closes the last."""
    if (base := _webgraph_files.base_name(source, options)) is not None:
        return _as_asked(_webgraph.read(base, options, workspace), options)
    names, files = shards(source), workspace.enter_context(ExitStack())
    if {_detect.suffix(name) for name in names} == {".v", ".e"}:
        names = [name for name in names if name.endswith(".e")]

    def streams() -> Iterator[tuple[str, EdgeStream]]:
        for done, name in enumerate(names):
            files.close()
            progress = share_of(options.progress, done, len(names))
            own = dataclasses.replace(options, progress=progress)
            shard = open_shard(name, own, files)
            if shard.raw_head.strip() or name == names[-1]:
                yield name, _read_shard(shard, own)

    rest = streams()
    first_name, first = next(rest)
    refuse_names(source, options)

    def later_batches() -> Iterator[Batch | Vertices]:
        for name, stream in rest:
            for batch in stream.batches:
                if isinstance(batch, Batch) and not len(batch.tails):
                    continue
                if (
                    stream.ids
                    or first.ids
                    or (stream.weighted, stream.names) != (first.weighted, first.names)
                ):
                    raise FormatError(
                        f"{name} and {first_name} are not edge lists of one form, as shards must be"
                    )
                yield batch

    batches = itertools.chain(first.batches, later_batches())
    noted = batches if first.ids else _noting_if_empty(batches, first_name)
    return _as_asked(dataclasses.replace(first, batches=noted), options)


def _noting_if_empty(batches: Iterator[Batch | Vertices], name: str) -> Iterator[Batch | Vertices]:
    """A file with nothing in it is more often a failed export than a graph."""
    count = 0
    for batch in batches:
        count += len(batch[0])
        yield batch
    if not count:
        warnings.warn(f"{name} has no edges, so the graph is empty", InputWarning, stacklevel=2)


def _as_asked(stream: EdgeStream, options: Options) -> EdgeStream:
    weighted = stream.weighted and options.weighted is not False
    directed = stream.directed if options.directed is None else bool(options.directed)

    def batches() -> Iterator[Batch | Vertices]:
        for batch in stream.batches:
            if isinstance(batch, Vertices):
                yield batch
                continue
            u, v, w = batch.tails, batch.heads, batch.weights if weighted else None
            yield Batch(u, v, w)
            if directed and stream.both_ways:
                apart = np.flatnonzero(u != v)
                yield Batch(v[apart], u[apart], w if w is None else w[apart])

    return dataclasses.replace(stream, batches=batches(), directed=directed, weighted=weighted)
