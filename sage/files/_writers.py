"""Writing a graph in the formats of other tools, a batch of arcs at a time."""

import functools
import os
import struct
import warnings
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import PathLike, Size, choice
from .._errors import InputError, InputWarning
from ..engine.layouts import arcs
from ..graph import BATCH, FOREIGN_SUFFIXES, Graph, require_graph
from ..reading.delimited._direction import CLOSING_NOTE
from ..storage import _store
from ..storage.builder._allowance import require_within
from ..storage.builder._workspace import Workspace
from ..storage.ids._ids import StringIds

# The hungriest writer holds this many bytes for each vertex, and for each arc of a batch.
_VERTEX_BYTES = 32
_BATCH_ARC_BYTES = 160

_ONLY_READ = (
    *(".graphml", ".gexf", ".gml", ".net", ".json", ".jsonl", ".nt", ".npy", ".xlsx"),
    *(".lz4", ".zstd", ".zip", ".tar", ".tgz"),
)


def write(
    g: Graph, path: PathLike, format: str | None = None, *, memory_limit: Size = None
) -> None:
    """Write a graph for another tool. An existing file is replaced only by a complete one.

    Parameters
    ----------
    g : Graph
        The graph to write.
    path : str or path
        The file to make.
    format : str, optional
        One of "edge-list", "parquet", "matrix-market", "metis", "ligra", "gbbs", "gap" and "sgr".
        By default it follows from the file's name, and is "sgr" for a name that Sage does not
        know. Only "edge-list", "parquet" and "sgr" keep the ids. The others number the vertices
        in the order of their ids.
    memory_limit : int or str, optional
        Refuse to start if writing is expected to take more memory than this, such as "2G".

    Notes
    -----
    Only "sgr" keeps the order of a `reordered` graph's vertices. For any other format, such a graph
    is first sorted back into a temporary file beside `path`.
    """
    require_graph(g)
    kind = format_for(path, format)
    if kind == "sgr":
        g.save(path, memory_limit=memory_limit)
        return
    needed = _VERTEX_BYTES * g.n + _BATCH_ARC_BYTES * min(g.arcs, BATCH)
    require_within(memory_limit, needed, "writing")
    g._home.check_older_file(None)
    ending = os.path.splitext(path)[1].lower()
    if ending == ".wsg" and not g.weighted:
        raise InputError("a .wsg file has weights, and this graph has none; name it .sg")
    workspace = Workspace(memory_limit=memory_limit)
    with _store.destination(path, workspace) as file:
        assert file is not None
        weighted = g.weighted and ending not in (".sg", ".el")
        writer = _WRITERS[kind]
        if kind == "edge-list" and ending in (".el", ".wel"):
            writer = functools.partial(_edge_list, for_gap=True)
        writer(g._in_id_order(workspace), weighted, file)


def format_for(path: PathLike, format: str | None) -> str:
    ending = os.path.splitext(path)[1].lower()
    if format is None and FOREIGN_SUFFIXES.get(ending) == "":
        raise InputError(
            f"Sage does not write {ending} files; the formats are {', '.join(_WRITERS)}"
        )
    if format is None and ending in _ONLY_READ:
        message = f"Sage does not write that format, so {os.fspath(path)} will be a .sgr file"
        warnings.warn(message, InputWarning, stacklevel=3)
    return choice("format", format or FOREIGN_SUFFIXES.get(ending, "sgr"), [*_WRITERS, "sgr"])


def _numbers(g: Graph, weights: NDArray[np.float64]) -> NDArray[Any]:
    low, high, integral = g._weight_range
    return weights.astype(np.int64) if integral and max(-low, high) < 2**63 else weights


def _text(file: IO[bytes], *columns: Any, delimiter: str = " ") -> None:
    import pyarrow as pa
    from pyarrow import csv

    table = pa.table(list(columns), [str(i) for i in range(len(columns))])
    csv.write_csv(table, file, csv.WriteOptions(include_header=False, delimiter=delimiter))


def _edges(g: Graph, weighted: bool) -> Iterator[list[Any]]:
    """Each edge once, as columns of rows and weights."""
    for u, v, w in g.edge_batches(rows=True, weights=weighted):
        yield [u, v, _numbers(g, w)] if weighted else [u, v]


def _edges_by_id(g: Graph, weighted: bool) -> Iterator[list[Any]]:
    """A vertex with no edges becomes a self-loop, so that it is not lost."""
    ids = g._id_map
    lone = np.flatnonzero(g.degrees + arcs.degrees(g, True) == 0)
    for u, v, *w in _edges(g, weighted):
        yield [ids.to_arrow(u), ids.to_arrow(v), *w]
    yield [ids.to_arrow(lone), ids.to_arrow(lone), *[_numbers(g, np.ones(len(lone)))] * weighted]


