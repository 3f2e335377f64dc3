"""Sage runs parallel algorithms on graphs that may be larger than DRAM.

The graph stays in a read-only file, and an algorithm keeps only a few words of DRAM for each
vertex. Start with `read`, `convert` or `open` to get a `Graph`. Then pass the graph to an
algorithm, such as `bfs` or `pagerank`, which returns a `Result`.

Every algorithm takes these keyword arguments, as well as its own:

threads : int, optional
    The number of threads. By default it is OpenMP's limit, but no more than the CPUs that the
    process's affinity mask and its cgroup's quota allow.
progress : callable, optional
    A function of `(done, total)`. Sage calls it on the calling thread, up to 20 times a second and
    once at the end. If it raises an exception, the algorithm stops and raises that exception.
memory_limit : int or str, optional
    The most DRAM that the call may allocate, in bytes or as text such as "2G". An allocation that
    would exceed it raises `OutOfMemoryError`.

The public names are those in `__all__`, here and in `sage.generate`, `sage.verify` and
`sage.engine`.
"""

import importlib
from typing import TYPE_CHECKING

from ._version import __version__ as __version__

_SUBMODULES = (
    "algorithms",
    "command",
    "engine",
    "files",
    "formats",
    "generate",
    "graph",
    "interop",
    "reading",
    "storage",
    "tables",
    "verify",
)

if TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """The names are loaded on first use, which keeps `import sage` quick."""
        if name in _SUBMODULES:
            return importlib.import_module(f".{name}", __name__)
        if not name.startswith("_") or name == "__all__":
            public = importlib.import_module("._public", __name__)
            globals().update({each: getattr(public, each) for each in ["__all__", *public.__all__]})
        if name not in globals():
            raise AttributeError(f"module 'sage' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
