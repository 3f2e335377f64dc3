"""sage-graph demo."""

import os
import tempfile
import time
from pathlib import Path
from typing import Annotated, Any

import typer

import sage

from ._display import describe, progress_bar, show
from ._meter import count
from ._options import Json, MemoryLimit, Threads
from ._solve import Solver


def _on_disk(path: Path, scale: int, options: dict[str, Any]) -> sage.Graph:
    """A graph that Linux has been asked to forget, with a cache of a quarter of its file."""
    with progress_bar("Generating") as bar:
        sage.generate.kronecker(scale, path=path, progress=bar, **options).close()
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    return sage.open(path, check="quick", cache=path.stat().st_size // 4)


def demo(
    scale: Annotated[int, typer.Option(help="The graph has 2**SCALE vertices.")] = 18,
    threads: Threads = None,
    memory_limit: MemoryLimit = None,
    as_json: Json = False,
) -> None:
    """Show Sage at work on a generated graph.

    The graph is read from a temporary file, with memory for a quarter of it. This finds one path,
    runs breadth-first search, connected components and PageRank, and checks each result. It also
    counts each one's writes to the memory that holds the graph. There should be none.
    """
    options: dict[str, Any] = {"threads": threads, "memory_limit": memory_limit}
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        g = _on_disk(Path(folder, "demo.sgr"), scale, options)
        hub, far = int(g.degrees.argmax()), int(g.degrees.nonzero()[0][-1])
        solvers: dict[str, Solver] = {
            "bfs": lambda g, options: sage.bfs(g, hub, **options),
            "connected-components": lambda g, options: sage.connected_components(g, **options),
            "pagerank": lambda g, options: sage.pagerank(g, **options),
            "path-between": lambda g, options: sage.path_between(g, far, hub, **options),
        }
        results: dict[str, Any] = {name: solvers[name](g, options) for name in reversed(solvers)}
        runs = []
        for name in solvers:  # Counting brings the file into memory, so it comes last.
            result = results[name]
            with progress_bar(name):
                sage.verify.check(g, result, **options)
                writes = count(solvers[name], g, options)["large_writes"]
            run = {"algorithm": name, "seconds": result.seconds, "dram_bytes": result.peak_bytes}
            run |= {"graph_bytes": g.nbytes, "read_bytes": result.bytes_read}
            runs.append(run | {"large_writes": writes, "verified": True})
    graph = {"graph": f"Kronecker, scale {scale}"} | describe(g)
    graph["a_shortest_path"] = " - ".join(map(str, results["path-between"].path or ["none"]))
    show(graph | {"seconds": time.perf_counter() - start, "runs": runs}, as_json)