def _edge_list(g: Graph, weighted: bool, file: IO[bytes], for_gap: bool = False) -> None:
    """GAP stops reading at a comment, so in a file `for_gap` the direction is noted at the end."""
    for_gap &= not isinstance(g._id_map, StringIds)  # which GAP cannot read in any case
    if g.directed and not for_gap:
        file.write(b"# Directed graph\n")
    if isinstance(g._id_map, StringIds):
        file.write(b"# ids: string\nsource\ttarget" + b"\tweight" * weighted + b"\n")
    for columns in _edges_by_id(g, weighted):
        _text(file, *columns, delimiter="\t")
    if g.directed and for_gap:
        file.write(CLOSING_NOTE)


def write_parquet(tables: Iterator[Any], file: IO[bytes]) -> None:
    """There must be at least one table."""
    import pyarrow.parquet

    first = next(tables)
    with pyarrow.parquet.ParquetWriter(file, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


def _parquet(g: Graph, weighted: bool, file: IO[bytes]) -> None:
    import pyarrow as pa

    names = ["source", "target", "weight"][: 2 + weighted]
    facts = {"directed": str(g.directed).lower()}
    parts = _edges_by_id(g, weighted)
    write_parquet((pa.table(columns, names, metadata=facts) for columns in parts), file)


def _matrix_market(g: Graph, weighted: bool, file: IO[bytes]) -> None:
    field = (
        ("integer" if _numbers(g, np.empty(0)).dtype.kind == "i" else "real")
        if weighted
        else "pattern"
    )
    symmetry = "general" if g.directed else "symmetric"
    file.write(f"%%MatrixMarket matrix coordinate {field} {symmetry}\n{g.n} {g.n} {g.m}\n".encode())
    for u, v, *w in _edges(g, weighted):
        _text(file, *((u + 1, v + 1) if g.directed else (v + 1, u + 1)), *w)


def _require_int32(g: Graph, weighted: bool, kind: str, least: int = -(2**31)) -> None:
    low, high, integral = g._weight_range
    if weighted and not (integral and least <= low and high < 2**31):
        raise InputError(
            f"{kind} takes integer weights from {least} to 2**31-1; "
            "read the graph with weighted=False"
        )
    if g.n >= 2**31:
        raise InputError(f"{kind} takes fewer than 2**31 vertices")


def _metis(g: Graph, weighted: bool, file: IO[bytes]) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc

    if g.directed:
        raise InputError(
            "METIS takes an undirected graph; read this one with directed=False (--undirected)"
        )
    _require_int32(g, weighted, "METIS", 1)
    file.write(f"{g.n} {g.m}{' 1' * weighted}".encode())
    last = -1
    for u, v, w in g.edge_batches(rows=True, both_ways=True, weights=weighted):
        gaps = pc.binary_repeat(
            "\n", np.diff(u.astype(np.int64), prepend=last)
        )  # one for each new row
        parts = [pc.if_else(pc.equal(gaps, ""), " ", gaps), pc.cast(pa.array(v + 1), pa.string())]
        parts += [" ", pc.cast(pa.array(_numbers(g, w)), pa.string())] if weighted else []
        text = pc.binary_join_element_wise(*parts, "")
        file.write(text.buffers()[2][: pc.sum(pc.binary_length(text)).as_py()])
        last = int(u[-1])
    file.write(b"\n" * (g.n - last))


def _offsets(g: Graph, incoming: bool = False) -> NDArray[np.int64]:
    return np.append(0, arcs.degrees(g, incoming).cumsum())


def _ligra(g: Graph, weighted: bool, file: IO[bytes]) -> None:
    file.write(f"{'Weighted' * weighted}AdjacencyGraph\n{g.n}\n{g.arcs}\n".encode())
    _text(file, _offsets(g)[:-1])
    for _, v, _ in g.edge_batches(rows=True, both_ways=True, weights=False):
        _text(file, v)
    if weighted:
        for _, _, w in g.edge_batches(rows=True, both_ways=True):
            _text(file, _numbers(g, w))


def _section(g: Graph, weighted: bool, incoming: bool, order: int, file: IO[bytes]) -> None:
    file.write(_offsets(g, incoming).data)
    for _, v, w in arcs.batches(g, 0, g.n, weighted, incoming):
        file.write(
            (np.column_stack([v.view("i4"), w.astype("i4")][::order]) if weighted else v).data
        )


def _gbbs(g: Graph, weighted: bool, file: IO[bytes]) -> None:
    _require_int32(g, weighted, "GBBS")
    for incoming in (False, True)[: 1 + g.directed]:
        file.write(struct.pack("<3q", g.n, g.arcs, 32 + 8 * g.n + 4 * (1 + weighted) * g.arcs))
        _section(g, weighted, incoming, -1, file)


def _gap(g: Graph, weighted: bool, file: IO[bytes]) -> None:
    _require_int32(g, weighted, "GAP")
    file.write(struct.pack("<?qq", g.directed, g.arcs, g.n))
    for incoming in (False, True)[: 1 + g.directed]:
        _section(g, weighted, incoming, 1, file)


_WRITERS: dict[str, Callable[[Graph, bool, IO[bytes]], None]] = {
    "edge-list": _edge_list,
    "parquet": _parquet,
    "matrix-market": _matrix_market,
    "metis": _metis,
    "ligra": _ligra,
    "gbbs": _gbbs,
    "gap": _gap,
}
