"""The few figures from each result that a person wants to read."""

import functools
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
    return {"iterations": result.iterations, "converged": result.converged, "top_scores": top}
