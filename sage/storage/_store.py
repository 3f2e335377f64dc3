"""Opening a graph's file, and building one under a name or without."""

import dataclasses
import functools
import os
import stat
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import IO

from .._arguments import PathLike, Size, byte_count, choice
from .._errors import InputError, file_errors
from ..engine._call import check_options
from ..engine.cache import sums
from ..engine.layouts.adjacency import Adjacency
from ..engine.threads.parallel import Team, Trial, guarded, read_mapped
from ._contents import Contents, EdgeStream
from .builder import _builder, _order, _repeats
from .builder._allowance import Allowance
from .builder._workspace import Workspace
from .file import _damage, _sgr
from .file._container import MAGIC, PAGE, Container, Writer
from .file._output import is_same_file, replacing
from .placement import _dask, _topology
from .placement._home import Image
from .placement._placement import Request, check_request, image_of, map_path, place

_ALWAYS_CHECKED = 1 << 24  # bytes, which take a few milliseconds to check in full
# So is a file without block checksums, within this fraction of the free memory. It stays cached.
_CHECKED_SHARE = 4
_COPY_STEP = 1 << 24


def is_sgr(path: PathLike) -> bool:
    """By content, or else by name, so that a damaged .sgr file is not read as something else."""
    with file_errors("read", path):
        if not stat.S_ISREG(os.stat(path).st_mode):
            return False
        with open(path, "rb") as file:
            return file.read(len(MAGIC)) == MAGIC or os.fspath(path).endswith(".sgr")


def open_file(
    path: PathLike,
    check: str,
    threads: int | None,
    placement: Request,
    memory_limit: Size,
    cache: Size,
) -> Contents:
    choice("check", check, ("auto", "full", "quick"))
    check_options(threads, None)
    check_request(placement)
    cache_bytes = cache_size(cache, placement)
    image = map_path(path)
    size = len(image.data)
    _require_copies(image, placement, Allowance(memory_limit))
    with Trial(image.data):
        is_older = Container(image.data, os.fspath(path)).block_sums() is None
    cheap = size <= _ALWAYS_CHECKED or (is_older and size <= _room() // _CHECKED_SHARE)
    full = check == "full" or (check == "auto" and cheap)
    return _settle(image, os.fspath(path), full, threads, placement, cache_bytes)


def _room() -> int:
    share = _dask.task_share()
    return min(_topology.available_bytes(), sys.maxsize if share is None else share.room)


def cache_size(cache: Size, placement: Request) -> int | None:
    size = None if cache is None else byte_count("cache", cache)
    if size and placement != "mmap":
        raise InputError(
            f"cache= is for a file that stays on disk, and not for placement={placement!r}"
        )
    return size


def _require_copies(image: Image, placement: Request, allowance: Allowance) -> None:
    """Without a limit, `place` asks the machine."""
    if allowance.limit is not None and isinstance(placement, str) and placement != "mmap":
        copies = len(_topology.sockets()) if placement == "replicate" else 1
        allowance.require(copies * image.data.nbytes, f"placement={placement!r}")


def _settle(
    image: Image,
    name: str,
    full: bool,
    threads: int | None,
    placement: Request,
    cache: int | None = None,
) -> Contents:
    with Trial(image.data):
        file = Container(image.data, name)  # a foreign file is refused before it is copied
        home = place(image, placement)
    if home.kind != "replicas":
        contents = _load(file, image, full, threads, whole=home.images[0] is not image)
    for copy in reversed(home.images):
        if copy is not image and (copy.mapped or copy is home.images[0]):
            with Trial(copy.data):
                file = Container(copy.data, str(copy.path or name))
            contents = _load(file, copy, full and copy.mapped, threads, whole=True)
    home.has_block_sums = file.block_sums() is not None
    home.unchecked = None if full or home.has_block_sums else file
    home.page(contents, cache)
    return dataclasses.replace(contents, home=home)


def _load(file: Container, image: Image, full: bool, threads: int | None, whole: bool) -> Contents:
    """The blocks are checked as they are used, unless the file is to be checked `whole` now."""
    with Trial(image.data):
        contents, expected = _sgr.load(file, full, threads), file.block_sums()
    if expected is not None and image.mapped:
        sums.attach(image.data, expected, PAGE, functools.partial(_damage.describe, file.name))
        if full or whole:
            with Team(threads):
                sums.require_intact(image.data[PAGE : len(expected) * sums.BLOCK])
    return contents


def upgrade(source: PathLike, path: PathLike, threads: int | None) -> None:
    """Write a copy of a file that has block checksums, and the same sections otherwise."""
    image = map_path(source)
    contents = _settle(image, os.fspath(source), True, threads, "mmap")
    with replacing(path) as file:
        _sgr.add_block_sums(Container(image.data, os.fspath(source)), contents, Writer(file))


def block_size_for(compress: bool, block_size: int) -> int:
    """0 for CSR."""
    if block_size not in _sgr.BLOCK_SIZES:
        raise InputError(f"block_size must be one of {_sgr.BLOCK_SIZES}, not {block_size!r}")
    return int(block_size) if compress else 0


@contextmanager
def destination(path: PathLike | None, workspace: Workspace) -> Iterator[IO[bytes] | None]:
    """The file to write, if it has a name. By default, the workspace spills beside it."""
    with workspace, temporary_errors(path, workspace):
        workspace.beside(path)
        with nullcontext() if path is None else replacing(path) as file:
            yield file


def temporary_errors(path: PathLike | None, workspace: Workspace) -> AbstractContextManager[None]:
    """Name the graph that is being written, or else its folder, in an error of any of its files."""
    if path is None:
        return file_errors("write in", workspace.folder or tempfile.gettempdir())
    return file_errors("write", path)


def written(
    file: IO[bytes], path: PathLike | None, workspace: Workspace, placement: Request = "mmap"
) -> Contents:
    _require_copies(image := image_of(file, path), placement, workspace.allowance)
    return _settle(image, "the new graph", False, workspace.threads, placement)


def build(
    edges: EdgeStream,
    path: PathLike | None,
    workspace: Workspace,
    block_size: int = 0,
    placement: Request = "mmap",
    order: str | None = None,
) -> Contents:
    """A graph that is to be reordered is first built in the workspace."""
    check_request(placement)
    copied = _order.may_move_rows(edges.ids, order)
    edges = _repeats.prepare(edges, workspace)
    with destination(path, workspace) as named:
        file = _builder.build(edges, None if copied else named, block_size, workspace)
        if copied:
            plain = written(file, None, workspace)
            file = named or _builder.unnamed_file(plain.ids.n + len(plain.out.targets), workspace)
            _builder.copy(
                plain,
                guarded(Adjacency, plain.out, plain.into, None, plain.home),
                file,
                block_size,
                workspace,
                order,
            )
        contents = written(file, path, workspace, placement)
    _repeats.review(edges, workspace, contents.report)
    return dataclasses.replace(contents, report=edges.ledger.report(contents.report))


def from_file(file: IO[bytes], full: bool = True) -> Contents:
    return _settle(image_of(file, None), "the copy of the graph", full, None, "mmap")


def replicate(source: PathLike, destinations: Sequence[PathLike]) -> None:
    image = map_path(source)
    _settle(image, os.fspath(source), True, None, "mmap")
    for path in destinations:
        if not is_same_file(source, path):
            with replacing(path) as file:
                for start in range(0, len(image.data), _COPY_STEP):
                    part = image.data[start : start + _COPY_STEP]
                    file.write(read_mapped(part, part.tobytes))
