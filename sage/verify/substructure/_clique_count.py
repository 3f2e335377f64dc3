"""Cliques are counted again, by another method."""

import math

import numpy as np

from ...algorithms.substructure._clique_count import CliqueResult
from ...graph import Graph
from .. import _textbook
from .._require import require
from .._threads import natively


def check(g: Graph, result: CliqueResult) -> None:
    """The result equals what another algorithm computes."""
    times = natively(_textbook.cliques, g, result.k)
    expected = sum(int(times[a, b]) * math.comb(a, b) for a, b in np.argwhere(times).tolist())
    require(result.count == expected, f"the count is that of a second method, {expected:,}")
