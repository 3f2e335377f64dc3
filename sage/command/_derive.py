"""The subcommands that write a new graph from an old one."""

import time
from pathlib import Path
from typing import Annotated, Any

import typer

import sage

from ..reading._options import ReadOptions
from ._display import progress_bar, show
from ._files import Duplicates, TempDir, describe_built
from ._labels import read_labels
from ._options import Compress, Json, Memory, MemoryLimit, NewFile, Threads
from ._reading import reads_graph

_Old = Annotated[Path, typer.Argument(metavar="GRAPH.sgr", help="The graph to start from.")]


def _changes(verb: str) -> Any:
    return typer.Option(
        metavar="FILE",
        help=f"The edges to {verb}, in any format that Sage reads. It may be given several times.",
    )


@reads_graph
def update(
    path: _Old,
    destination: NewFile,
    add: Annotated[list[Path] | None, _changes("add")] = None,
    remove: Annotated[list[Path] | None, _changes("remove")] = None,
    compress: Annotated[
        bool | None,
        typer.Option(
            "--compress/--no-compress",
            help="Whether to compress the edges. By default they are kept as they were.",
        ),
    ] = None,
    duplicates: Duplicates = "min",
    memory: Memory = None,
    temp_dir: TempDir = None,
    threads: Threads = None,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Write the next version of a graph, with some edges added and others removed.

    Only the changes are sorted, and the old file stays as it is.
    The reading options apply to the files of changes.
    """
    start, g = time.perf_counter(), sage.open(path, threads=threads)
    added, removed = (
        each[0] if each and len(each) == 1 else each or None for each in (add, remove)
    )
    with progress_bar("Updating") as bar:
        new = sage.update(
            g,
            destination,
            added,
            removed,
            compress=compress,
            duplicates=duplicates,
            memory=memory,
            temp_dir=temp_dir,
            **reading | ReadOptions(threads=threads, progress=bar),
        )
    counts = {name: getattr(new.report, name) for name in ("added", "removed", "not_found")}
    show(describe_built(new, destination, start, counts), as_json)


def quotient(
    path: _Old,
    labels: Annotated[
        Path,
        typer.Argument(
            metavar="LABELS",
            help="A .csv, .tsv or .parquet table with the columns vertex and label, as -o writes "
            "for communities and components; or a .npy array with a label for each row.",
        ),
    ],
    destination: NewFile,
    duplicates: Annotated[
        str,
        typer.Option(
            metavar="count|min|max|sum|error",
            help="The weight of an edge between two labels: the number of edges that it stands "
            "for, or the least, the greatest or the sum of their weights.",
        ),
    ] = "count",
    compress: Compress = False,
    memory: Memory = None,
    temp_dir: TempDir = None,
    memory_limit: MemoryLimit = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Merge the vertices that share a label, such as pages into hosts, and write the new graph."""
    start, g = time.perf_counter(), sage.open(path, threads=threads)
    if destination.exists() and labels.exists() and destination.samefile(labels):
        raise sage.InputError(f"writing {destination} would overwrite the input")
    with progress_bar("Merging") as bar:
        new = sage.quotient(
            g,
            read_labels(g, labels, temp_dir or destination.resolve().parent),
            destination,
            duplicates,
            compress=compress,
            memory=memory,
            temp_dir=temp_dir,
            threads=threads,
            progress=bar,
            memory_limit=memory_limit,
        )
    show(describe_built(new, destination, start), as_json)
