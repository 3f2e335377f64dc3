"""The subcommands that make and examine graph files."""

import math
import shlex
import time
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import sage

from .._public import ALGORITHMS
from ..algorithms._declaration import threads_bytes
from ..engine.threads.parallel import default_threads
from ..reading._options import ReadOptions
from ..storage import _store
from ..storage.builder._allowance import require_within
from ..storage.builder._workspace import UNSAID
from ._display import Summary, describe, progress_bar, show
from ._machine import describe_placement
from ._options import CacheSize, Compress, GraphPath, Json, Memory, Place, Threads
from ._paging import describe_paging
from ._reading import load, reads_graph

_HISTOGRAM_BYTES = 28  # For each vertex, NumPy holds its degree and frexp's and bincount's arrays.
_LONGEST_BAR = 40  # With its figures, a bar of this length fits in 80 columns.


def describe_built(
    g: sage.Graph, path: Path, start: float, counts: Summary | None = None
) -> Summary:
    file = {"file": str(path), "file_bytes": path.stat().st_size}
    return describe(g) | _report(g, counts) | file | {"seconds": time.perf_counter() - start}


def _report(g: sage.Graph, counts: Summary | None = None) -> Summary:
    read, loops, repeats = g.report
    counts = counts or {
        "edges_read": read,
        "self_loops_dropped": loops,
        "duplicates_merged": repeats,
    }
    if g.report.bad_rows:
        counts["bad_rows_skipped"] = g.report.bad_rows
        counts["first_bad_rows"] = [row._asdict() for row in g.report.first_bad_rows]
    return counts


def _describe_plan(plan: sage.Plan) -> Summary:
    roles = ("source", "target", "weight")
    edges = [dict(zip(roles, edge, strict=False)) for edge in plan.first_edges]
    return {"plan": plan._facts(), "first_edges": edges}


def _unless_said(context: typer.Context, value: str) -> str:
    """Tell the default of --duplicates, which a format may overrule, from the same word typed."""
    given = context.get_parameter_source("duplicates")
    return UNSAID if given is not None and given.name == "DEFAULT" else value


Duplicates = Annotated[
    str,
    typer.Option(
        metavar="min|max|sum|count|error",
        help="What to do with an edge that appears more than once: keep its least or "
        "greatest weight, add up its weights, weigh it by how often it appears, or "
        "stop with an error.",
        callback=_unless_said,
    ),
]
TempDir = Annotated[
    Path | None,
    typer.Option(help="The folder for temporary files. By default it is that of OUT.sgr."),
]


