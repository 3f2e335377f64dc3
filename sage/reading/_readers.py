"""Reading one file, of any format."""

import dataclasses
import functools
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack

from .._errors import FormatError, InputError, file_errors
from ..storage._contents import EdgeStream, Item
from ..storage.ids._ids import Ids, StringIds
from . import _detect
from ._advice import advised
from ._options import ABOUT, Options
from ._plan import Plan
from ._source import Shard, open_shard
from .binary import _binary, _npz
from .delimited import _text
from .documents import _gexf, _gml, _graphml, _node_link, _ntriples, _pajek
from .packed._folders import partition_of
from .tables import _vertices
from .tables._stream import read_typed
from .tables._table import Table
from .text import _adjacency_text, _dimacs, _ligra, _matrix_market
from .typed import _columnar, _in_memory, _json, _json_lines, _numpy, _workbook
from .webgraph import _files as _webgraph_files

_TEXT_TABLES = ("table", "edge-list", "csv", "tsv", "matrix")
# The start of one of these is not a sound file.
_DOCUMENTS = ("graphml", "gexf", "gml", "node-link", "pajek", "matrix", "graphalytics")
_ALSO_FOR = {
    "columns": ("graphml", "gexf", "gml", "pajek", "node-link"),
    "delimiter": ("adjacency",),
}


def _graphalytics(shard: Shard, options: Options) -> EdgeStream:
    """NAME.v lists the vertices, and NAME.e the edges. Either name stands for both."""
    stem, stack = os.path.splitext(shard.name)[0], ExitStack()
    own = options.but(format=None)
    with stack:
        vertices, edges = (open_shard(stem + ending, own, stack) for ending in (".v", ".e"))
        edges.as_text()
        stream, files = _text.read(edges, own), stack.pop_all()
    assert stream.plan is not None
    plan = dataclasses.replace(stream.plan, format="graphalytics")

    def batches() -> Iterator[Item]:
        with files:
            table = vertex_table(vertices, own, plan)
            yield from _vertices.of_table(table, None, plan.sides or ("", ""), own)
            yield from stream.batches

    directed = stream.directed or _is_said_to_be_directed(stem)
    return dataclasses.replace(stream, batches=batches(), directed=directed, plan=plan)


def _is_said_to_be_directed(stem: str) -> bool:
    if not os.path.isfile(path := stem + ".properties"):
        return False
    with file_errors("read", path), open(path, errors="replace") as file:
        said = dict(
            re.findall(r"(?m)^[ \t]*graph\.(\S+)\.directed\s*[=:]\s*(\w+)", file.read(1 << 20))
        )
    only = next(iter(said.values())) if len(said) == 1 else ""
    return bool(said.get(os.path.basename(stem), only).lower() == "true")


def _xlsx(shard: Shard, options: Options) -> EdgeStream:
    stream = _text.read(*_workbook.as_csv(shard, options))
    plan = dataclasses.replace(stream.plan or Plan("xlsx"), format="xlsx", dialect=None)
    return dataclasses.replace(stream, plan=plan)


def _sgr(shard: Shard, options: Options) -> EdgeStream:
    import sage  # A graph that is a source is read through its public methods.

    return _in_memory.of_graph(sage.open(shard.name, threads=options.threads), options.threads)


# The formats that are tables whose columns have types.
_TABLES: dict[str, Callable[[Shard, Options], Table]] = {
    **dict.fromkeys(("parquet", "arrow"), _columnar.table),
    "jsonl": _json_lines.table,
    "json": _json.table,
    "npy": _numpy.table,
}

_READERS: dict[str, Callable[[Shard, Options], EdgeStream]] = {
    **dict.fromkeys(_TEXT_TABLES, _text.read),
    "matrix-market": _matrix_market.read,
    "metis": _adjacency_text.read_metis,
    "dimacs": _dimacs.read,
    "graph-txt": _adjacency_text.read_successors,
    "sif": _adjacency_text.read_sif,
    "gfa": _adjacency_text.read_gfa,
    "adjacency": _adjacency_text.read_adjacency,
    "graphalytics": _graphalytics,
    "graphml": _graphml.read,
    "gexf": _gexf.read,
    "gml": _gml.read,
    "pajek": _pajek.read,
    "node-link": _node_link.read,
    "n-triples": _ntriples.read,
    "ligra": _ligra.read,
    "gbbs": _binary.read_gbbs,
    "gbbs-compressed": _binary.read_gbbs_compressed,
    "gap": _binary.read_gap,
    "npz": _npz.read,
    "npy-matrix": _numpy.read_matrix,
    "xlsx": _xlsx,
    "sgr": _sgr,
}


