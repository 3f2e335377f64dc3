"""Every public name. `sage` imports this when one is first used."""

from . import engine, generate, verify
from ._errors import (
    FileError,
    FormatError,
    InputError,
    InputWarning,
    OutOfMemoryError,
    PlacementError,
    SageError,
    UnknownVertexError,
    VerificationError,
)
from .algorithms._declaration import declared
from .algorithms._result import Result
from .algorithms._sources import map_sources
from .algorithms.centrality._aggregate import AggregateResult, aggregate
from .algorithms.centrality._betweenness import BetweennessResult, betweenness
from .algorithms.centrality._hyperball import HyperBallResult, hyperball
from .algorithms.centrality._pagerank import PageRankResult, pagerank
from .algorithms.communities._label_propagation import CommunitiesResult, label_propagation
from .algorithms.communities._leiden import LeidenResult, leiden
from .algorithms.communities._local_cluster import LocalClusterResult, local_cluster
from .algorithms.communities._local_pagerank import LocalPageRankResult, local_pagerank
from .algorithms.connectivity._biconnected_components import (
    BiconnectedResult,
    biconnected_components,
)
from .algorithms.connectivity._components_by_weight import (
    ComponentsByWeightResult,
    components_by_weight,
)
from .algorithms.connectivity._connected_components import ComponentsResult, connected_components
from .algorithms.connectivity._low_diameter_decomposition import (
    DecompositionResult,
    low_diameter_decomposition,
)
from .algorithms.connectivity._minimum_spanning_forest import (
    MinimumForestResult,
    minimum_spanning_forest,
)
from .algorithms.connectivity._spanner import SpannerResult, spanner
from .algorithms.connectivity._spanning_forest import SpanningForestResult, spanning_forest
from .algorithms.connectivity._stream_components import stream_components
from .algorithms.connectivity._strongly_connected_components import (
    StrongComponentsResult,
    strongly_connected_components,
)
from .algorithms.covering._coloring import ColoringResult, coloring
from .algorithms.covering._maximal_independent_set import (
    IndependentSetResult,
    maximal_independent_set,
)
from .algorithms.covering._maximal_matching import MatchingResult, maximal_matching
from .algorithms.covering._set_cover import SetCoverResult, set_cover
from .algorithms.neighborhoods._random_walks import WalksResult, random_walks, walk_batches
from .algorithms.neighborhoods._sample_neighbors import SampleResult, sample_neighbors
from .algorithms.neighborhoods._similarity import SimilarityResult, similarity
from .algorithms.paths._bellman_ford import bellman_ford
from .algorithms.paths._bfs import BFSResult, bfs
from .algorithms.paths._distances_between import PairDistancesResult, distances_between
from .algorithms.paths._multi_source_bfs import MultiSourceResult, multi_source_bfs
from .algorithms.paths._path_between import PathResult, path_between
from .algorithms.paths._shortest_paths import DistanceResult, shortest_paths
from .algorithms.paths._weighted_bfs import weighted_bfs
from .algorithms.paths._widest_path import WidthResult, widest_path
from .algorithms.substructure._clique_count import CliqueResult, clique_count
from .algorithms.substructure._clustering import ClusteringResult, clustering
from .algorithms.substructure._core_numbers import CoreResult, core_numbers
from .algorithms.substructure._densest_subgraph import DensestSubgraphResult, densest_subgraph
from .algorithms.substructure._triangle_count import TriangleResult, triangle_count
from .engine import get_include
from .files._convert import convert, plan, read
from .files._derive import quotient, update
from .files._writers import write
from .graph import NONE, Graph, open, replicate
from .reading._plan import Plan

__all__ = [
    "NONE",
    "AggregateResult",
    "BFSResult",
    "BetweennessResult",
    "BiconnectedResult",
    "CliqueResult",
    "ClusteringResult",
    "ColoringResult",
    "CommunitiesResult",
    "ComponentsByWeightResult",
    "ComponentsResult",
    "CoreResult",
    "DecompositionResult",
    "DensestSubgraphResult",
    "DistanceResult",
    "FileError",
    "FormatError",
    "Graph",
    "HyperBallResult",
    "IndependentSetResult",
    "InputError",
    "InputWarning",
    "LeidenResult",
    "LocalClusterResult",
    "LocalPageRankResult",
    "MatchingResult",
    "MinimumForestResult",
    "MultiSourceResult",
    "OutOfMemoryError",
    "PageRankResult",
    "PairDistancesResult",
    "PathResult",
    "PlacementError",
    "Plan",
    "Result",
    "SageError",
    "SampleResult",
    "SetCoverResult",
    "SimilarityResult",
    "SpannerResult",
    "SpanningForestResult",
    "StrongComponentsResult",
    "TriangleResult",
    "UnknownVertexError",
    "VerificationError",
    "WalksResult",
    "WidthResult",
    "aggregate",
    "bellman_ford",
    "betweenness",
    "bfs",
    "biconnected_components",
    "clique_count",
    "clustering",
    "coloring",
    "components_by_weight",
    "connected_components",
    "convert",
    "core_numbers",
    "densest_subgraph",
    "distances_between",
    "engine",
    "generate",
    "get_include",
    "hyperball",
    "label_propagation",
    "leiden",
    "local_cluster",
    "local_pagerank",
    "low_diameter_decomposition",
    "map_sources",
    "maximal_independent_set",
    "maximal_matching",
    "minimum_spanning_forest",
    "multi_source_bfs",
    "open",
    "pagerank",
    "path_between",
    "plan",
    "quotient",
    "random_walks",
    "read",
    "replicate",
    "sample_neighbors",
    "set_cover",
    "shortest_paths",
    "similarity",
    "spanner",
    "spanning_forest",
    "stream_components",
    "strongly_connected_components",
    "triangle_count",
    "update",
    "verify",
    "walk_batches",
    "weighted_bfs",
    "widest_path",
    "write",
]

ALGORITHMS = declared()
"""The declaration of each algorithm that is imported above."""

# Tracebacks and pickles name these classes by their public paths, which do not move.
_ERRORS = (SageError, *SageError.__subclasses__(), FormatError)
_RESULTS = (Result, *(algorithm.result_class for algorithm in ALGORITHMS))
for _class in (*_ERRORS, *_RESULTS):
    _class.__module__ = "sage"
