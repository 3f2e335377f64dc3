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
from .algorithms._betweenness import BetweennessResult, betweenness
from .algorithms._bfs import BFSResult, MultiSourceResult, bfs, multi_source_bfs
from .algorithms._biconnectivity import BiconnectedResult, biconnected_components
from .algorithms._cliques import CliqueResult, ClusteringResult, clique_count, clustering
from .algorithms._communities import (
    CommunitiesResult,
    LocalClusterResult,
    label_propagation,
    local_cluster,
)
from .algorithms._connectivity import (
    ComponentsResult,
    MinimumForestResult,
    SpanningForestResult,
    StrongComponentsResult,
    connected_components,
    minimum_spanning_forest,
    spanning_forest,
    strongly_connected_components,
)
from .algorithms._covering import (
    ColoringResult,
    IndependentSetResult,
    MatchingResult,
    SetCoverResult,
    coloring,
    maximal_independent_set,
    maximal_matching,
    set_cover,
)
from .algorithms._decomposition import (
    DecompositionResult,
    SpannerResult,
    low_diameter_decomposition,
    spanner,
)
from .algorithms._pagerank import PageRankResult, pagerank
from .algorithms._paths import (
    DistanceResult,
    WidthResult,
    bellman_ford,
    shortest_paths,
    weighted_bfs,
    widest_path,
)
from .algorithms._result import Result
from .algorithms._sources import map_sources
from .algorithms._substructure import (
    CoreResult,
    DensestSubgraphResult,
    TriangleResult,
    core_numbers,
    densest_subgraph,
    triangle_count,
)
from .engine import get_include
from .formats._convert import convert, read
from .formats._writers import write
from .graph import NONE, Graph, open, replicate

__all__ = [
    "NONE",
    "BFSResult",
    "BetweennessResult",
    "BiconnectedResult",
    "CliqueResult",
    "ClusteringResult",
    "ColoringResult",
    "CommunitiesResult",
    "ComponentsResult",
    "CoreResult",
    "DecompositionResult",
    "DensestSubgraphResult",
    "DistanceResult",
    "FileError",
    "FormatError",
    "Graph",
    "IndependentSetResult",
    "InputError",
    "InputWarning",
    "LocalClusterResult",
    "MatchingResult",
    "MinimumForestResult",
    "MultiSourceResult",
    "OutOfMemoryError",
    "PageRankResult",
    "PlacementError",
    "Result",
    "SageError",
    "SetCoverResult",
    "SpannerResult",
    "SpanningForestResult",
    "StrongComponentsResult",
    "TriangleResult",
    "UnknownVertexError",
    "VerificationError",
    "WidthResult",
    "bellman_ford",
    "betweenness",
    "bfs",
    "biconnected_components",
    "clique_count",
    "clustering",
    "coloring",
    "connected_components",
    "convert",
    "core_numbers",
    "densest_subgraph",
    "engine",
    "generate",
    "get_include",
    "label_propagation",
    "local_cluster",
    "low_diameter_decomposition",
    "map_sources",
    "maximal_independent_set",
    "maximal_matching",
    "minimum_spanning_forest",
    "multi_source_bfs",
    "open",
    "pagerank",
    "read",
    "replicate",
    "set_cover",
    "shortest_paths",
    "spanner",
    "spanning_forest",
    "strongly_connected_components",
    "triangle_count",
    "verify",
    "weighted_bfs",
    "widest_path",
    "write",
]

for _error in (SageError, *SageError.__subclasses__(), FormatError):
    _error.__module__ = "sage"  # tracebacks show the public name
