"""sage-graph gbbs: GBBS's flags and its line of output, for existing experiment scripts."""

import re
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
import typer

import sage

from .._arguments import choice, integer
from ._display import describe, show
from ._options import GraphPath, Json, MemoryLimit, Threads

# GBBS's name for each problem: Sage's, and the arguments that GBBS's flags give it.
_PROBLEMS: dict[str, tuple[str, dict[str, str]]] = {
    "BFS": ("bfs", {"source": "src"}),
    "wBFS": ("weighted_bfs", {"source": "src"}),
    "BellmanFord": ("bellman_ford", {"source": "src"}),
    "DeltaStepping": ("shortest_paths", {"source": "src"}),
    "SSWidestPath": ("widest_path", {"source": "src"}),
    "SSBetweennessCentrality": ("betweenness", {"sources": "src"}),
    "Spanner": ("spanner", {"k": "k"}),
    "LowDiameterDecomposition": ("low_diameter_decomposition", {"beta": "beta"}),
    "Connectivity": ("connected_components", {}),
    "SpanningForest": ("spanning_forest", {}),
    "Biconnectivity": ("biconnected_components", {}),
    "MaximalIndependentSet": ("maximal_independent_set", {}),
    "MaximalMatching": ("maximal_matching", {}),
    "GraphColoring": ("coloring", {}),
    "ApproximateSetCover": ("set_cover", {}),
    "KCore": ("core_numbers", {}),
    "DensestSubgraph": ("densest_subgraph", {"epsilon": "eps"}),
    "Triangle": ("triangle_count", {}),
    "PageRank": ("pagerank", {"tol": "eps", "max_iterations": "iters"}),
}


def gbbs(
    problem: Annotated[str, typer.Argument(help="GBBS's name, such as BFS or KCore, or Sage's.")],
    path: GraphPath,
    symmetric: Annotated[bool, typer.Option("-s", help="The graph is undirected.")] = False,
    binary: Annotated[bool, typer.Option("-b", help="Accepted: the format is detected.")] = False,
    compressed: Annotated[bool, typer.Option("-c", help="Run on the compressed layout.")] = False,
    mapped: Annotated[
        bool, typer.Option("-m", help="Accepted: the graph is always mapped.")
    ] = False,
    src: Annotated[int, typer.Option("-src", help="The source's place among the ids.")] = 0,
    rounds: Annotated[int, typer.Option("-rounds", help="How many times to run.")] = 3,
    k: Annotated[int, typer.Option("-k", help="For Spanner.")] = 4,
    beta: Annotated[float, typer.Option("-beta", help="For LowDiameterDecomposition.")] = 0.2,
    eps: Annotated[
        float | None, typer.Option("-eps", help="For PageRank, DensestSubgraph.")
    ] = None,
    iters: Annotated[int, typer.Option("-iters", help="For PageRank.")] = 100,
    threads: Threads = None,
    memory_limit: MemoryLimit = None,
    as_json: Json = False,
) -> None:
    """Run a problem with GBBS's flags, and print its "### Running Time:" lines."""
    ours = {name.replace("_", "-"): theirs for theirs, (name, _) in _PROBLEMS.items()}
    known = ours | {name.lower(): name for name in _PROBLEMS}
    application = known[choice("PROBLEM", re.sub("_main$", "", problem.lower()), known)]
    name, takes = _PROBLEMS[application]
    integer("-rounds", rounds, 1)
    options: dict[str, Any] = {"threads": threads, "memory_limit": memory_limit}
    g = sage.read(path, directed=not symmetric, **options)
    g = g._compressed() if compressed and not g.compressed else g
    flags: dict[str, Any] = {"k": k, "beta": beta, "eps": eps, "iters": iters}
    if "src" in takes.values():
        flags["src"] = g._id_map.rising.at(np.array([integer("-src", src, 0, g.n - 1)]))[0]
    run: Callable[..., sage.Result] = getattr(sage, name)
    arguments = {key: flags[flag] for key, flag in takes.items() if flags[flag] is not None}
    times = [run(g, **arguments, **options).seconds for _ in range(rounds)]
    if as_json:
        show({"application": application, "graph": describe(g), "running_times": times}, True)
        return
    for seconds in times:
        print(f"### Application: {application}\n### Graph: {path}\n### n: {g.n}\n### m: {g.arcs}")
        print(f"### Running Time: {seconds:.6f}")
    print(f"# time per iter: {sum(times) / rounds:.6f}")
