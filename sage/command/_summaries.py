"""The few figures from each result that a person wants to read."""

import functools
import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

import sage

from ._display import Summary

_TOP = 10


@functools.singledispatch
def summarize(result: sage.Result) -> Summary:
    raise NotImplementedError(type(result))


def _top(g: sage.Graph, values: NDArray[Any], key: str, name: str) -> list[dict[str, Any]]:
    """The largest values with their rows' ids; ties go to the smaller id."""
    cut = np.partition(values, -_TOP)[-_TOP] if len(values) > _TOP else -np.inf
    rows = np.concatenate([np.flatnonzero(values > cut), np.flatnonzero(values == cut)[:_TOP]])
    rows = rows[np.argsort(-values[rows].astype(float), kind="stable")[:_TOP]]
    ids = g._contents.ids.at(rows).tolist()
    return [{key: id, name: value} for id, value in zip(ids, values[rows].tolist(), strict=True)]


def _largest_classes(g: sage.Graph, label: NDArray[np.uint32]) -> list[dict[str, Any]]:
    return [each for each in _top(g, np.bincount(label), "label", "vertices") if each["vertices"]]


@summarize.register
def _(result: sage.BFSResult) -> Summary:
    deepest = int(result.depth.max(where=result.depth != sage.NONE, initial=0))
    return {"source": result.source, "reached": result.reached, "greatest_depth": deepest}


@summarize.register
def _(result: sage.ComponentsResult) -> Summary:
    largest = _largest_classes(result.graph, result.label)
    return {"components": result.count, "largest_components": largest}


@summarize.register
def _(result: sage.PageRankResult) -> Summary:
    top = _top(result.graph, result.score, "vertex", "score")
    weights = {"weights_used": result._weighted} if result.graph.weighted else {}
    ending = {"iterations": result.iterations, "converged": result.converged}
    return {**weights, **ending, "top_scores": top}


@summarize.register
def _(result: sage.DistanceResult) -> Summary:
    distance = result.distance
    summary: Summary = {"source": result.source, "reached": int((distance < np.inf).sum())}
    if (finite := np.isfinite(distance)).any():
        summary["greatest_distance"] = float(distance.max(where=finite, initial=-np.inf))
    return summary | {"after_negative_cycles": int((distance == -np.inf).sum())}


@summarize.register
def _(result: sage.WidthResult) -> Summary:
    reached = result.width > -np.inf
    least = float(result.width.min(where=reached, initial=np.inf))
    return {"source": result.source, "reached": int(reached.sum()), "least_width": least}


@summarize.register
def _(result: sage.BetweennessResult) -> Summary:
    return {"top_scores": _top(result.graph, result.score, "vertex", "score")}


@summarize.register
def _(result: sage.SpannerResult) -> Summary:
    return {"spanner_edges": len(result.edges), "stretch": result.stretch}


@summarize.register
def _(result: sage.DecompositionResult) -> Summary:
    largest = _largest_classes(result.graph, result.label)
    return {"clusters": result.count, "radius": result.radius, "largest_clusters": largest}


@summarize.register
def _(result: sage.SpanningForestResult) -> Summary:
    return {"forest_edges": len(result.edges), "trees": result.graph.n - len(result.edges)}


@summarize.register
def _(result: sage.BiconnectedResult) -> Summary:
    cuts, bridges = len(result.articulation_points), len(result.bridges)
    return {"blocks": result.count, "articulation_points": cuts, "bridges": bridges}


@summarize.register
def _(result: sage.IndependentSetResult) -> Summary:
    return {"independent_vertices": len(result.vertices)}


@summarize.register
def _(result: sage.MatchingResult) -> Summary:
    return {"matched_edges": len(result.edges)}


@summarize.register
def _(result: sage.ColoringResult) -> Summary:
    return {"colors": result.count}


@summarize.register
def _(result: sage.SetCoverResult) -> Summary:
    return {"sets": len(result.sets), "uncoverable": len(result.uncoverable)}


@summarize.register
def _(result: sage.CoreResult) -> Summary:
    most = int(result.core.max(initial=0))
    return {"largest_core_number": most, "vertices_with_it": int((result.core == most).sum())}


@summarize.register
def _(result: sage.DensestSubgraphResult) -> Summary:
    return {"subgraph_vertices": len(result.vertices), "density": result.density}


@summarize.register
def _(result: sage.TriangleResult) -> Summary:
    return {"triangles": result.count}


@summarize.register
def _(result: sage.MultiSourceResult) -> Summary:
    table = result.to_arrow().slice(0, _TOP).to_pylist()
    return {"sources": len(result.sources), "first_sources": table}


@summarize.register
def _(result: sage.MinimumForestResult) -> Summary:
    trees = result.graph.n - len(result.edges)
    return {"forest_edges": len(result.edges), "trees": trees, "weight": result.weight}


@summarize.register
def _(result: sage.ClusteringResult) -> Summary:
    top = _top(result.graph, result.triangles, "vertex", "triangles")
    triangles = int(result.triangles.sum()) // 3
    return {"triangles": triangles, "average_coefficient": result.average, "most_triangles": top}


@summarize.register
def _(result: sage.CliqueResult) -> Summary:
    return {"k": result.k, "cliques": result.count}


@summarize.register
def _(result: sage.CommunitiesResult) -> Summary:
    largest = _largest_classes(result.graph, result.label)
    ending = {"iterations": result.iterations, "converged": result.converged}
    return {"communities": result.count, **ending, "largest_communities": largest}


@summarize.register
def _(result: sage.LocalClusterResult) -> Summary:
    first = list(itertools.islice(result._records(), _TOP))
    top = [{"vertex": vertex, "score": score} for vertex, score in first]
    return {
        "cluster_vertices": len(result.vertices),
        "conductance": result.conductance,
        "nearest": top,
    }
