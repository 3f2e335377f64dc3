"""Connected classes of a stream of edges, by hooking and pointer jumping."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


class Partition:
    """Each class is named by its smallest member."""

    def __init__(self, n: int) -> None:
        self._up = np.arange(n, dtype=np.uint32)

    def names(self, members: NDArray[Any]) -> NDArray[np.uint32]:
        up = self._up
        names: NDArray[np.uint32] = up[members]
        while not np.array_equal(above := up[names], names):
            up[names] = names = up[above]
        up[members] = names
        return names

    def join(self, u: NDArray[Any], v: NDArray[Any]) -> None:
        while len(u):
            u, v = self.names(u), self.names(v)
            apart = u != v
            u, v = np.maximum(u[apart], v[apart]), np.minimum(u[apart], v[apart])
            np.minimum.at(self._up, u, v)

    def labels(self) -> NDArray[np.uint32]:
        while not np.array_equal(above := self._up[self._up], self._up):
            self._up = above
        return self._up
