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
    SageError,
    UnknownVertexError,
    VerificationError,
)
from ._version import __version__
from .algorithms._bfs import BFSResult, bfs
from .algorithms._connectivity import ComponentsResult, connected_components
from .algorithms._pagerank import PageRankResult, pagerank
from .algorithms._result import Result
from .formats._convert import convert, read
from .graph import NONE, Graph, open

__all__ = [
    "NONE",
    "BFSResult",
    "ComponentsResult",
    "FileError",
    "FormatError",
    "Graph",
    "InputError",
    "OutOfMemoryError",
    "PageRankResult",
    "Result",
    "SageError",
    "UnknownVertexError",
    "VerificationError",
    "__version__",
    "bfs",
    "connected_components",
    "convert",
    "generate",
    "open",
    "pagerank",
    "read",
    "verify",
]

for _error in (SageError, *SageError.__subclasses__(), FormatError):
    _error.__module__ = __name__  # tracebacks show the public name
