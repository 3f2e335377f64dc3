"""From a source, of any number of shards, to one stream of edges."""

import collections
import dataclasses
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from typing import Any, TypeAlias

from .._errors import FormatError, InputError
from ..engine.threads.parallel import default_threads
from ..storage._contents import Batch, EdgeStream, Item, Sides, Vertices
from ..storage.builder._workspace import Workspace
from . import _readers
from ._options import Options
from ._source import Shard, open_shard, share_of
from .named import _crawl, _names
from .packed._folders import Paths, edges_and_vertices, left_out, left_out_message, shards
from .tables import _vertices
from .tables._stream import as_asked
from .tables._table import Table
from .text import _ogb
from .typed import _in_memory
from .webgraph import _files as _webgraph_files
from .webgraph import _reader as _webgraph

Source: TypeAlias = Any  # Paths, or what _in_memory.py reads

_MOST_LANES = 8  # shards that are decompressed at once, each of which takes two blocks of memory
_NAMES_SHARE = 8  # Names count as this fraction of the reading.


def input_files(source: Source, options: Options) -> list[str]:
    if not _in_memory.is_paths(source):
        own = (
            [os.fspath(source._origin)]
            if getattr(type(source), "_hold", None) and source._origin
            else []
        )
    elif (ogb := _ogb.files(source, options)) is not None:
        own = ogb
    elif (crawl := _crawl.layout(source, options)) is not None:
        own = crawl.edges + crawl.vertices
    elif (base := _webgraph_files.base_name(source, options)) is not None:
        own = [base + each for each in _webgraph_files.ENDINGS]
    else:
        own = shards(source)
    return own + _files_in_options(options)


def _files_in_options(options: Options) -> list[str]:
    given = options.vertices
    lists = given.values() if isinstance(given, Mapping) else [given]
    listed = [
        name for each in lists if isinstance(each, str | os.PathLike) for name in shards(each)
    ]
    return listed + _names.files(options)


def _note_left_out(source: Paths, read: list[str], options: Options) -> None:
    if paths := left_out(source, read + _files_in_options(options)):
        remedy = "a glob that matches just the files of edges, such as FOLDER/*.csv, settles it"
        options.ledger.warn(left_out_message(source, paths, remedy))


def edges(source: Source, options: Options, workspace: Workspace) -> EdgeStream:
    """The edges of all of a source's shards, as one stream.

    Each shard is opened when its turn comes, and `workspace` closes those that are still open.
    """
    crawl = _crawl.layout(source, options)
    if is_crawl := crawl is not None and crawl.has_names:
        assert crawl is not None
        directed = options.directed is not False
        said: dict[str, Any] = {"format": "edge-list", "header": False, "ids": "string"}
        names = options.names or crawl.vertices
        options = options.but(names=names, directed=directed, **said)
    if options.names is None:
        stream, vertex_files = _own_edges(source, crawl, options, workspace)
        return as_asked(stream, options, _declared(stream, vertex_files, options))
    if options.vertices is not None:
        raise InputError("every name in names= is a vertex, so vertices= cannot be given with it")
    progress, rest = options.progress, _NAMES_SHARE - 1
    later = progress and (lambda at, size: progress(size + rest * at, _NAMES_SHARE * size))
    own = options.but(ids="integer", progress=None)
    started: list[bool] = []
    if later is not None:  # Opening the source is no progress, as its names come before its edges.
        own = own.but(progress=lambda *step: started and later(*step))
    stream, _ = _own_edges(source, crawl, own, workspace)
    first = options.but(progress=share_of(progress, 0, _NAMES_SHARE))
    stream = _names.named(stream, first, workspace)
    started.append(True)
    if is_crawl:
        assert stream.plan is not None
        plan = dataclasses.replace(stream.plan, format=_crawl.FORMAT)
        stream = dataclasses.replace(stream, plan=plan)
    return as_asked(stream, options)


