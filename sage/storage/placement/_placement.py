"""Putting a graph's file where the user asked for it, or saying why it cannot go there."""

import mmap
import os
import re
import stat
import weakref
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._arguments import PathLike
from ..._errors import FormatError, InputError, PlacementError, file_errors
from ...engine.threads.parallel import Trial, default_threads
from ..file._container import HUGE_PAGE, PAGE, Container, map_file
from . import _linux, _topology
from ._home import Home, Image, locate
from ._topology import Node

Request: TypeAlias = str | Sequence[PathLike]

_NAMES = ("mmap", "dram", "interleave", "replicate")
_COPY_STEP = 1 << 24


def check_request(request: Request) -> None:
    if isinstance(request, str):
        if request in _NAMES or re.fullmatch(r"node:\d{1,6}", request):
            return
    elif (
        isinstance(request, Sequence)
        and request
        and all(isinstance(p, str | os.PathLike) for p in request)
    ):
        return
    names = ", ".join(map(repr, _NAMES))
    raise InputError(f"placement must be {names}, 'node:N' or a list of paths, not {request!r}")


def image_of(file: IO[bytes], path: PathLike | None) -> Image:
    name = None if path is None else Path(os.path.abspath(path))
    data = map_file(file, name)
    if not isinstance(data.base, memoryview):
        return Image(data)
    dax = _linux.is_dax(file.fileno())
    node = _topology.device_node(os.fstat(file.fileno()).st_dev) if dax else None
    descriptor = os.dup(file.fileno())
    weakref.finalize(data, os.close, descriptor).atexit = False
    return Image(data, name, True, dax, node, descriptor=descriptor)


def map_path(path: PathLike) -> Image:
    with file_errors("read", path):
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise FormatError(f"{os.fspath(path)} is not a .sgr file; it is not a regular file")
        with open(path, "rb") as file:
            return image_of(file, path)


def place(image: Image, request: Request) -> Home:
    if not isinstance(request, str):
        return Home("replicas", _replicas(image, request))
    if request == "mmap":
        return Home(request if image.mapped else "dram", [image])
    if request.startswith("node:"):
        return Home(request, [_copy(image, _linux.MPOL_BIND, [_node(int(request[5:]))])])
    sockets = _topology.sockets()
    _require_room(image, len(sockets) if request == "replicate" else 1)
    if request == "dram" or len(sockets) == 1:
        return Home(request, [_copy(image)])
    if request == "interleave":
        banks = [socket for socket in sockets if socket.total_bytes]
        return Home(request, [_copy(image, _linux.MPOL_INTERLEAVE, banks)])
    copies = [_copy(image, _linux.MPOL_BIND, [node])._replace(socket=node) for node in sockets]
    return Home(request, copies)


def _node(number: int) -> Node:
    nodes = {node.id: node for node in _topology.nodes()}
    if number not in nodes:
        raise PlacementError(f"there is no node {number}; this machine has {sorted(nodes)}")
    return nodes[number]


def _require_room(image: Image, copies: int) -> None:
    if copies * image.data.nbytes > (room := _topology.available_bytes()):
        needed = copies * image.data.nbytes
        raise PlacementError(f"no room in DRAM: it takes {needed:,} bytes, and {room:,} are free")


def _copy(image: Image, policy: int = 0, nodes: Sequence[Node] = ()) -> Image:
    """A read-only copy on huge pages. Room is checked first, to forestall the OOM killer."""
    size, ids = image.data.nbytes, [node.id for node in nodes]
    for node in nodes:
        if size // len(nodes) > node.available_bytes:
            raise PlacementError(
                f"no room on node {node.id}: it takes {size // len(nodes):,} bytes, "
                f"and {node.available_bytes:,} are free"
            )
    try:
        area = np.frombuffer(mmap.mmap(-1, size + HUGE_PAGE, mmap.MAP_PRIVATE), np.uint8)
        data = area[-area.ctypes.data % HUGE_PAGE :][:size]
        _linux.advise(data, mmap.MADV_HUGEPAGE)
        if nodes:
            _linux.bind(data, policy, ids)
        _fill(data, image.data)
        _linux.protect(data)
    except OSError as error:
        where = f"node {', '.join(map(str, ids))}" if ids else "DRAM"
        raise PlacementError(
            f"cannot place the graph on {where}: {error.strerror or error}"
        ) from None
    data.flags.writeable = False
    if nodes and not set(found := locate(Image(data))) <= set(ids):
        raise PlacementError(f"the graph was bound to nodes {ids}, but its bytes lie on {found}")
    return Image(data, protected=True)


def _fill(data: NDArray[np.uint8], source: NDArray[np.uint8]) -> None:
    cuts = [slice(at, at + _COPY_STEP) for at in range(0, len(data), _COPY_STEP)]
    with ThreadPoolExecutor(default_threads()) as pool:
        list(pool.map(lambda cut: np.copyto(data[cut], source[cut]), cuts))


def _replicas(original: Image, paths: Sequence[PathLike]) -> list[Image]:
    """A replica on a socket's own PMEM goes to that socket; the rest go in order."""
    images, sockets = [map_path(path) for path in paths], _topology.sockets()
    for image in images:
        with Trial(image.data):
            Container(image.data, str(image.path))
            same = np.array_equal(image.data[:PAGE], original.data[:PAGE])  # with every checksum
        if not same:
            raise PlacementError(
                f"the replica {image.path} differs from {original.path or 'the graph'}"
            )
    if len(images) < len(sockets):
        raise PlacementError(f"{len(sockets)} sockets need as many replicas, not {len(images)}")
    placed, waiting = [], []
    for socket in sockets:
        at = next((i for i, image in enumerate(images) if image.device_node == socket.id), None)
        if at is None:
            waiting.append(socket)
        else:
            placed.append(images.pop(at)._replace(socket=socket))
    placed += [images.pop(0)._replace(socket=socket) for socket in waiting]
    return placed + images
