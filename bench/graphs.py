"""The benchmark graphs, and each of them in the peers' file formats."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import sage
from sage.storage.file._output import replacing

from . import real
from .families import FAMILIES

NAMES = ("kron", "urand", "grid")
DIRECTED = "dkron"
UNTUNED = (*FAMILIES, "wide")  # the last is kron, with weights up to a million
EDGE_FACTOR = 16  # the Graph500's, which a name leaves out
_DRAWN = ("kron", "urand", "wide", DIRECTED)  # the families that have an edge factor
REAL_GROUP, TILED_GROUP, SYNTHETIC_GROUP = "Real", "Real, tiled", "Synthetic"
_SMALLER_BY = 4  # scales, so that a smaller graph costs a sixteenth as much
_LEAST_SMALLER = 15  # Under this scale, a call's fixed costs would hide its speed.
_DAMPING = 0.85  # every engine's default


@dataclass(frozen=True)
class Workload:
    """One graph, with integer weights. Its files are made in `folder` on first use."""

    family: str
    scale: int
    folder: Path
    edge_factor: int = EDGE_FACTOR
    tiled_arcs: int = 0  # If not 0, this sets the size of a tiled graph in place of the scale.
    negative: bool = False  # whether it is a directed copy, in which some arcs are negative
    heaviest: int | None = None  # the greatest weight, if it is not the family's own

    @property
    def side(self) -> int:
        return round(1400 * 2 ** ((self.scale - 21) / 2))

    @property
    def name(self) -> str:
        if self.negative:
            return f"{replace(self, negative=False).name}-negative"
        if self.heaviest:
            return f"{replace(self, heaviest=None).name}-w{self.heaviest}"
        if self.family in real.FILES:
            return self.family
        if self.family in real.REAL and self.tiled_arcs:
            return f"{self.family}{self.tiled_arcs / 1e6:g}M"
        if self.family in _DRAWN and self.edge_factor != EDGE_FACTOR:
            return f"{self.family}{self.scale}x{self.edge_factor}"
        return f"grid{self.side}" if self.family == "grid" else f"{self.family}{self.scale}"

    @property
    def thin(self) -> bool:
        """Whether its diameter is long."""
        return self.family.removesuffix(real.TILED) in ("grid", "road", *real.ROADS)

    @property
    def directed(self) -> bool:
        return self.negative or self.family.removesuffix(real.TILED) in (DIRECTED, real.DIRECTED)

    @property
    def group(self) -> str:
        if self.family in real.FILES:
            return REAL_GROUP
        return TILED_GROUP if self.family in real.REAL else SYNTHETIC_GROUP

    def smaller(self) -> "Workload | None":
        """A graph of the same shape that is much quicker to run on, if there is one."""
        if self.group == TILED_GROUP:
            return replace(self, family=self.family.removesuffix(real.TILED))
        if self.group == SYNTHETIC_GROUP and self.scale - _SMALLER_BY >= _LEAST_SMALLER:
            return replace(self, scale=self.scale - _SMALLER_BY)
        return None

    def sgr(self) -> Path:
        path = self.folder / f"{self.name}.sgr"
        if not path.exists():
            weights = (1, self.heaviest or (10**6 if self.family == "wide" else real.HEAVIEST))
            if self.negative:
                _reweighted(*replace(self, negative=False).csr()).save(path)
            elif self.family == "grid":
                sage.generate.grid(self.side, path=path, weights=weights)
            elif self.family in real.REAL:
                real.build(self.family, self.scale, self.tiled_arcs, self.heaviest, path)
            elif self.family in FAMILIES:
                edges = FAMILIES[self.family](1 << self.scale, np.random.default_rng(0))
                sage.Graph.from_edges(*edges, n=1 << self.scale).save(path)
            else:
                make = sage.generate.uniform if self.family == "urand" else sage.generate.kronecker
                make(
                    self.scale, self.edge_factor, path=path, weights=weights, directed=self.directed
                )
        return path

    def graph(self) -> sage.Graph:
        return sage.open(self.sgr(), check="quick")

    def csr(self) -> tuple[NDArray[np.int64], NDArray[np.uint32], NDArray[Any]]:
        offsets, targets, weights, *_ = self.graph()._stored_arcs
        assert weights is not None
        return offsets, targets, weights

    def edges(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
        """Each edge once."""
        parts = self.graph().edge_batches(rows=True)
        u, v, w = map(np.concatenate, zip(*parts, strict=True))
        return u.astype(np.int64), v.astype(np.int64), w

    def largest_component(self) -> NDArray[np.bool_]:
        """Whether each row is in it. In a directed graph, it is the largest strong component."""
        find = sage.strongly_connected_components if self.directed else sage.connected_components
        labels = find(self.graph()).label
        inside: NDArray[np.bool_] = labels == np.bincount(labels).argmax()
        return inside

    def undrained_score(self) -> float:
        """What PageRank's scores sum to, in a peer that lets isolated vertices' scores drain away.

        The other scores all shrink by this factor, and so do their changes.
        """
        return float(1 - _DAMPING * (self.graph().degrees == 0).mean())

    @cached_property
    def source(self) -> int:
        """The source for benchmarks that take only one. On a real graph it is a random one."""
        if self.family not in real.REAL:
            return 0 if self.family == "grid" else int(self.graph().degrees.argmax())
        return int(np.random.default_rng(0).choice(np.flatnonzero(self.largest_component())))

    @cached_property
    def sources(self) -> list[int]:
        """Some random vertices that have arcs. The first is the seed of a local cluster."""
        rows = np.flatnonzero(self.graph().degrees)
        return list(np.random.default_rng(0).choice(rows, 64, replace=False).tolist())

    def gap(self, weighted: bool) -> Path:
        return self._written(".wsg" if weighted else ".sg", weighted)

    def gbbs(self, weighted: bool) -> Path:
        """PASGAL reads the unweighted form too."""
        return self._written(".weighted.bin" if weighted else ".bin", weighted)

    def ligra(self) -> Path:
        return self._written(".adj", True)

    def deltas(self) -> list[int]:
        """The bucket widths that a peer's delta-stepping is tried with."""
        heaviest = self.graph()._weight_range.high
        steps = (1, 2, 8, 32) if heaviest <= 20 else (1 / 64, 1 / 8, 1, 8, 32, 256)
        return sorted({max(1, round(step * heaviest / 20)) for step in steps})

    def _written(self, suffix: str, weighted: bool) -> Path:
        """Write the file with Sage's own writer, so that comparing answers tests that too."""
        path = self.folder / (self.name + suffix)
        if not path.exists():
            offsets, targets, _ = self.csr()
            sage.write(self.graph() if weighted else sage.Graph.from_csr(offsets, targets), path)
        return path

    def text(self) -> Path:
        """An unweighted edge list, in random order."""
        path = self.folder / f"{self.name}.el"
        if not path.exists():
            import pyarrow
            import pyarrow.csv

            u, v, _ = self.edges()
            order, sink = np.random.default_rng(0).permutation(len(u)), pyarrow.BufferOutputStream()
            u, v = np.where(order % 2, u[order], v[order]), np.where(order % 2, v[order], u[order])
            options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
            pyarrow.csv.write_csv(pyarrow.table({"u": u, "v": v}), sink, options)
            with replacing(path) as file:
                file.write(sink.getvalue())
        return path


def _reweighted(
    offsets: NDArray[np.int64], targets: NDArray[np.uint32], weights: NDArray[Any]
) -> sage.Graph:
    """Each arc gains a random potential of its tail, and loses that of its head.

    Every cycle keeps its length, so none is negative. The potentials range over twice the mean
    weight, which makes about a sixth of the arcs negative where weights are uniform.
    """
    spread = math.ceil(2 * weights.mean())
    potential = np.random.default_rng(0).integers(spread + 1, size=len(offsets) - 1, dtype=np.int32)
    shifted = np.repeat(potential, np.diff(offsets))
    shifted -= potential[targets]
    shifted += weights.astype(np.int32)
    return sage.Graph.from_csr(offsets, targets, shifted, directed=True)
