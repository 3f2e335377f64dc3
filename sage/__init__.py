"""Sage: parallel graph algorithms that read a graph larger than DRAM, and never write to it.

Every algorithm also takes these keyword arguments:

threads
    By default OpenMP's limit, capped by the affinity mask and the cgroup's CPU quota.
progress
    A function of (done, total), called on the calling thread up to 20 times a second and once at
    the end. If it raises, the call stops and raises the same.
memory_limit
    Bytes, or text such as "2G". An allocation that would pass it raises `OutOfMemoryError`.

The public names are those in `__all__`, here and in `generate`, `verify` and `engine`.
"""

import importlib
from typing import TYPE_CHECKING

from ._version import __version__ as __version__

_SUBMODULES = (
    "algorithms",
    "command",
    "engine",
    "formats",
    "generate",
    "graph",
    "interop",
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
