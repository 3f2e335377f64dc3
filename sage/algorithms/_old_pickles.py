"""The private modules that pickles from earlier releases name, which must go on loading.

Later pickles name a result's class by its public path, so the list of its modules does not grow.
"""

import importlib
import sys
from types import ModuleType

_MODULES = (
    "_betweenness",
    "_bfs",
    "_biconnectivity",
    "_cliques",
    "_communities",
    "_connectivity",
    "_covering",
    "_decomposition",
    "_distribution",
    "_pagerank",
    "_paths",
    "_substructure",
)

# Everything else that those modules put in a pickle is a public name of `sage`.
_PRIVATE_HOMES = {
    "Distribution": "sage.algorithms.centrality._pagerank_distribution",
    **dict.fromkeys(("Columns", "Dialect"), "sage.reading._plan"),
    **dict.fromkeys(("BadRow", "Report"), "sage.storage._report"),
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):  # Tools ask every module for names such as `__file__`.
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        home = importlib.import_module(_PRIVATE_HOMES.get(name, "sage"))
        return getattr(home, name)


def install() -> None:
    """Make the old paths importable. Nothing is loaded until a pickle asks for a name."""
    for path in ("sage.storage._plan", *(f"sage.algorithms.{name}" for name in _MODULES)):
        sys.modules[path] = _OldModule(path)
