"""Where a graph's bytes lie: one image of its file, or one for each socket."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.threads.parallel import default_threads
from ..file._container import Container
from . import _linux, _pager, _residency, _topology
from ._pager import Pager
from ._topology import Node

if TYPE_CHECKING:
    from .._contents import Contents

_CPUS = 1024  # in a cpu_set_t
_SAMPLES = 1021  # pages, which place a copy's bytes to within a few percent
_QUICK_SAMPLES = 13  # enough to notice that a good part of a file is missing


class Image(NamedTuple):
    data: NDArray[Any]
    path: Path | None = None
    mapped: bool = False  # from a file, and not in anonymous memory
    dax: bool = False
    device_node: int | None = None
    socket: Node | None = None  # whose threads read it, if there are replicas
    descriptor: int | None = None  # of the mapped file; it is closed when `data` is freed
    protected: bool = False  # in anonymous memory, which has been made read-only

    def is_resident(self) -> bool:
        """Whether it seems to be wholly in memory, by a sample that is cheap enough for a call."""
        return _residency.is_resident(self.data, self.descriptor, _QUICK_SAMPLES)


@dataclass(frozen=True)
class Copy:
    """One copy of a graph.

    Attributes
    ----------
    path : Path or None
        The file, if it is mapped from one with a name.
    dax : bool
        Whether it is mapped straight from persistent memory, with no page cache.
    socket : int or None
        The node whose threads read it, if it is a replica.
    bytes_by_node : dict
        Where its pages are now, from a sample of them. The key is None for pages whose node the
        system will not tell. Pages that are only on disk are left out.
    """

    path: Path | None
    dax: bool
    socket: int | None
    bytes_by_node: dict[int | None, int]


@dataclass(frozen=True)
class Placement:
    """A graph's placement: the `kind` that was asked for, and the `copies` that exist."""

    kind: str
    copies: tuple[Copy, ...]


class Home:
    def __init__(self, kind: str, images: Sequence[Image]) -> None:
        self.kind, self.images = kind, images
        first, replicas = images[0], [image for image in images if image.socket is not None]
        self.sockets = [image.socket.cpus for image in replicas if image.socket]
        self.shifts: NDArray[np.int64] | None = None
        if len(replicas) > 1:
            self.shifts = np.zeros(_CPUS, np.int64)
            for image, cpus in zip(replicas, self.sockets, strict=True):
                mine = [cpu for cpu in cpus if cpu < _CPUS]
                self.shifts[mine] = image.data.ctypes.data - first.data.ctypes.data
        else:
            self.sockets = []
        self.pager: Pager | None = None
        self.has_block_sums = True  # or else it has no file
        self.unchecked: Container | None = None  # a file without them, which was opened quickly

    def check_older_file(self, threads: int | None) -> None:
        """Compare the checksums of whole sections, if nothing else would notice damage."""
        if (file := self.unchecked) is not None:
            file.verify_checksums(file.sections, threads or default_threads())
            self.unchecked = None

    def page(self, graph: "Contents", cache: int | None) -> None:
        """Look after the calls on a file that lies on a disk."""
        first = self.images[0]
        on_disk = first.mapped and not first.dax and self.shifts is None
        if on_disk and (cache or first.data.nbytes >= _pager.PAGED_SIZE):
            self.pager = Pager(first, graph.ids.n, graph.index_bytes, cache, graph.long_rows)

    def describe(self) -> Placement:
        copies = (
            Copy(image.path, image.dax, image.socket.id if image.socket else None, locate(image))
            for image in self.images
        )
        return Placement(self.kind, tuple(copies))


def locate(image: Image) -> dict[int | None, int]:
    data = image.data.view(np.uint8)
    if image.dax or not len(data):
        return {image.device_node: data.nbytes}
    sample = dict(_residency.survey(data, image.descriptor, _SAMPLES))
    pages = np.array([page for page, resident in sample.items() if resident], np.int64)
    data[(pages - data.ctypes.data).clip(0)].max(initial=0)  # only mapped pages have a node
    try:
        found = [node if node >= 0 else None for node in _linux.nodes_of(pages).tolist()]
    except OSError:
        nodes = _topology.nodes()
        found = [nodes[0].id if len(nodes) == 1 else None] * len(pages)
    return {node: data.nbytes * count // len(sample) for node, count in Counter(found).items()}
