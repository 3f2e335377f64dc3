"""What the algorithms' subcommands share: load, run, verify, count, save and summarize."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

import sage

from ..algorithms._declaration import Algorithm
from ..algorithms._tables import check_name
from ..formats._options import ReadOptions
from ..storage.file._output import is_same_file, require_writable
from ..verify import _require_room
from ._display import Summary, describe, progress_bar, show
from ._meter import count
from ._options import CacheSize, GraphPath, Json, Place, Threads, compose
from ._problems import problem_of
from ._reading import load, reads_graph

# Runs an algorithm on a graph, given the options that every algorithm takes.
Solver: TypeAlias = Callable[[sage.Graph, dict[str, Any]], sage.Result]

_Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="The whole result: .csv .tsv .parquet .npy .jsonl"),
]
_Exact = Annotated[bool, typer.Option("--exact", help="Do not guard names against spreadsheets.")]


def as_command(algorithm: Algorithm) -> Callable[..., None]:
    return compose(_solve, problem_of(algorithm), skip=0)


@reads_graph
def _solve(
    solver: Solver,
    path: GraphPath,
    output: _Output = None,
    exact: _Exact = False,
    as_json: Json = False,
    verify: Annotated[bool, typer.Option("--verify", help="Check the result.")] = False,
    cost: Annotated[bool, typer.Option("--cost", help="Run again, counting accesses.")] = False,
    threads: Threads = None,
    place: Place = "mmap",
    cache: CacheSize = None,
    *,
    reading: ReadOptions,
) -> None:
    _check_output(output, path)
    g = load(path, reading, threads, place, cache)
    if verify:
        _require_room(g, reading["memory_limit"])  # now, and not after a long run
    options: dict[str, Any] = {"threads": threads, "memory_limit": reading["memory_limit"]}
    with progress_bar("Running") as bar:
        result = solver(g, options | {"progress": bar})
    summary: Summary = {"graph": describe(g)} | result._summary()
    if reading["weighted"] and summary.get("weights_used") is False:
        message = "--weighted only reads the weights; --use-weights follows them"
        warnings.warn(message, sage.InputWarning, stacklevel=1)
    summary |= {"seconds": result.seconds, "dram_bytes": result.peak_bytes, "graph_bytes": g.nbytes}
    summary["read_bytes"] = result.bytes_read
    if verify:
        with progress_bar("Verifying"):
            sage.verify.check(g, result, **options)
        summary["verified"] = True
    if cost:
        with progress_bar("Counting") as bar:
            summary["cost"] = count(solver, g, options | {"progress": bar})
    show(summary | _saved(result, output, exact), as_json)


@reads_graph
def stream_components(
    path: GraphPath,
    min_weight: Annotated[float | None, typer.Option(help="Lighter edges join nothing.")] = None,
    output: _Output = None,
    exact: _Exact = False,
    as_json: Json = False,
    threads: Threads = None,
    *,
    reading: ReadOptions,
) -> None:
    """Connected components in one pass over files of edges, with no graph built."""
    _check_output(output, path)
    with progress_bar("Reading") as bar:
        options = reading | ReadOptions(threads=threads, progress=bar)
        result = sage.stream_components(path, min_weight, **options)
    report = result.graph.report
    summary: Summary = {"vertices": result.graph.n, "edges_read": report.edges_read}
    summary |= {"bad_rows_skipped": report.bad_rows} if report.bad_rows else {}
    summary |= result._summary() | {"seconds": result.seconds}
    show(summary | _saved(result, output, exact), as_json)


def _saved(result: sage.Result, output: Path | None, exact: bool) -> Summary:
    if output is None:
        return {}
    result.save(output, exact=exact)
    return {"output": str(output)}


def _check_output(output: Path | None, path: Path) -> None:
    if output is not None:
        check_name(output)
        if is_same_file(output, path):
            raise sage.InputError(f"writing {output} would overwrite the input")
        require_writable(output)
