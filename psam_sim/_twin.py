"""Finding the counted copy of a kernel, and building one for a user's kernel."""

import copy
import functools
import importlib
import os
import re
import shutil
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sage
from sage import InputError

from . import _flags, _meter

PRIMITIVES = (
    "rounds.edge_map",
    "rounds.frontier",
    "rounds.sequence",
    "rounds.filter",
    "rounds.buckets",
    "rounds.histogram",
    "rounds.labels",
    "baselines.in_place",
)

_PLAIN, _COUNTED, _SUFFIX = "sage.engine", "psam_sim._engine", "_counted"


def module(name: str) -> Any:
    return importlib.import_module(f"{_COUNTED}.{name}")


def is_ours(kernel: Callable[..., Any]) -> bool:
    return kernel.__module__.startswith((_PLAIN, _COUNTED))


def counted(kernel: Callable[..., Any]) -> Any:
    home = kernel.__module__
    if home.startswith(_COUNTED) or home.endswith(_SUFFIX):
        return kernel
    name = home.replace(_PLAIN, _COUNTED) if home.startswith(_PLAIN) else home + _SUFFIX
    try:
        return getattr(importlib.import_module(name), kernel.__name__)
    except ModuleNotFoundError:
        raise InputError(
            f"{home}.{kernel.__name__} has no counted build; see psam_sim.counted_extension"
        ) from None


def images() -> dict[str, tuple[int, int]]:
    """For each file of code that is loaded: where it starts, and where its code ends."""
    pattern = r"^(\w+)-(\w+) r.(.). (\w+) .*? (/.*?)(?: \(deleted\))?$"
    starts, found = {}, {}
    for start, end, runs, offset, file in re.findall(
        pattern, Path("/proc/self/maps").read_text(), re.M
    ):
        if int(offset, 16) == 0:
            starts[file] = int(start, 16)
        if runs == "x" and file in starts:
            found[file] = (starts[file], int(end, 16))
    return found


@functools.cache
def primitive_code() -> bytes:
    """Where each primitive's module is loaded, as the meter's ranges."""
    files = [os.path.realpath(module(name).__file__) for name in PRIMITIVES]
    loaded = images()
    return b"".join(
        struct.pack("3q", start, end - start, 0) for start, end in map(loaded.__getitem__, files)
    )


def counted_extension(extension: Any, build_dir: str | os.PathLike[str] = "build/counted") -> Any:
    """Make the counted build of a kernel of your own, which `measure` will run in its place.

    A kernel is a compiled function, written in Cython on Sage's engine. Its counted build is a
    second copy, in which every memory access is counted. Call this function in your `setup.py`, and
    build both extensions.

    Parameters
    ----------
    extension : setuptools.Extension
        The extension that builds the kernel from its `.pyx` file.
    build_dir : path, default "build/counted"
        The folder for the copy of that file, in which `sage.engine` is renamed to the counted
        engine.

    Returns
    -------
    setuptools.Extension
        An extension whose name is the original's followed by "_counted". It is ready for
        ``setup(ext_modules=...)``, and needs no `cythonize`.
    """
    from Cython.Build import cythonize

    stage, engine = Path(build_dir), Path(sage.get_include(), "sage/engine")
    for source in (*engine.rglob("*.pxd"), *engine.rglob("__init__.py")):
        staged = stage / "psam_sim/_engine" / source.relative_to(engine)
        staged.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source, staged)
    (stage / "psam_sim/__init__.py").touch()
    twin = copy.copy(extension)
    twin.name, twin.sources = extension.name + _SUFFIX, []
    for source in map(Path, extension.sources):
        staged = stage / f"{twin.name}.pyx"
        if source.suffix == ".pyx":
            staged.write_text(source.read_text().replace(_PLAIN, _COUNTED))
            shutil.copystat(source, staged)
        twin.sources.append(str(staged if source.suffix == ".pyx" else source))
    folders = [str(Path(source).parent) for source in extension.sources]
    twin.include_dirs = [*extension.include_dirs, *folders, sage.get_include()]
    twin.extra_compile_args = [*extension.extra_compile_args, *_flags.COUNTED]
    if _flags.compiler_is("clang"):
        twin.extra_compile_args += _flags.COUNTED_BY_CLANG
    wraps = [*_flags.COUNTED_LINK, *_flags.WATCHED_LINK]
    twin.extra_link_args = [*extension.extra_link_args, *wraps, _meter.__file__]
    translate: Any = cythonize
    lines = {"emit_linenums": True, "c_line_in_traceback": False}
    return translate([twin], include_path=[str(stage), *folders], quiet=True, **lines)[0]
