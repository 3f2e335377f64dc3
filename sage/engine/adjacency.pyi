from typing import Any, TypeAlias

from numpy.typing import NDArray

_Arcs: TypeAlias = tuple[NDArray[Any], NDArray[Any], NDArray[Any] | None]

class Adjacency:
    def __init__(self, out: _Arcs, into: _Arcs | None) -> None: ...
    @property
    def address(self) -> int: ...
    @property
    def arcs(self) -> int: ...
    @property
    def arrays(self) -> list[NDArray[Any]]: ...
