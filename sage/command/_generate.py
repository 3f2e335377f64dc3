"""sage-graph generate."""

import time
from collections.abc import Callable
from typing import Annotated, Any

import typer

from .. import generate
from ..graph import Graph
from ._display import progress_bar, show
from ._files import describe_built
from ._options import Compress, Json, Memory, MemoryLimit, NewFile, Seed, Threads, compose

Scale = Annotated[int, typer.Option(help="There are 2**SCALE vertices.")]
EdgeFactor = Annotated[int, typer.Option(help="Edges drawn for each vertex.")]

app = typer.Typer(help="Write a synthetic graph.")


def _write(
    make: Callable[[dict[str, Any]], Graph],
    path: NewFile,
    weights: Annotated[
        tuple[int, int] | None,
        typer.Option(metavar="LOW HIGH", help="Give edges random integer weights."),
    ] = None,
    seed: Seed = 0,
    directed: Annotated[bool, typer.Option("--directed/--undirected")] = False,
    compress: Compress = False,
    memory: Memory = None,
    memory_limit: MemoryLimit = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    start = time.perf_counter()
    options: dict[str, Any] = {"path": path, "weights": weights, "seed": seed, "directed": directed}
    options |= {"compress": compress, "memory_limit": memory_limit}
    with progress_bar("Generating") as bar:
        g = make(options | {"memory": memory, "threads": threads, "progress": bar})
    show(describe_built(g, path, start), as_json)


def kronecker(options: dict[str, Any], scale: Scale, edge_factor: EdgeFactor = 16) -> Graph:
    """A skewed graph, with Graph500's parameters."""
    return generate.kronecker(scale, edge_factor, **options)


def uniform(options: dict[str, Any], scale: Scale, edge_factor: EdgeFactor = 16) -> Graph:
    """A graph whose edges have uniformly random ends."""
    return generate.uniform(scale, edge_factor, **options)


def grid(
    options: dict[str, Any],
    rows: Annotated[int, typer.Option(help="The lattice's height.")],
    columns: Annotated[int | None, typer.Option(help="Its width; square by default.")] = None,
) -> Graph:
    """A two-dimensional lattice."""
    return generate.grid(rows, columns, **options)


for _family in (kronecker, uniform, grid):
    app.command()(compose(_write, _family, skip=1))
