"""sage-graph gbbs: GBBS's flags and its line of output, for existing experiment scripts."""

import itertools
import re
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
import typer
from typer.core import TyperCommand

import sage

from .._arguments import choice, integer
from .._errors import InputWarning
from ._display import describe, show
from ._options import GraphPath, Json, MemoryLimit, Threads

# GBBS's flags that describe the file, which Sage detects, or that tune or report on GBBS's own
# code. Any other unknown flag is ignored with a warning, since it may be a slip of the hand.
_WITHOUT_EFFECT = {
    *("-w", "-stats", "-nb", "-delta", "-noblocked", "-largemem", "-fa", "-ligra"),
    *("-em", "-leps", "-bf", "-permute", "-pack", "-specfor", "-lf", "-ordering"),
}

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
    "MinimumSpanningForest": ("minimum_spanning_forest", {}),
    "StronglyConnectedComponents": ("strongly_connected_components", {}),
    "LabelPropagation": ("label_propagation", {"max_iterations": "iters"}),
    "Biconnectivity": ("biconnected_components", {}),
    "MaximalIndependentSet": ("maximal_independent_set", {}),
    "MaximalMatching": ("maximal_matching", {}),
    "GraphColoring": ("coloring", {}),
    "ApproximateSetCover": ("set_cover", {}),
    "KCore": ("core_numbers", {}),
    "DensestSubgraph": ("densest_subgraph", {"epsilon": "eps"}),
    "Triangle": ("triangle_count", {}),
    "Clique": ("clique_count", {"k": "k"}),
    "PageRank": ("pagerank", {"tol": "eps", "max_iterations": "iters", "damping": "damping"}),
}


class Command(TyperCommand):
    """As in GBBS, a flag that is not known is ignored, with any values that follow it."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options = [each for each in self.get_params(ctx) if each.param_type_name == "option"]
        values = {
            name: 0 if getattr(each, "is_flag", False) else 1
            for each in options
            for name in each.opts
        }
        kept: list[str] = []
        loose: list[str] = []  # words that belong to no flag that is known
        ignored: list[str] = []
        words = iter(args)
        for word in words:
            name, joined, _ = word.partition("=")
            if name in values:
                kept += [word, *itertools.islice(words, 0 if joined else values[name])]
            elif re.fullmatch(r"-[sbcm]+|-[sbcm]*k\d+", word):  # short flags, run together
                kept.append(word)
            elif word == "--":
                loose += words
            elif re.match("--?[A-Za-z]", word):
                ignored.append(word)
            else:
                loose.append(word)
        if len(loose) > 2 and ignored:
            loose = [loose[0], loose[-1]]  # the problem and the file
        if unexpected := [word for word in ignored if word not in _WITHOUT_EFFECT]:
            warnings.warn(f"ignoring {' '.join(unexpected)}", InputWarning, stacklevel=1)
        return super().parse_args(ctx, [*kept, "--", *loose])


def gbbs(
    problem: Annotated[
        str,
        typer.Argument(
            help="The problem to run, by its name in GBBS (such as BFS or KCore) or in Sage."
        ),
    ],
    path: GraphPath,
    symmetric: Annotated[bool, typer.Option("-s", help="The graph is undirected.")] = False,
    binary: Annotated[
        bool, typer.Option("-b", help="This is ignored, since the format is detected.")
    ] = False,
    compressed: Annotated[
        bool, typer.Option("-c", help="Compress the graph first, unless it already is.")
    ] = False,
    mapped: Annotated[
        bool, typer.Option("-m", help="This is ignored, since a graph is always mapped.")
    ] = False,
    src: Annotated[
        int,
        typer.Option(
            "-src",
            help="The vertex to start from, as its place among the sorted ids, counted from 0.",
        ),
    ] = 0,
    rounds: Annotated[
        int, typer.Option("-rounds", help="The number of times to run the problem.")
    ] = 3,
    k: Annotated[
        int,
        typer.Option(
            "-k", help="The stretch parameter of Spanner, or the size of Clique's cliques."
        ),
    ] = 4,
    beta: Annotated[
        float,
        typer.Option(
            "-beta", help="About the fraction of edges that LowDiameterDecomposition cuts."
        ),
    ] = 0.2,
    eps: Annotated[
        float | None,
        typer.Option(
            "-eps", help="PageRank's tolerance, or the slack in DensestSubgraph's approximation."
        ),
    ] = None,
    iters: Annotated[
        int,
        typer.Option(
            "-iters", help="The most iterations that PageRank or LabelPropagation may take."
        ),
    ] = 100,
    damping: Annotated[
        float,
        typer.Option("-damping_factor", help="The chance that PageRank's walk follows an edge."),
    ] = 0.85,
    threads: Threads = None,
    memory_limit: MemoryLimit = None,
    as_json: Json = False,
) -> None:
    """Run a problem with GBBS's flags, and print its "### Running Time:" lines.

    GBBS is the Graph Based Benchmark Suite, and this lets scripts that were
    written for it run Sage. Its other flags, such as -w, -nb, -delta and
    -stats, are accepted and ignored.
    """
    ours = {name.replace("_", "-"): theirs for theirs, (name, _) in _PROBLEMS.items()}
    known = ours | {name.lower(): name for name in _PROBLEMS}
    application = known[choice("PROBLEM", re.sub("_main$", "", problem.lower()), known)]
    name, takes = _PROBLEMS[application]
    integer("-rounds", rounds, 1)
    options: dict[str, Any] = {"threads": threads, "memory_limit": memory_limit}
    g = sage.read(path, directed=not symmetric, **options)
    g = g._compressed() if compressed and not g.compressed else g
    flags: dict[str, Any] = {"k": k, "beta": beta, "eps": eps, "iters": iters, "damping": damping}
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
