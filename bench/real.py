"""Other people's graphs, each as it is or tiled to any size. See docs/testing-data.md."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import sage
from sage.engine._call import natively
from sage.formats import _random
from sage.storage import _store
from sage.storage._contents import Batch, EdgeStream
from sage.storage.builder._workspace import Workspace
from sage.storage.ids._ids import MAX_VERTICES, IntegerIds

DIRECTED, TILED = "dcnr", "-tiled"
ROADS = ("highways", "florida")
FILES = {
    "cnr": "webgraph/cnr-2000.graph",
    DIRECTED: "webgraph/cnr-2000.graph",
    "dblp": "webgraph/dblp-2010.graph",
    "highways": "roads/world-highways.wel.xz",
    "florida": "roads/florida.el.xz",
}
REAL = (*FILES, *(name + TILED for name in FILES))
HEAVIEST = 20  # the greatest weight, unless another is asked for
TILED_ARCS = 20_000_000  # which is several times what a cache holds

_VARIABLE, _MANUAL = "SAGE_TEST_DATA", "docs/testing-data.md"
_DEFAULT_FOLDER = Path(__file__).resolve().parents[2] / "shared/data"
_LENGTH_UNITS = 100  # to a unit of the roads' own lengths, since the peers take only integers
_MOVED_SHARE = 0.01  # of the edges, which joins the copies and keeps their shape


def build(family: str, scale: int, arcs: int, heaviest: int | None, path: Path) -> None:
    """A tiled graph has the fewest copies that reach this many arcs.

    If that is 0, it has the number of copies that comes nearest to 2**scale vertices. The weights
    run from 1 to `heaviest`. If that is None, a graph that has lengths of its own keeps them.
    """
    name = family.removesuffix(TILED)
    g = sage.read(_public(FILES[name]), directed=name == DIRECTED, temp_dir=path.parent)
    copies = 1
    if name != family:
        copies = math.ceil(arcs / g.arcs) if arcs else max(1, round(2**scale / g.n))
    if copies * g.n > MAX_VERTICES:
        raise SystemExit(f"{family} at this size would have over {MAX_VERTICES:,} vertices")
    edges = EdgeStream(_ring(g, copies, heaviest), g.directed, True, IntegerIds(copies * g.n))
    _store.build(edges, path, Workspace())


def _public(name: str) -> Path:
    path = Path(os.environ.get(_VARIABLE) or _DEFAULT_FOLDER, name)
    if not path.exists():
        raise SystemExit(
            f"{path} is missing: set {_VARIABLE} to a folder with {name}; see {_MANUAL}"
        )
    return path


def _ring(g: sage.Graph, copies: int, heaviest: int | None) -> Iterator[Batch]:
    """Copy i has the rows from i * g.n. A moved edge has one of its ends in the next copy.

    The ends take turns at random, so a directed graph has arcs both ways round the ring.
    """
    rng = np.random.default_rng(0)
    for copy in range(copies):
        here, beside = copy * g.n, (copy + 1) % copies * g.n
        for u, v, lengths in g.edge_batches(rows=True, weights=g.weighted and not heaviest):
            ends = np.array([u, v], np.uint32)
            if lengths is None:  # The weight is a hash of the two ends, in either order.
                weights = natively(_random.weights, *ends, 0, 1, heaviest or HEAVIEST)
            else:
                weights = np.rint(_LENGTH_UNITS * lengths)
            moved = np.flatnonzero(rng.random(len(u)) < _MOVED_SHARE)
            firsts = np.full(ends.shape, here, np.uint32)
            firsts[rng.integers(2, size=len(moved)), moved] = beside
            tails, heads = ends + firsts
            yield Batch(tails, heads, weights)
