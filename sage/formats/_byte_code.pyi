from collections.abc import Callable
from typing import final

import numpy as np
from numpy.typing import NDArray

from .webgraph._properties import Properties

class Damage(Exception): ...

@final
class WebGraphRows:
    def __init__(
        self, read: Callable[[memoryview], int], properties: Properties, buffer_size: int
    ) -> None: ...
    @property
    def row(self) -> int: ...
    @property
    def arcs(self) -> int: ...
    def decode(self, step: int) -> tuple[NDArray[np.int64], NDArray[np.uint32]]: ...
    def is_at_end(self) -> bool: ...

def decode(
    code: NDArray[np.uint8],
    offsets: NDArray[np.int64],
    degrees: NDArray[np.uint32],
    first: int,
    weighted: bool,
) -> tuple[NDArray[np.int64], NDArray[np.float64]] | None: ...