def _format_of(shard: Shard, options: Options) -> str:
    kind = options.format or _detect.binary_format(shard)
    if kind == "matrix" and shard.raw_head.startswith(_numpy.MAGIC):
        kind = "npy"
    if options.format is None and _detect.could_be_webgraph(shard, kind):
        _webgraph_files.refuse_if_bits(shard)
    if kind not in _detect.BINARY:
        shard.as_text()
        kind = kind or _detect.text_format(shard, options.columns is options.header is None)
    elif not shard.is_plain_file:
        raise FormatError(
            f"{shard.name} is in the {kind} format, which must be read from an uncompressed file"
        )
    assert kind is not None
    return kind


def read_shard(shard: Shard, options: Options) -> EdgeStream:
    kind = _format_of(shard, options)

    def attempt(changed: Options) -> EdgeStream:
        if kind in _detect.BINARY or (kind in _DOCUMENTS and not shard.is_whole):
            raise NotImplementedError
        sample = shard.sample(own := changed.but(encoding=None, first=None))
        if changed.bad_rows != options.bad_rows and kind == "table" and _detect.is_foreign(sample):
            raise FormatError("skipping rows would hide that it is no table")
        if changed.format == "adjacency" != kind and not _detect.is_ragged(sample):
            raise FormatError("its lines are not lists of neighbours")
        return _read_as(_format_of(sample, own), sample, own)

    if kind in _TABLES:
        return _read_as(kind, shard, options)
    return advised(functools.partial(_read_as, kind, shard), attempt, options)


def _read_as(kind: str, shard: Shard, options: Options) -> EdgeStream:
    if kind == "npy" and _numpy.is_matrix(shard, options):
        kind = "npy-matrix"
    if options.sheet is not None and kind != "xlsx":
        options.ledger.warn(f"{shard.name} is not a workbook, so sheet= has no effect", "sheet")
    if kind in _TABLES:
        table = _TABLES[kind](shard, options)
        stream = read_typed(dataclasses.replace(table, partition=partition_of(shard.name)), options)
    else:
        stream = _READERS[kind](shard, options)
    if options.weighted and not stream.weighted:
        raise InputError(f"{shard.name} has no weights")
    return with_plan(stream, shard.name, kind, options)


def with_plan(stream: EdgeStream, name: str, kind: str, options: Options) -> EdgeStream:
    """Give a stream its plan, and warn of an option that has no effect on its format.

    A table already has a plan. For any other format, the plan is little more than its name.
    """
    if stream.plan is not None and kind in (*_TABLES, *_TEXT_TABLES, "xlsx", "graphalytics"):
        return stream
    plan = stream.plan or Plan(kind)
    if stream.ids is not None:
        plan = dataclasses.replace(plan, ids=_kind_of(stream.ids))
    warn_of_unused_options(name, kind, stream.ids, options)
    return dataclasses.replace(stream, plan=plan)


def warn_of_unused_options(name: str, kind: str, ids: Ids | None, options: Options) -> None:
    """`ids` are those that a source which is not a table declares, if it does."""
    given = (key for key in ABOUT if ABOUT[key].of_tables and getattr(options, key) is not None)
    unused = [key for key in given if kind not in _ALSO_FOR.get(key, ())]
    if ids is not None and options.names is None and options.ids not in ("auto", _kind_of(ids)):
        unused.append("ids")
    if unused:
        options.ledger.warn(f"{name} is in the {kind} format, on which {unused[0]}= has no effect")


def _kind_of(ids: Ids) -> str:
    return "string" if isinstance(ids.rising, StringIds) else "integer"


def vertex_table(shard: Shard, options: Options, edges: Plan) -> Table:
    """Open a table of vertices. The options that describe the edges' table do not apply to it."""
    own = options.but(
        format=None, columns=None, header=None, delimiter=None, weighted=None, first=None
    )
    if (kind := _format_of(shard, own)) in _TABLES:
        return _TABLES[kind](shard, own)
    if kind == "xlsx":
        return _text.vertex_table(*_workbook.as_csv(shard, own, of_vertices=True), edges)
    if kind not in ("table", "graphalytics", "adjacency", "metis", "graph-txt"):
        raise FormatError(f"{shard.name} is in the {kind} format, and not a table of vertices")
    return _text.vertex_table(shard, own, edges)
