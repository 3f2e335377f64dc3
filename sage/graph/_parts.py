"""What keeps a graph's arrays alive, and the register of all graphs that are alive."""

import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..engine.layouts.adjacency import Adjacency
from ..storage._contents import Contents


@dataclass(eq=False)
class Parts:
    """All that keeps a graph's arrays alive. A result holds it, but does not pickle it."""

    contents: Contents
    adjacency: Adjacency

    def __post_init__(self) -> None:
        _LIVE[id(self)] = self

    def regions(self) -> Iterator[tuple[int, int]]:
        """The address and size of each part of large memory."""
        home = self.contents.home
        assert home is not None
        if home.kind == "borrowed":
            return ((array.ctypes.data, array.nbytes) for array in self.adjacency.arrays)
        return ((image.data.ctypes.data, image.data.nbytes) for image in home.images)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, ()


_LIVE = weakref.WeakValueDictionary[int, Parts]()


def live_parts() -> list[Parts]:
    """The parts of every graph that exists.

    The cost model uses them to recognise a graph's memory, however a kernel reaches that graph.
    """
    return [parts for reference in _LIVE.valuerefs() if (parts := reference()) is not None]
