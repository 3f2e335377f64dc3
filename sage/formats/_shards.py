"""From a source, of any number of shards, to one stream of edges."""

import dataclasses
import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack

from .._arguments import PathLike
from .._errors import FormatError, InputError
from ..storage._contents import Batch, EdgeStream, Item, Sides, Vertices
from ..storage._plan import Plan
from ..storage.builder._workspace import Workspace
from ..tables import _vertices
from ..tables._stream import as_asked
from ..tables._table import Table
from . import _readers
from ._folders import edges_and_vertices, left_out, left_out_message, shards
from ._options import Options
from ._source import open_shard, share_of
from .webgraph import _files as _webgraph_files
from .webgraph import _names as _webgraph_names
from .webgraph import _reader as _webgraph


def input_files(source: PathLike, options: Options) -> list[str]:
    base = _webgraph_files.base_name(source, options)
    own = shards(source) if base is None else [base + each for each in _webgraph_files.ENDINGS]
    return own + _files_in_options(options)


def _files_in_options(options: Options) -> list[str]:
    given = options.vertices
    lists = given.values() if isinstance(given, Mapping) else [given]
    listed = [
        name for each in lists if isinstance(each, str | os.PathLike) for name in shards(each)
    ]
    return listed + _webgraph_names.files(options)


def _note_left_out(source: PathLike, read: list[str], options: Options) -> None:
    if paths := left_out(source, read + _files_in_options(options)):
        remedy = "a glob that matches just the files of edges, such as FOLDER/*.csv, settles it"
        options.ledger.warn(left_out_message(source, paths, remedy))


def refuse_names(source: PathLike, options: Options) -> None:
    if options.names is not None:
        raise InputError(
            f"names= (--names) is only for WebGraph files, and {os.fspath(source)} is not one"
        )


def edges(source: PathLike, options: Options, workspace: Workspace) -> EdgeStream:
    """The edges of all of a source's shards, as one stream.

    Each shard is opened when its turn comes, and `workspace` closes the last.
    """
    if (base := _webgraph_files.base_name(source, options)) is not None:
        _note_left_out(source, [base + _webgraph_files.GRAPH], options)
        stream = _webgraph.read(base, options, workspace)
        return as_asked(_readers.with_plan(stream, base, "webgraph", options), options)
    names, vertex_files = edges_and_vertices(shards(source))
    if options.vertices is not None:
        vertex_files = []
    _note_left_out(source, names + vertex_files, options)
    streams = _streams(names, options, workspace.enter_context(ExitStack()))
    first_name, first = next(streams)
    refuse_names(source, options)
    plan = first.plan
    assert plan is not None

    def tables(paths: Iterable[str]) -> Iterator[Table]:
        own = dataclasses.replace(options, progress=None)
        for path in paths:
            with ExitStack() as stack:
                yield _readers.vertex_table(open_shard(path, own, stack), own, plan)

    def declared() -> Iterator[Vertices]:
        yield from _vertices.declared(first, options, lambda path: tables(shards(path)))
        for table in tables(vertex_files):
            yield from _vertices.of_table(table, None, plan.sides or ("", ""), options)

    later = (_like(first, first_name, stream, name, options) for name, stream in streams)
    batches = itertools.chain(first.batches, itertools.chain.from_iterable(later))
    noted = batches if first.ids else _noting_if_empty(batches, first_name, options)
    return as_asked(dataclasses.replace(first, batches=noted), options, declared())


def _streams(
    names: list[str], options: Options, files: ExitStack
) -> Iterator[tuple[str, EdgeStream]]:
    first: Plan | None = None
    for done, name in enumerate(names):
        files.close()
        progress = share_of(options.progress, done, len(names))
        own = dataclasses.replace(options, progress=progress, first=first)
        shard = open_shard(name, own, files)
        if shard.raw_head.strip() or not shard.is_whole or name == names[-1]:
            stream = _readers.read_shard(shard, own)
            first = first or stream.plan
            yield name, stream


def _like(
    first: EdgeStream, first_name: str, stream: EdgeStream, name: str, options: Options
) -> Iterator[Item]:
    """Yield a later shard's items, and refuse edges that are not of the first shard's form."""
    forms = [(each.weighted, each.names == "string", each.both_ways) for each in (first, stream)]
    for item in stream.batches:
        if isinstance(item, Sides):
            yield item
        elif len(item[0]):
            if stream.ids or first.ids or forms[0] != forms[1]:
                raise FormatError(
                    f"{name} and {first_name} are not edge lists of one form, as shards must be"
                )
            if stream.directed and not first.directed and options.directed is None:
                options.ledger.warn(
                    f"{name} says that it is directed, and is read as undirected, like "
                    f"{first_name}; choose with directed= (--directed)",
                    "direction",
                )
            yield item


def _noting_if_empty(items: Iterator[Item], name: str, options: Options) -> Iterator[Item]:
    """Warn if there are no items. An empty file is more often a failed export than a graph."""
    count = 0
    for item in items:
        count += len(item[0]) if isinstance(item, Batch | Vertices) else 0
        yield item
    if not count:
        options.ledger.warn(f"{name} has no edges, so the graph is empty")
