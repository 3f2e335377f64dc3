"""What the algorithms' subcommands share: load, run, verify, count, save and summarize."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

import sage

from ..algorithms._result import delimiter_for
from ._display import Summary, describe, progress_bar, show
from ._files import load
from ._meter import count
from ._options import Directed, GraphPath, Json, Place, Threads, Weighted, compose
from ._summaries import summarize

# Runs an algorithm on a graph, given the options that every algorithm takes.
Solver: TypeAlias = Callable[[sage.Graph, dict[str, Any]], sage.Result]


def as_command(problem: Callable[..., sage.Result]) -> Callable[..., None]:
    return compose(_solve, problem, skip=2)


def _solve(
    solver: Solver,
    path: GraphPath,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the whole result: .csv or .tsv.")
    ] = None,
    as_json: Json = False,
    verify: Annotated[bool, typer.Option("--verify", help="Check the result.")] = False,
    cost: Annotated[bool, typer.Option("--cost", help="Run again, counting accesses.")] = False,
    threads: Threads = None,
    place: Place = "mmap",
    directed: Directed = None,
    weighted: Weighted = None,
) -> None:
    if output is not None:
        delimiter_for(output)
        if os.path.exists(output) and os.path.exists(path) and output.samefile(path):
            raise sage.InputError(f"writing {output} would overwrite the input")
    g = load(path, directed, weighted, threads, place)
    with progress_bar("Running") as bar:
        result = solver(g, {"threads": threads, "progress": bar})
    summary: Summary = {"graph": describe(g)} | summarize(result)
    summary |= {"seconds": result.seconds, "dram_bytes": result.peak_bytes, "graph_bytes": g.nbytes}
    if verify:
        with progress_bar("Verifying"):
            sage.verify.check(g, result)
        summary["verified"] = True
    if cost:
        with progress_bar("Counting") as bar:
            summary["cost"] = count(solver, g, {"threads": threads, "progress": bar})
    if output is not None:
        result.save(output)
        summary["output"] = str(output)
    show(summary, as_json)
