"""Compiling a test's own kernels against the engine, as a user would."""

import importlib
import shutil
import subprocess
import sys

SETUP = """
import os, sys, psam_sim, sage
from Cython.Build import cythonize
from setuptools import Extension, setup
name, counted = sys.argv[1:]
include, flags = [sage.get_include()], ["-g0", "-fno-strict-aliasing"]
link = psam_sim._flags.SANITIZERS if os.environ.get("SAGE_SANITIZED") and not counted else []
options = {"extra_compile_args": flags + link, "extra_link_args": link}
kernel = Extension(name, [name + ".pyx"], include, **options)
twins = [psam_sim.counted_extension(kernel) for _ in counted]
kernel.extra_compile_args += ["-O0"] * len(twins)  # It is the twin that is tested.
modules = cythonize([kernel], include_path=include) + twins
setup(ext_modules=modules, script_args=["-q", "build_ext", "--inplace", "-j2"])
"""


def compile_kernels(source, folder, counted=False):
    shutil.copy(source, folder)
    subprocess.run(
        [sys.executable, "-c", SETUP, source.stem, "y" * counted], cwd=folder, check=True
    )
    sys.path.append(str(folder))
    return importlib.import_module(source.stem)
