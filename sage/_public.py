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
from .algorithms._bfs import BFSResult, bfs
from .algorithms._connectivity import (
    BiconnectedResult,
    ComponentsResult,
    SpanningForestResult,
    biconnected_components,
    connected_components,
    spanning_forest,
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
    "ColoringResult",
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
    "MatchingResult",
    "OutOfMemoryError",
    "PageRankResult",
    "PlacementError",
    "Result",
    "SageError",
    "SetCoverResult",
    "SpannerResult",
    "SpanningForestResult",
    "TriangleResult",
    "UnknownVertexError",
    "VerificationError",
    "WidthResult",
    "bellman_ford",
    "betweenness",
    "bfs",
    "biconnected_components",
    "coloring",
    "connected_components",
    "convert",
    "core_numbers",
    "densest_subgraph",
    "engine",
    "generate",
    "get_include",
    "low_diameter_decomposition",
    "maximal_independent_set",
    "maximal_matching",
    "open",
    "pagerank",
    "read",
    "replicate",
    "set_cover",
    "shortest_paths",
    "spanner",
    "spanning_forest",
    "triangle_count",
    "verify",
    "weighted_bfs",
    "widest_path",
    "write",
]

for _error in (SageError, *SageError.__subclasses__(), FormatError):
    _error.__module__ = "sage"  # tracebacks show the public name
