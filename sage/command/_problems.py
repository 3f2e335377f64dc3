"""One subcommand for each algorithm: its own options, and the call. _solve.py adds the rest."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

import sage
from sage import Graph, Result

from ..storage.ids._ids import IntegerIds
from ._options import Seed
from ._scores import read_scores

Options: TypeAlias = dict[str, Any]
Source = Annotated[str, typer.Option(metavar="ID", help="The vertex to start from.")]
Connect = Annotated[str, typer.Option(metavar="union-find|ldd", help="ldd is the paper's.")]
Epsilon = Annotated[float, typer.Option(help="The slack in the approximation.")]
MaxDepth = Annotated[int | None, typer.Option(help="Go no deeper.")]
Damping = Annotated[float, typer.Option(help="The chance of following an arc.")]
MaxIterations = Annotated[int, typer.Option(help="Stop after this many.")]
_SOURCES = typer.Option(metavar="ID", help="Repeat it for each source.")


def _id(g: Graph, text: str) -> int | str:
    numeric = isinstance(g._contents.ids, IntegerIds) and re.fullmatch(r"[+-]?\d{1,40}", text)
    return int(text) if numeric else text


def _ids(g: Graph, texts: list[str] | None) -> list[int | str] | None:
    return [_id(g, text) for text in texts] if texts else None


def bfs(
    g: Graph,
    options: Options,
    source: Source,
    max_depth: MaxDepth = None,
) -> Result:
    """Breadth-first search."""
    return sage.bfs(g, _id(g, source), max_depth, **options)


def weighted_bfs(g: Graph, options: Options, source: Source) -> Result:
    """Distances, for integer weights that are not negative."""
    return sage.weighted_bfs(g, _id(g, source), **options)


def bellman_ford(
    g: Graph,
    options: Options,
    source: Source,
    method: Annotated[str, typer.Option(metavar="auto|rounds")] = "auto",
) -> Result:
    """Distances, for any weights; -inf after a negative cycle."""
    return sage.bellman_ford(g, _id(g, source), method, **options)


def shortest_paths(
    g: Graph,
    options: Options,
    source: Source,
    cutoff: Annotated[float | None, typer.Option(help="Go no farther.")] = None,
) -> Result:
    """Distances, by the method that suits the weights."""
    return sage.shortest_paths(g, _id(g, source), cutoff, **options)


def widest_path(
    g: Graph,
    options: Options,
    source: Source,
    method: Annotated[str, typer.Option(metavar="buckets|bellman-ford")] = "buckets",
) -> Result:
    """The greatest bottleneck weight on a path to each vertex."""
    return sage.widest_path(g, _id(g, source), method, **options)


def betweenness(
    g: Graph,
    options: Options,
    source: Annotated[list[str] | None, _SOURCES] = None,
    samples: Annotated[int | None, typer.Option(help="Or draw this many sources.")] = None,
    seed: Seed = 0,
) -> Result:
    """Betweenness centrality from some sources."""
    if bool(source) == (samples is not None):
        raise typer.BadParameter("give either --source or --samples")
    return sage.betweenness(g, _ids(g, source), samples=samples, seed=seed, **options)


def multi_source_bfs(
    g: Graph, options: Options, source: Annotated[list[str], _SOURCES], max_depth: MaxDepth = None
) -> Result:
    """How many vertices each of some sources reaches, and how far away."""
    return sage.multi_source_bfs(g, _ids(g, source) or [], max_depth, **options)


def spanner(
    g: Graph,
    options: Options,
    k: Annotated[float | None, typer.Option("--k", "-k", help="By default, log2(n).")] = None,
    seed: Seed = 0,
) -> Result:
    """Few edges that stretch distances by O(k)."""
    return sage.spanner(g, k, seed, **options)


def low_diameter_decomposition(
    g: Graph,
    options: Options,
    beta: Annotated[float, typer.Option(help="About the fraction of edges to cut.")] = 0.2,
    seed: Seed = 0,
) -> Result:
    """Clusters of small radius, with few edges between them."""
    return sage.low_diameter_decomposition(g, beta, seed, **options)


def connected_components(g: Graph, options: Options, method: Connect = "union-find") -> Result:
    """Connected components; the weak ones, if directed."""
    return sage.connected_components(g, method, **options)


def spanning_forest(g: Graph, options: Options, method: Connect = "union-find") -> Result:
    """A spanning tree of each component."""
    return sage.spanning_forest(g, method, **options)


def biconnected_components(g: Graph, options: Options, method: Connect = "union-find") -> Result:
    """Blocks, articulation points and bridges."""
    return sage.biconnected_components(g, method, **options)


def maximal_independent_set(g: Graph, options: Options, seed: Seed = 0) -> Result:
    """Vertices of which no two are adjacent."""
    return sage.maximal_independent_set(g, seed, **options)


def maximal_matching(
    g: Graph,
    options: Options,
    seed: Seed = 0,
    method: Annotated[str, typer.Option(metavar="proposals|filter")] = "proposals",
) -> Result:
    """Edges of which no two share a vertex."""
    return sage.maximal_matching(g, seed, method=method, **options)


def coloring(g: Graph, options: Options, seed: Seed = 0) -> Result:
    """A greedy vertex colouring."""
    return sage.coloring(g, seed, **options)


def set_cover(
    g: Graph,
    options: Options,
    epsilon: Epsilon = 0.01,
    seed: Seed = 0,
    element: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Repeat it for each; by default, all.")
    ] = None,
) -> Result:
    """Few vertices whose neighbours cover all the elements."""
    return sage.set_cover(g, epsilon, seed, _ids(g, element), **options)


def core_numbers(
    g: Graph,
    options: Options,
    method: Annotated[str, typer.Option(metavar="scan|buckets")] = "scan",
) -> Result:
    """The k-core decomposition."""
    return sage.core_numbers(g, method, **options)


def densest_subgraph(g: Graph, options: Options, epsilon: Epsilon = 0.001) -> Result:
    """A subgraph within 2(1 + epsilon) of the densest."""
    return sage.densest_subgraph(g, epsilon, **options)


def triangle_count(
    g: Graph,
    options: Options,
    method: Annotated[str, typer.Option(metavar="marks|filter")] = "marks",
    block_size: Annotated[int, typer.Option(help="Arcs in a block of the filter.")] = 64,
) -> Result:
    """The number of triangles."""
    return sage.triangle_count(g, method, block_size=block_size, **options)


def pagerank(
    g: Graph,
    options: Options,
    damping: Damping = 0.85,
    tol: Annotated[float, typer.Option(help="Stop at this L1 change.")] = 1e-6,
    max_iterations: MaxIterations = 100,
    personalize: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Teleport only here. Repeat it for more.")
    ] = None,
    use_weights: Annotated[
        bool, typer.Option("--use-weights", help="Follow arcs in proportion to their weights.")
    ] = False,
    start: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Start from scores that -o wrote as .parquet."),
    ] = None,
) -> Result:
    """PageRank."""
    home = _ids(g, personalize)
    return sage.pagerank(
        g,
        damping,
        tol,
        max_iterations,
        personalization=None if home is None else dict.fromkeys(home, 1),
        weighted=use_weights,
        start=None if start is None else read_scores(g, start),
        **options,
    )


def local_cluster(
    g: Graph,
    options: Options,
    source: Annotated[list[str], typer.Option(metavar="ID", help="A seed. Repeat it for more.")],
    damping: Damping = 0.85,
    epsilon: Annotated[float, typer.Option(help="Smaller values reach further.")] = 1e-5,
) -> Result:
    """A cluster of low conductance near some vertices."""
    return sage.local_cluster(g, _ids(g, source) or [], damping, epsilon, **options)


def strongly_connected_components(g: Graph, options: Options) -> Result:
    """Sets of vertices that all reach each other."""
    return sage.strongly_connected_components(g, **options)


def minimum_spanning_forest(g: Graph, options: Options) -> Result:
    """The lightest spanning tree of each component."""
    return sage.minimum_spanning_forest(g, **options)


def clustering(g: Graph, options: Options) -> Result:
    """Each vertex's triangles and clustering coefficient."""
    return sage.clustering(g, **options)


def clique_count(
    g: Graph, options: Options, k: Annotated[int, typer.Option("--k", "-k", help="Their size.")]
) -> Result:
    """The number of cliques of k vertices."""
    return sage.clique_count(g, k, **options)


def label_propagation(g: Graph, options: Options, max_iterations: MaxIterations = 10) -> Result:
    """Communities, by the rule of LDBC Graphalytics."""
    return sage.label_propagation(g, max_iterations, **options)


PROBLEMS: list[Callable[..., Result]] = [
    bfs,
    weighted_bfs,
    bellman_ford,
    shortest_paths,
    widest_path,
    betweenness,
    spanner,
    low_diameter_decomposition,
    connected_components,
    spanning_forest,
    biconnected_components,
    maximal_independent_set,
    maximal_matching,
    coloring,
    set_cover,
    core_numbers,
    densest_subgraph,
    triangle_count,
    pagerank,
    multi_source_bfs,
    strongly_connected_components,
    minimum_spanning_forest,
    clustering,
    clique_count,
    label_propagation,
    local_cluster,
]
