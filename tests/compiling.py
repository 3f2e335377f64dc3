"""Compiling a test's own kernels against the engine, plain or counted."""

import importlib.util
import shutil
import subprocess
import sysconfig
from pathlib import Path

from Cython.Compiler.Main import CompilationOptions, compile_single, default_options

import sage
from psam_sim import _flags, _meter

ENGINE = Path(sage.__file__).parent / "engine"


def compile_kernels(source, folder, counted=False):
    package = "psam_sim._engine" if counted else "sage.engine"
    name, home = f"{package}.{source.stem}", folder / package.replace(".", "/")
    shutil.copytree(ENGINE, home, ignore=shutil.ignore_patterns("*.so", "*.pyx"))
    (home.parent / "__init__.py").touch()
    copy = home / source.name
    copy.write_text(source.read_text().replace("sage.engine", package))
    options = CompilationOptions(default_options, compiler_directives=_flags.DIRECTIVES)
    assert compile_single(str(copy), options, name).num_errors == 0
    includes = [f"-I{sage.get_include()}", f"-I{sysconfig.get_path('include')}"]
    flags = _flags.COUNTED if counted else _flags.PLAIN
    c, o, so = (copy.with_suffix(suffix) for suffix in (".c", ".o", ".so"))
    subprocess.run(["cc", "-fPIC", *flags, *includes, "-c", c, "-o", o], check=True)
    link = [*_flags.COUNTED_LINK, _meter.__file__] if counted else []
    subprocess.run(["cc", "-shared", o, *link, "-o", so], check=True)
    spec = importlib.util.spec_from_file_location(name, so)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
