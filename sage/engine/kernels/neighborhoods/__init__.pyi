import numpy as np
from numpy.typing import NDArray

_Rows = NDArray[np.uint32]

def sample_neighbors(
    graph: object,
    seeds: _Rows,
    fanouts: list[int],
    heaviest: float,
    seed: int,
    expected: int,
    room: int,
) -> tuple[_Rows, NDArray[np.int64], list[int], list[int]]: ...
def random_walks(
    graph: object,
    starts: _Rows,
    length: int,
    heaviest: float,
    biases: tuple[float, float, float],
    seed: int,
    first: int,
) -> _Rows: ...
def similarity(graph: object, us: _Rows, vs: _Rows, measure: int) -> NDArray[np.float64]: ...
