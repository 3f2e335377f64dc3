import numpy as np
from numpy.typing import NDArray

def decode(
    code: NDArray[np.uint8],
    offsets: NDArray[np.int64],
    degrees: NDArray[np.uint32],
    first: int,
    weighted: bool,
) -> tuple[NDArray[np.int64], NDArray[np.float64]] | None: ...
