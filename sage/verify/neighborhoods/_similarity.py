"""Each score is worked out again from the two lists, by NumPy."""

import numpy as np

from ...algorithms.neighborhoods._similarity import SimilarityResult
from ...graph import Graph
from .._require import require, require_each


def check(g: Graph, result: SimilarityResult) -> None:
    """The scores equal those that are computed again from the two vertices' neighbours."""
    (u, v), measure = result._ends, result._measure
    require(result.values.shape == u.shape, "each pair has a score")
    pointing = g.reverse().degrees if measure == "adamic-adar" else np.empty(0)
    expected = np.zeros(len(u))
    for at, pair in enumerate(zip(u, v, strict=True)):
        offsets, rows, _ = g.neighbor_lists(np.array(pair), rows=True, weights=False)
        shared = np.intersect1d(rows[: offsets[1]], rows[offsets[1] :], assume_unique=True)
        if measure == "adamic-adar":
            expected[at] = (1 / np.log(pointing[shared][pointing[shared] > 1])).sum()
        else:
            expected[at] = len(shared) / (
                max(1, len(rows) - len(shared)) if measure == "jaccard" else 1
            )
    require_each(g, np.isclose(result.values, expected, 1e-9, 0), "the score is the pair's", u, v)