@reads_graph
def convert(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="IN",
            help="The graph to convert. It may be a file in any format that Sage reads, a "
            "folder or glob of files that each hold a part of it, or - for standard "
            "input.",
        ),
    ],
    destination: Annotated[
        Path | None, typer.Argument(metavar="OUT.sgr", help="The file to write.")
    ] = None,
    compress: Compress = False,
    block_size: Annotated[
        int,
        typer.Option(
            help="With --compress, the number of neighbours that are stored, and decoded, as "
            "one block: 64, 128, 256, 512 or 1024."
        ),
    ] = 64,
    duplicates: Duplicates = "min",
    memory: Memory = None,
    temp_dir: TempDir = None,
    threads: Threads = None,
    as_json: Json = False,
    order: Annotated[
        str | None,
        typer.Option(
            metavar="id|degree|locality",
            help="The order in which to store the vertices: by rising id, by falling degree, "
            "or with neighbours close together, which compresses best. By default it is "
            "id, but a .sgr input keeps its own order.",
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print how IN would be read, and stop.")
    ] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Convert a graph to Sage's .sgr format, which opens without being loaded.

    The memory that this takes grows with the vertices, but not with the edges.
    If the name of the output ends in .el, .wel, .txt, .tsv, .mtx, .graph,
    .metis, .parquet, .adj, .bin, .sg or .wsg, that format is written instead.
    """
    if dry_run:
        show(_describe_plan(sage.plan(source, **reading | ReadOptions(threads=threads))), as_json)
        return
    if destination is None:
        raise typer.BadParameter("name the file to write, or pass --dry-run", param_hint="OUT.sgr")
    start, planned = time.perf_counter(), Summary()

    def announce(plan: sage.Plan) -> None:
        if as_json:
            planned.update(_describe_plan(plan))
        else:
            show(_describe_plan(plan), as_json)
            print(flush=True)

    with progress_bar("Converting") as bar:
        g = sage.convert(
            source,
            destination,
            compress=compress,
            block_size=block_size,
            order=order,
            duplicates=duplicates,
            memory=memory,
            temp_dir=temp_dir,
            on_plan=announce,
            **reading | ReadOptions(threads=threads, progress=bar),
        )
    show(describe_built(g, destination, start) | planned, as_json)


@reads_graph
def info(
    path: GraphPath,
    place: Place = "mmap",
    cache: CacheSize = None,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show a graph's size and degrees, where it is kept, and the memory each algorithm needs."""
    g = load(path, reading, None, place, cache, tells=False)
    require_within(reading["memory_limit"], _HISTOGRAM_BYTES * g.n, "the histogram of degrees")
    summary = describe(g) | {"arcs": g.arcs, "largest_degree": int(g.degrees.max(initial=0))}
    if g.n:
        first, last = g._id_map.extremes()
        summary["ids"] = f"{first!r} to {last!r}"
    if (weights := g._stored_arcs.weights) is not None and g.arcs:
        low, high, _ = g._weight_range
        summary |= {"weight_type": weights.dtype.name, "least_weight": low, "greatest_weight": high}
    summary |= _report(g) | {"compressed": g.compressed, "reordered": g.reordered}
    summary["graph_bytes"] = g.nbytes
    summary["block_checksums"] = g._home.has_block_sums
    if not g._home.has_block_sums:
        summary["to_add_checksums"] = f"sage-graph upgrade {shlex.quote(str(path))} NEW.sgr"
    summary |= describe_placement(g) | describe_paging(g) | {"degrees": _histogram(g, not as_json)}
    summary["expected_memory"] = [
        {"algorithm": each.command, "expected_bytes": each.memory.expected_bytes(g)}
        for each in ALGORITHMS
        if each.memory is not None
    ]
    summary["threads"] = default_threads()
    summary["threads_bytes"] = threads_bytes(g.n, default_threads())
    show(summary, as_json)


def _histogram(g: sage.Graph, bars: bool) -> list[Summary]:
    """The number of vertices whose degree lies between each power of two and the next."""
    counts = np.bincount(np.frexp(g.degrees)[1]).tolist()
    return [
        {"from": (1 << i) // 2, "to": (1 << i) - 1, "vertices": count}
        | ({"": "#" * math.ceil(_LONGEST_BAR * count / max(counts))} if bars else {})
        for i, count in enumerate(counts)
    ]


@reads_graph
def check(
    path: GraphPath, threads: Threads = None, as_json: Json = False, *, reading: ReadOptions
) -> None:
    """Read a whole file, and verify its checksums and structure."""
    whole = path.is_file() and _store.is_sgr(path) and reading["names"] is None
    g = sage.open(path, check="full", threads=threads) if whole else load(path, reading, threads)
    show(describe(g) | {"sound": True}, as_json)


def upgrade(
    source: Annotated[Path, typer.Argument(metavar="OLD.sgr", help="The file to copy.")],
    destination: Annotated[
        Path, typer.Argument(metavar="NEW.sgr", help="The file to write, which may be the same.")
    ],
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Check a .sgr file of an earlier release, and copy it with a checksum for each block.

    The new file opens at once, and damage to it is noticed wherever it is read.
    Earlier releases can still read it.
    """
    start = time.perf_counter()
    _store.upgrade(source, destination, threads)
    show(describe_built(sage.open(destination, check="quick"), destination, start), as_json)