def _own_edges(
    source: Source, crawl: _crawl.Layout | None, options: Options, workspace: Workspace
) -> tuple[EdgeStream, list[str]]:
    """The edges as the source gives them, and its files of vertices."""
    if not _in_memory.is_paths(source):
        kind, stream = _in_memory.read(source, options)
        if options.weighted and not stream.weighted:
            raise InputError("the source has no weights")
        return _readers.with_plan(stream, "the source", kind, options), []
    if (ogb := _ogb.files(source, options)) is not None:
        if options.weighted:
            raise InputError(f"{ogb[0]} has no weights")
        return _readers.with_plan(_ogb.read(ogb, options), ogb[0], "ogb", options), []
    if crawl is not None:
        names, vertex_files = crawl.edges, crawl.vertices
        beside = [path for path in shards(source) if _crawl.BESIDE.search(os.path.basename(path))]
        read = crawl.entries + beside
    elif (base := _webgraph_files.base_name(source, options)) is not None:
        _note_left_out(source, [base + _webgraph_files.GRAPH], options)
        stream = _webgraph.read(base, options, workspace)
        return _readers.with_plan(stream, base, "webgraph", options), []
    else:
        given = set(map(os.path.realpath, _names.files(options)))
        paths = shards(source)
        paths = [path for path in paths if os.path.realpath(path) not in given] or paths
        names, vertex_files = edges_and_vertices(paths)
        read = names + vertex_files * (options.vertices is None)
    _note_left_out(source, read, options)
    return _Lanes(names, options, workspace).stream(), vertex_files * (options.vertices is None)


def _declared(stream: EdgeStream, vertex_files: list[str], options: Options) -> Iterator[Vertices]:
    plan = stream.plan
    assert plan is not None

    def tables(paths: Iterable[str]) -> Iterator[Table]:
        own = options.but(progress=None)
        for path in paths:
            with ExitStack() as stack:
                yield _readers.vertex_table(open_shard(path, own, stack), own, plan)

    yield from _vertices.declared(stream, options, lambda path: tables(shards(path)))
    for table in tables(vertex_files):
        yield from _vertices.of_table(table, None, plan.sides or ("", ""), options)


@dataclasses.dataclass
class _Lane:
    shard: Shard
    items: Iterator[Item]
    files: ExitStack
    sides: Sides | None = None


class _Lanes:
    """Reads shards in turn, or takes turns among several that are slow to decompress.

    Each of those has a thread that decompresses its next block meanwhile.
    """

    def __init__(self, names: list[str], options: Options, workspace: Workspace) -> None:
        self._names, self._options, self._workspace = collections.deque(names), options, workspace
        sizes = (os.path.getsize(name) if os.path.isfile(name) else 0 for name in names)
        self._total, self._finished, self._reported = max(1, sum(sizes)), 0, 0
        self._lanes: collections.deque[_Lane] = collections.deque()
        self._first: tuple[str, EdgeStream] | None = None
        workspace.callback(self._close)

    def _close(self) -> None:
        while self._lanes:
            self._lanes.pop().files.close()

    def stream(self) -> EdgeStream:
        while self._first is None:
            self._open_next()
        name, first = self._first
        items = self._items(first.weighted)
        noted = items if first.ids else _noting_if_empty(items, name, self._options)
        return dataclasses.replace(first, batches=noted)

    def _report(self, at: int, size: int) -> None:
        if self._options.progress is not None:
            others = sum(lane.shard.share * lane.shard.size for lane in list(self._lanes)[1:])
            self._reported = max(
                self._reported, min(self._total, self._finished + int(others) + at)
            )
            self._options.progress(self._reported, self._total)

    def _open_next(self) -> None:
        name, first = self._names.popleft(), self._first
        own = self._options.but(progress=self._report, first=first and first[1].plan)
        with ExitStack() as files:
            shard = open_shard(name, own, files)
            if shard.raw_head.strip() or not shard.is_whole or not self._names:
                stream = _readers.read_shard(shard, own)
                items = stream.batches if first is None else _like(*first, stream, name, own)
                self._first = first or (name, stream)
                self._lanes.append(_Lane(shard, iter(items), files.pop_all()))

    def _items(self, weighted: bool) -> Iterator[Item]:
        lanes, width = self._lanes, min(_MOST_LANES, self._options.threads or default_threads())
        if self._workspace.allowance.limit is not None or (
            weighted and self._workspace.duplicates == "sum"
        ):
            width = 1  # A sum is rounded alike only if its order is the same.
        while lanes or self._names:
            if self._names and len(lanes) < width and all(each.shard.is_slow for each in lanes):
                self._open_next()
                continue
            lane = lanes[0]
            if lane.sides is not None:
                yield lane.sides
            for item in lane.items:
                read = self._finished + sum(each.shard.share * each.shard.size for each in lanes)
                self._workspace.share_read = min(1.0, read / self._total) or 1.0
                lane.sides = item if isinstance(item, Sides) else lane.sides
                yield item
                if isinstance(item, Batch) and all(each.shard.is_slow for each in lanes):
                    lanes.rotate(-1)
                    break
            else:
                lanes.popleft().files.close()
                self._finished += lane.shard.size


def _like(
    first_name: str, first: EdgeStream, stream: EdgeStream, name: str, options: Options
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
