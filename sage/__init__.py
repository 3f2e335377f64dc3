"""Sage: parallel graph algorithms that read a graph larger than DRAM, and never write to it.

Every algorithm also takes these keyword arguments:

threads
    By default OpenMP's limit, capped by the affinity mask and the cgroup's CPU quota.
progress
    A function of (done, total), called on the calling thread up to 20 times a second and once at
    the end. If it raises, the call stops and raises the same.

The public names are those in `__all__`, here and in `generate`, `verify` and `engine`.
"""

from . import generate, verify
from ._errors import (
    FileError,
    FormatError,
    InputError,
    OutOfMemoryError,
    PlacementError,
    SageError,
    UnknownVertexError,
    VerificationError,
)
from ._version import __version__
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
    "__version__",
    "bellman_ford",
    "betweenness",
    "bfs",
    "biconnected_components",
    "coloring",
    "connected_components",
    "convert",
    "core_numbers",
    "densest_subgraph",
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
]

for _error in (SageError, *SageError.__subclasses__(), FormatError):
    _error.__module__ = __name__  # tracebacks show the public name
