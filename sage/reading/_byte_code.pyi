from collections.abc import Callable
from typing import final

import numpy as np
from numpy.typing import NDArray

from .webgraph._properties import Properties

class Damage(Exception): ...

@final
class WebGraphRows:
    def __init__(
        self,
        read: Callable[[memoryview], int],
        properties: Properties,
        buffer_size: int,
        row: int,
        skipped_bits: int,
    ) -> None: ...
    @property
    def row(self) -> int: ...
    @property
    def arcs(self) -> int: ...
    @property
    def unread_bits(self) -> int: ...
    def read_numbers(self, count: int, code: int) -> NDArray[np.int64]: ...
    def decode(self, step: int, end: int) -> tuple[NDArray[np.int64], NDArray[np.uint32]]: ...
    def is_at_end(self) -> bool: ...

def decode(
    code: NDArray[np.uint8],
    offsets: NDArray[np.int64],
    degrees: NDArray[np.uint32],
    first: int,
    weighted: bool,
) -> tuple[NDArray[np.int64], NDArray[np.float64]] | None: ...
