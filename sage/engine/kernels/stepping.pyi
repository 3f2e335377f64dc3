import numpy as np
from numpy.typing import NDArray

def stepping(
    graph: object, source: int, widest: bool, least_weight: float, unreached: float
) -> NDArray[np.float64]: ...
