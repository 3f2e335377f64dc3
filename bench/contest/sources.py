"""Random sources in a graph's largest component, which are the same for every engine."""

from collections.abc import Callable

import numpy as np

from ..graphs import Workload

# A peer's draws are asked for in growing numbers, since some fall outside the largest component.
_DRAWS_FOR_EACH_SOURCE = (1, 4, 16)


class Sources:
    """`draws(work, count)` gives the first sources of a peer that cannot be told where to start."""

    def __init__(self, draws: Callable[[Workload, int], list[int]] | None = None) -> None:
        self._draws = draws
        self._chosen: dict[tuple[Workload, int], tuple[int, ...]] = {}

    def of(self, work: Workload, count: int) -> tuple[int, ...]:
        if (work, count) not in self._chosen:
            self._chosen[work, count] = self._choose(work, count)
        return self._chosen[work, count]

    def _choose(self, work: Workload, count: int) -> tuple[int, ...]:
        inside = work.largest_component()
        if self._draws is not None:
            for factor in _DRAWS_FOR_EACH_SOURCE:
                usable = [source for source in self._draws(work, factor * count) if inside[source]]
                if len(usable) >= count:
                    return tuple(usable[:count])
        rows = np.flatnonzero(inside)
        return tuple(np.random.default_rng(0).choice(rows, count, len(rows) < count).tolist())
