import numpy as np
from numpy.typing import NDArray

PADDING: int
GROUP: int

def encode(
    offsets: NDArray[np.int64],
    targets: NDArray[np.uint32],
    first: int,
    block_size: int,
    before: int,
    places: NDArray[np.int64],
) -> NDArray[np.uint8]: ...
def index(
    offsets: NDArray[np.int64], places: NDArray[np.int64], lo: int, hi: int, entry_size: int
) -> tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.int64]]: ...
def first_bad_row(graph: object) -> int | None: ...
def first_bad_entry(graph: object) -> int | None: ...
