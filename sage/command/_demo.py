"""sage-graph demo."""

import time
from typing import Annotated, Any

import typer

import sage

from ._display import describe, progress_bar, show
from ._meter import count
from ._options import Json, MemoryLimit, Threads
from ._solve import Solver


def demo(
    scale: Annotated[int, typer.Option(help="The graph has 2**SCALE vertices.")] = 18,
    threads: Threads = None,
    memory_limit: MemoryLimit = None,
    as_json: Json = False,
) -> None:
    """Show Sage at work on a generated graph.

    This runs breadth-first search, connected components and PageRank, and
    checks each result. It also counts each one's writes to large memory, the
    slow-to-write tier that holds the graph. There should be none.
    """
    options: dict[str, Any] = {"threads": threads, "memory_limit": memory_limit}
    start = time.perf_counter()
    with progress_bar("Generating") as bar:
        g = sage.generate.kronecker(scale, progress=bar, **options)
    hub = int(g.degrees.argmax())
    solvers: dict[str, Solver] = {
        "bfs": lambda g, options: sage.bfs(g, hub, **options),
        "connected-components": lambda g, options: sage.connected_components(g, **options),
        "pagerank": lambda g, options: sage.pagerank(g, **options),
    }
    runs = []
    for name, solver in solvers.items():
        with progress_bar(name):
            result = solver(g, options)
            sage.verify.check(g, result, **options)
            writes = count(solver, g, options)["large_writes"]
        run = {"algorithm": name, "seconds": result.seconds, "dram_bytes": result.peak_bytes}
        runs.append(run | {"graph_bytes": g.nbytes, "large_writes": writes, "verified": True})
    graph = {"graph": f"Kronecker, scale {scale}"} | describe(g)
    show(graph | {"seconds": time.perf_counter() - start, "runs": runs}, as_json)
