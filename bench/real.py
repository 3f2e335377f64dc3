"""Other people's graphs, each as it is or tiled to any size. See docs/testing.md."""

import math
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import sage
from sage.engine._call import natively
from sage.storage import _random, _store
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

_VARIABLE, _MANUAL = "SAGE_TEST_DATA", "docs/testing.md"
_DEFAULT_FOLDER = Path(__file__).resolve().parents[2] / "shared/data"
_LENGTH_UNITS = 100  # to a unit of the roads' own lengths, since the peers take only integers
_MOST_SORTED = 1 << 30  # arcs; to sort more would take several times the file's size on disk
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
    alike = copies > 3 and copies * g.arcs > _MOST_SORTED
    built = 3 if alike else copies
    edges = EdgeStream(_ring(g, built, heaviest, alike), g.directed, True, IntegerIds(built * g.n))
    if alike:
        _lengthen(sage.Graph(_store.build(edges, None, Workspace())), copies, path)
    else:
        _store.build(edges, path, Workspace())


def _lengthen(ring: sage.Graph, copies: int, path: Path) -> None:
    """Repeat the middle one of three copies, in each of which the same edges have moved."""
    offsets, targets, weights, *_ = ring._stored_arcs
    assert weights is not None
    n, arcs = ring.n // 3, ring.arcs // 3
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        files = [Path(folder, name) for name in ("offsets", "targets", "weights")]
        with (
            files[0].open("wb") as starts,
            files[1].open("wb") as heads,
            files[2].open("wb") as lengths,
        ):
            for copy in range(copies):
                part = min(copy, 1) + (copy == copies - 1)
                beside = np.sort([(copy + step) % copies for step in (-1, 0, 1)])
                shifts = ((beside - np.arange(3)) * n).astype(np.uint32)
                own = targets[part * arcs : (part + 1) * arcs]
                starts.write((offsets[part * n : (part + 1) * n] + (copy - part) * arcs).data)
                heads.write((own + (shifts[own // n] if part != 1 else shifts[0])).data)
                lengths.write(weights[part * arcs : (part + 1) * arcs].data)
            starts.write(np.int64(copies * arcs).tobytes())
        kinds = (offsets.dtype, targets.dtype, weights.dtype)
        rows, ends, values = (np.memmap(*each, "r") for each in zip(files, kinds, strict=True))
        sage.Graph.from_csr(rows, ends, values).save(path)


def _public(name: str) -> Path:
    path = Path(os.environ.get(_VARIABLE) or _DEFAULT_FOLDER, name)
    if not path.exists():
        raise SystemExit(
            f"{path} is missing: set {_VARIABLE} to a folder with {name}; see {_MANUAL}"
        )
    return path


def _ring(g: sage.Graph, copies: int, heaviest: int | None, alike: bool) -> Iterator[Batch]:
    """Copy i has the rows from i * g.n. A moved edge has one of its ends in the next copy.

    The ends take turns at random, so a directed graph has arcs both ways round the ring.
    """
    rng = np.random.default_rng(0)
    for copy in range(copies):
        rng = np.random.default_rng(0) if alike else rng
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
