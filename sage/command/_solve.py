"""What the algorithms' subcommands share: load, run, verify, count, save and summarize."""

import inspect
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

import sage

from ..algorithms._declaration import Algorithm
from ..algorithms._tables import check_name
from ..algorithms.paths._reached import SearchResult
from ..reading._options import ReadOptions
from ..storage.file._output import is_same_file, require_writable
from ..verify import _require_room
from ._display import Summary, describe, progress_bar, show
from ._meter import count
from ._options import CacheSize, GraphPath, Json, Place, Threads
from ._problems import problem_of
from ._reading import load, reads_graph
from ._signatures import compose, declare

# Runs an algorithm on a graph, given the options that every algorithm takes.
Solver: TypeAlias = Callable[[sage.Graph, dict[str, Any]], sage.Result]

_Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        help="Save the whole result to this file, whose name must end in .csv, .tsv, "
        ".parquet, .npy or .jsonl.",
    ),
]
_Top = Annotated[
    int | None,
    typer.Option(
        "--top",
        metavar="K",
        min=0,
        help="Save only the K vertices that have the largest values, in order of rank. Without "
        "-o, print them.",
    ),
]
_Exact = Annotated[
    bool,
    typer.Option(
        "--exact",
        help="Save vertex names exactly as they are. Otherwise, in CSV and TSV, a name "
        "that a spreadsheet would take for a formula, a number or a date gets an "
        "apostrophe before it.",
    ),
]


def as_command(algorithm: Algorithm) -> Callable[..., None]:
    command = compose(_solve, problem_of(algorithm), skip=0)
    if issubclass(algorithm.result_class, SearchResult):
        return command
    parameters = inspect.signature(command).parameters.values()
    kept = [each for each in parameters if each.name != "only_reached"]
    return declare(lambda **flags: command(only_reached=False, **flags), command, kept)


@reads_graph
def _solve(
    solver: Solver,
    path: GraphPath,
    output: _Output = None,
    exact: _Exact = False,
    top: _Top = None,
    only_reached: Annotated[
        bool,
        typer.Option(
            "--only-reached", help="After a search, save only the vertices that it reached."
        ),
    ] = False,
    as_json: Json = False,
    verify: Annotated[
        bool, typer.Option("--verify", help="Check the result by an independent method.")
    ] = False,
    cost: Annotated[
        bool,
        typer.Option(
            "--cost",
            help="Run the algorithm a second time, and count its reads and writes of large "
            "memory (which holds the graph) and of small memory (which holds the rest). "
            "This is many times slower.",
        ),
    ] = False,
    threads: Threads = None,
    place: Place = "mmap",
    cache: CacheSize = None,
    *,
    reading: ReadOptions,
) -> None:
    _check_output(output, path)
    g = load(path, reading, threads, place, cache)
    if verify:
        _require_room(g, reading["memory_limit"])  # so that a refusal comes before a long run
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
    if only_reached and isinstance(result, SearchResult):
        result = result._exported(True)
    show(summary | _saved(result, output, exact, top), as_json)


@reads_graph
def stream_components(
    path: GraphPath,
    min_weight: Annotated[
        float | None, typer.Option(help="Ignore the edges that weigh less than this.")
    ] = None,
    output: _Output = None,
    exact: _Exact = False,
    top: _Top = None,
    as_json: Json = False,
    threads: Threads = None,
    *,
    reading: ReadOptions,
) -> None:
    """Find connected components in one pass over files of edges, without building a graph."""
    _check_output(output, path)
    with progress_bar("Reading") as bar:
        options = reading | ReadOptions(threads=threads, progress=bar)
        result = sage.stream_components(path, min_weight, **options)
    report = result.graph.report
    summary: Summary = {"vertices": result.graph.n, "edges_read": report.edges_read}
    summary |= {"bad_rows_skipped": report.bad_rows} if report.bad_rows else {}
    summary |= result._summary() | {"seconds": result.seconds}
    show(summary | _saved(result, output, exact, top), as_json)


def _saved(result: sage.Result, output: Path | None, exact: bool, top: int | None) -> Summary:
    if output is None:
        return {} if top is None else {"top": result._top(top)[0].to_pylist()}
    result.save(output, exact=exact, top=top)
    return {"output": str(output)}


def _check_output(output: Path | None, path: Path) -> None:
    if output is not None:
        check_name(output)
        if is_same_file(output, path):
            raise sage.InputError(f"writing {output} would overwrite the input")
        require_writable(output)
