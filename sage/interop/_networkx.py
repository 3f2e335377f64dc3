"""The NetworkX backend: `nx.pagerank(G, backend="sage")`, where the meaning is the same."""

import functools
import inspect
from typing import Any

import networkx as nx
import numpy as np

import sage

from ._answers import FUNCTIONS
from ._converted import Converted, Native, weights_of

# Parameters that need not be obeyed: `_objection` judges them, or they cannot change the answer.
_HARMLESS = ("algorithm", "endpoints", "ignore_nan", "metric", "seed")
_PREDICTIONS = ("jaccard_coefficient", "adamic_adar_index")
_LOOPS_MATTER = (
    *_PREDICTIONS,
    "k_core",
    "k_shell",
    "leiden_communities",
    "pagerank",
    "core_number",
    "biconnected_components",
    "is_biconnected",
    "articulation_points",
)
_UNDIRECTED = (
    *_PREDICTIONS,
    "k_core",
    "k_shell",
    "leiden_communities",
    "core_number",
    "transitivity",
    "minimum_spanning_tree",
    "triangles",
    "clustering",
    "average_clustering",
    "closeness_centrality",
)
# Parallel edges do not change the answer of a function whose name has one of these words.
_IGNORE_REPEATS = ("connected", "descendants", "ancestors", "has_path", "single_source")
# NetworkX takes longer for these than it takes to convert a graph, unless that is tiny.
_SLOW = (
    "centrality",
    "clustering",
    "triangles",
    "transitivity",
    "leiden",
    "core",
    "shell",
    "pagerank",
)
# It takes about one pass for these, so they are worth a graph that has been converted already.
_ONE_PASS = ("component", "connected", "articulation", "bridges", "spanning", "single_source")
_FEW_EDGES = 300


def _is_exact(weight: Any, terms: int) -> bool:
    """Whether Sage would add up `terms` such weights as Python does."""
    kinds: Any = (int, np.integer, float)
    return isinstance(weight, kinds) and bool(abs(weight) < 2**53 / terms)


def _is_distribution(G: Any, given: Any) -> bool:
    if given is None:
        return True
    values = [value for node, value in given.items() if node in G]
    return all(_is_exact(value, 1) and value >= 0 for value in values) and any(values)


def _objection(name: str, G: Any, given: dict[str, Any]) -> str | None:
    """Why Sage's answer could differ from NetworkX's, or None if it could not."""
    is_native = isinstance(G, sage.Graph)
    known, theirs = (*_obeyed(name), *_HARMLESS), _signature(name).parameters
    used = [key for key in given if key not in known and given[key] is not theirs[key].default]
    if used or given.get("endpoints"):
        return f"{used[0] if used else 'endpoints'} is not supported"
    ends = ("source",) if name == "shortest_path_length" else ("source", "target", "ebunch")
    if needed := [key for key in ends if given.get(key, 0) is None]:
        return f"{needed[0]} must be given"
    if (
        given.get("target") is not None
        and not is_native
        and given["target"] not in G
        and "path" in name
        and name != "has_path"
    ):
        return "NetworkX's functions differ in their errors for a target that is missing"
    if G.is_multigraph() and (
        "biconnected" in name or not any(word in name for word in _IGNORE_REPEATS)
    ):
        return "parallel edges would be merged"
    if G.is_directed() and name in _UNDIRECTED:
        return "the graph is directed"
    if (
        name in _LOOPS_MATTER
        and not is_native
        and any(u in neighbours for u, neighbours in G.adjacency())
    ):
        return "self-loops would be dropped"
    if name == "pagerank" and not (0 <= given["alpha"] <= 1 and given["tol"] >= 0):
        return "alpha or tol is out of range"
    if not all(_is_distribution(G, given.get(key)) for key in ("personalization", "nstart")):
        return "personalization or nstart is not a distribution"
    if given.get("metric", "modularity") != "modularity" or not given.get("resolution", 1) >= 0:
        return "only modularity, at a resolution of at least 0, is supported"
    if given.get("algorithm", "kruskal") not in ("kruskal", "prim", "boruvka"):
        return "there is no such algorithm"
    if (weight := given.get("weight", given.get("distance"))) is None and (
        is_native or name != "minimum_spanning_tree"
    ):
        return None
    if callable(weight):
        return "this weight is not supported"
    if is_native:  # Sage's own call refuses the weights that it cannot take.
        is_negative = weight == "weight" and G._stored_weight_range.low < 0
        return "a weight is negative" if is_negative and "dijkstra" in name else None
    weights = weights_of(G, weight)
    if not all(_is_exact(w, len(G)) for w in weights):
        return "the weights are not all floats or small integers"
    if name == "minimum_spanning_tree":
        return "ties could be broken otherwise" if len(set(weights)) < len(weights) else None
    if name == "betweenness_centrality" and min(weights, default=1) <= 2**-50 * sum(weights):
        return "a weight is not positive, or is too small to change a distance"
    if name == "leiden_communities" and min(weights, default=0) < 0:
        return "a weight is negative"
    if name == "pagerank" and any(weights) and min(filter(None, weights)) < 1e-30 * max(weights):
        return "a weight is negative, or the weights span too far"
    # Bellman-Ford takes negative weights, except on a self-loop, which Sage would drop.
    edges = G.edges(data=weight, default=1)
    if any(w < 0 and (u == v or "bellman_ford" not in name) for u, v, w in edges):
        return "a weight is negative"
    return None


