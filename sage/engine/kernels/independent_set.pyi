import numpy as np
from numpy.typing import NDArray

def independent_set(graph: object, seed: int) -> NDArray[np.uint32]: ...
