"""sage-graph generate."""

import time
from collections.abc import Callable
from typing import Annotated, Any

import typer

from .. import generate
from ..graph import Graph
from ._display import progress_bar, show
from ._files import describe_built
from ._options import Compress, Json, Memory, MemoryLimit, NewFile, Seed, Threads
from ._signatures import compose

Scale = Annotated[int, typer.Option(help="The graph has 2**SCALE vertices.")]
EdgeFactor = Annotated[int, typer.Option(help="The number of edges to draw for each vertex.")]

app = typer.Typer(help="Generate a synthetic graph, and write it to a file.")


def _write(
    make: Callable[[dict[str, Any]], Graph],
    path: NewFile,
    weights: Annotated[
        tuple[int, int] | None,
        typer.Option(
            metavar="LOW HIGH", help="Give each edge a random integer weight from LOW to HIGH."
        ),
    ] = None,
    seed: Seed = 0,
    directed: Annotated[
        bool, typer.Option("--directed/--undirected", help="Whether each edge leads only one way.")
    ] = False,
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
    """Write a Kronecker graph with Graph500's parameters, whose degrees are very uneven."""
    return generate.kronecker(scale, edge_factor, **options)


def uniform(options: dict[str, Any], scale: Scale, edge_factor: EdgeFactor = 16) -> Graph:
    """Write a graph in which both ends of each edge are drawn uniformly at random."""
    return generate.uniform(scale, edge_factor, **options)


def grid(
    options: dict[str, Any],
    rows: Annotated[int, typer.Option(help="The height of the lattice, in vertices.")],
    columns: Annotated[
        int | None, typer.Option(help="The width of the lattice. By default it equals the height.")
    ] = None,
) -> Graph:
    """Write a two-dimensional lattice, in which each vertex is joined to those beside it."""
    return generate.grid(rows, columns, **options)


for _family in (kronecker, uniform, grid):
    app.command()(compose(_write, _family, skip=1))