@functools.cache
def _signature(name: str) -> inspect.Signature:
    return inspect.signature((getattr(nx, name, None) or getattr(nx.community, name)).orig_func)


@functools.cache
def _obeyed(name: str) -> tuple[str, ...]:
    return tuple(inspect.signature(FUNCTIONS[name]).parameters)


def _by_name(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    bound = _signature(name).bind(*args, **kwargs)
    bound.apply_defaults()
    return bound.arguments


def _answer(name: str, /, *args: Any, **kwargs: Any) -> Any:
    """NetworkX passes every parameter, including any that a later version of it adds."""
    given = _by_name(name, args, kwargs)
    if isinstance(given["G"], sage.Graph):
        given["G"] = Native(given["G"])
    return FUNCTIONS[name](**{key: given[key] for key in _obeyed(name) if key in given})


class Backend:
    """What NetworkX's dispatcher calls."""

    @staticmethod
    def convert_from_nx(graph: Any, **_: Any) -> Converted | sage.Graph:
        return graph if isinstance(graph, Converted | sage.Graph) else Converted(graph)

    @staticmethod
    def convert_to_nx(value: Any, *, name: str | None = None) -> Any:
        if isinstance(value, sage.Graph):
            return value.to_networkx()
        return value.original if isinstance(value, Converted) else value

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        if name not in FUNCTIONS:
            return False
        given = _by_name(name, args, kwargs)
        G = given["G"]
        return _objection(name, G.original if isinstance(G, Converted) else G, given) or True

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """NetworkX asks this before it converts a graph of its own accord."""
        given = _by_name(name, args, kwargs)
        if isinstance(G := given["G"], Converted | sage.Graph):
            return True
        if len(G) < _FEW_EDGES and G.number_of_edges() < _FEW_EDGES and "centrality" not in name:
            return "the graph is tiny"
        if any(given.get(key) is not None for key in ("cutoff", "nodes", "u")):
            return "NetworkX looks at only a part of the graph"
        is_converted = bool(
            (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).get("sage")
        )
        if any(word in name for word in _SLOW + _ONE_PASS * is_converted):
            return True
        return "NetworkX would finish before the graph was converted"


for _name in FUNCTIONS:
    setattr(Backend, _name, staticmethod(functools.partial(_answer, _name)))
