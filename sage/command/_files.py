"""The subcommands that make and examine graph files."""

import re
import time
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import sage

from ..storage._store import is_sgr
from ._display import Summary, describe, progress_bar, show
from ._machine import describe_placement
from ._options import Compress, Directed, GraphPath, Json, Memory, NewFile, Place, Threads, Weighted


def load(
    path: Path,
    directed: bool | None,
    weighted: bool | None,
    threads: int | None,
    place: str = "mmap",
) -> sage.Graph:
    placement = place.split(",") if re.search(r"[,/.]", place) else place
    with progress_bar("Reading") as bar:
        return sage.read(
            path,
            placement=placement,
            directed=directed,
            weighted=weighted,
            threads=threads,
            progress=bar,
        )


def describe_built(g: sage.Graph, start: float) -> Summary:
    assert g.path is not None
    file = {"file": str(g.path), "file_bytes": g.path.stat().st_size}
    return describe(g) | _report(g) | file | {"seconds": time.perf_counter() - start}


def _report(g: sage.Graph) -> Summary:
    read, loops, repeats = g.report
    return {"edges_read": read, "self_loops_dropped": loops, "duplicates_merged": repeats}


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="An edge list, or a .sgr file.")],
    destination: NewFile,
    compress: Compress = False,
    block_size: Annotated[int, typer.Option(help="Arcs in a compressed block.")] = 64,
    directed: Directed = None,
    weighted: Weighted = None,
    duplicates: Annotated[
        str, typer.Option(metavar="min|max|sum|error", help="How repeated edges merge.")
    ] = "min",
    memory: Memory = None,
    temp_dir: Annotated[Path | None, typer.Option(help="Where to spill (beside OUT.sgr).")] = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Convert a file to .sgr, in bounded memory."""
    start = time.perf_counter()
    with progress_bar("Converting") as bar:
        g = sage.convert(
            source,
            destination,
            compress=compress,
            block_size=block_size,
            directed=directed,
            weighted=weighted,
            duplicates=duplicates,
            memory=memory,
            temp_dir=temp_dir,
            threads=threads,
            progress=bar,
        )
    show(describe_built(g, start), as_json)


def info(
    path: GraphPath,
    directed: Directed = None,
    weighted: Weighted = None,
    place: Place = "mmap",
    as_json: Json = False,
) -> None:
    """Describe a graph."""
    g = load(path, directed, weighted, None, place)
    summary = describe(g) | {"arcs": g.arcs, "largest_degree": int(g.degrees.max(initial=0))}
    if g.n:
        first, last = g._contents.ids.at(np.array([0, g.n - 1])).tolist()
        summary["ids"] = f"{first!r} to {last!r}"
    if (weights := g._contents.out.weights) is not None and g.arcs:
        low, high, _ = g._contents.weight_range
        summary |= {"weight_type": weights.dtype.name, "least_weight": low, "greatest_weight": high}
    summary |= _report(g) | {"compressed": g.compressed, "graph_bytes": g.nbytes}
    show(summary | describe_placement(g), as_json)


def check(path: GraphPath, threads: Threads = None, as_json: Json = False) -> None:
    """Read a whole file, and verify its checksums and structure."""
    if is_sgr(path):
        g = sage.open(path, check="full", threads=threads)
    else:
        g = load(path, None, None, threads)
    show(describe(g) | {"sound": True}, as_json)
