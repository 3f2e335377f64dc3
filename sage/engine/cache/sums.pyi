from collections.abc import Callable
from mmap import mmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

BLOCK: int

class Checksums: ...

def use_crc_instruction(wanted: bool) -> bool: ...
def checksums(data: memoryview | NDArray[np.uint8], sums: NDArray[np.uint32]) -> None: ...
def attach(
    data: NDArray[np.uint8],
    expected: NDArray[np.uint32],
    first: int,
    describe: Callable[[mmap, int], Exception],
) -> None: ...
def check_array(array: NDArray[Any]) -> None: ...
def require_intact(array: NDArray[Any]) -> None: ...
