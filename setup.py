"""Builds the engine twice: `sage.engine` for speed, and `psam_sim._engine` for the cost model."""

import gc
import os
import re
import runpy
import shutil
import subprocess
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

FLAGS = runpy.run_path("psam_sim/_flags.py")
ENGINE = Path("sage/engine")
STAGE = Path("build/counted")
TWIN = STAGE / "psam_sim/_engine"
IN_PLACE = Path("kernels/in_place")  # the kernels that are also built on a baseline
METER = "psam_sim._meter"
RUNTIME = Path("psam_sim/runtime")
SANITIZED = os.environ.get("SAGE_SANITIZED")  # by tools/sanitize: "all", "readers" or "races"
CHECKS_BOUNDS = SANITIZED in ("all", "readers")
PRECOMPILED_FROM = 8  # modules with the same flags, from which a precompiled header pays
UNCOUNTED = {"arcs", "owner", "sums"}  # engine modules that no kernel calls

# Cython's own support code is a third of the C. It never runs in a loop, so it is neither inlined
# nor optimised. These go before its declarations, after them, and before its definitions.
_OUT_OF_LINE = "#undef CYTHON_INLINE\n#define CYTHON_INLINE __attribute__((unused))\n"
WRAPPER = r"^(?=static \w+ \*?__pyx_pw_)"  # which only parses a function's arguments
SPARED = '#ifndef __clang__\\n__attribute__((optimize("O0")))\\n#endif\\n'
SUPPORT_PRAGMAS = {
    "utility_code_proto": '#pragma push_macro("CYTHON_INLINE")\n' + _OUT_OF_LINE,
    "module_declarations": '#pragma pop_macro("CYTHON_INLINE")\n',
    "module_exttypes": _OUT_OF_LINE + '#ifndef __clang__\n#pragma GCC optimize("O0")\n#endif\n',
}


def extension(source: Path, root: Path, flags: list[str], link: list[str]) -> Extension:
    name = source.parent.name if source.stem == "__init__" else source.stem
    if name in FLAGS["UNINSTRUMENTED"] and root == STAGE:
        flags = [flag for flag in flags if flag != "-fsanitize=thread"]
    if name == "parallel":  # Clang clears the scheduler's records with calls of memset.
        link = [flag for flag in link if flag not in FLAGS["BULK_LINK"]]
    openmp = ["-fopenmp"] if name == "parallel" else []
    return Extension(
        ".".join(source.relative_to(root).with_suffix("").parts),
        [str(source)],
        include_dirs=[".", str(ENGINE)],
        depends=["setup.py", "psam_sim/_flags.py", *map(str, sorted(ENGINE.rglob("*.h")))],
        extra_compile_args=flags + openmp + FLAGS["EXTRA"].get(name, []),
        extra_link_args=link + openmp,
        libraries=["m"],
    )


def twin_sources() -> dict[Path, Path]:
    """The source of each file of the counted engine."""
    sources = {
        TWIN / source.relative_to(root): source
        for root in (Path("psam_sim/_engine"), ENGINE)
        for pattern in ("*.pyx", "*.pxd", "*.pxi", "__init__.py")
        for source in sorted(root.rglob(pattern))
    }
    listing = sources[TWIN / IN_PLACE / "__init__.pyx"].read_text()
    for name in re.findall(r'^include "(.+)"', listing, re.MULTILINE):
        sources[TWIN / IN_PLACE / name] = next((ENGINE / "kernels").rglob(name))
    return sources


def extensions() -> list[Extension]:
    meter = Extension(
        METER,
        ["psam_sim/_meter.pyx", *map(str, sorted(RUNTIME.glob("*.c")))],
        include_dirs=["psam_sim"],
        depends=list(map(str, sorted(RUNTIME.glob("*.h")))),
        extra_compile_args=FLAGS["PLAIN"],
    )
    sources = sorted(Path("sage").rglob("*.pyx"))
    if SANITIZED:
        if SANITIZED == "readers":
            sources = [each for each in sources if not {"kernels", "verify"} & {*each.parts}]
        checks = FLAGS["RACE_DETECTOR" if SANITIZED == "races" else "SANITIZERS"]
        return [extension(each, Path(), FLAGS["SANITIZED"] + checks, checks) for each in sources]
    plain = [extension(source, Path(), FLAGS["PLAIN"], []) for source in sources]
    flags = FLAGS["COUNTED"] + (FLAGS["COUNTED_BY_CLANG"] if FLAGS["compiler_is"]("clang") else [])
    counted = [
        extension(copy, STAGE, flags, FLAGS["COUNTED_LINK"])
        for copy in twin_sources()
        if copy.suffix == ".pyx" and copy.stem not in UNCOUNTED
    ]
    return [meter, *plain, *counted]


def stage_twin() -> None:
    """Copy the engine under its second name, keeping the times that decide what is rebuilt."""
    for copy, source in twin_sources().items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        text = source.read_text()
        if copy.parent == TWIN / IN_PLACE:
            text = text.replace("from ...filter cimport", "from ...baselines.in_place cimport")
        copy.write_text(text)
        shutil.copystat(source, copy)
    (TWIN.parent / "__init__.py").touch()


def spare_support_code(source: Path) -> None:
    """Put SUPPORT_PRAGMAS in a fresh translation, if this Cython marks its sections so."""
    text = source.read_text()
    marks = {f"/* #### Code section: {name} ### */\n": new for name, new in SUPPORT_PRAGMAS.items()}
    if all(mark in text for mark in marks):
        for mark, pragmas in marks.items():
            text = text.replace(mark, pragmas)
        source.write_text(re.sub(WRAPPER, SPARED, text, flags=re.MULTILINE))


class BuildExt(build_ext):
    def finalize_options(self) -> None:
        # Not pip's temporary folders, so that a second install finds the first one's work.
        self.build_temp = "build/objects"
        if self.inplace or self.editable_mode:
            self.build_lib = "build/modules"
        super().finalize_options()
        self.parallel = self.parallel or len(os.sched_getaffinity(0))

    def get_source_files(self) -> list[str]:
        return []  # MANIFEST.in lists them; the staged copies are not sources

    def copy_extensions_to_source(self) -> None:
        for module in self.extensions:  # a counted family has no folder among the sources
            Path(*module.name.split(".")[:-1]).mkdir(exist_ok=True)
        super().copy_extensions_to_source()

    def hurry_gcc(self, modules: list[Extension]) -> None:
        """Leave out passes that a counted module does not need, and parse Python.h just once."""
        alike = defaultdict(list)
        for module in modules:
            if module.name.startswith("psam_sim."):
                module.extra_compile_args += FLAGS["COUNTED_BY_GCC"]
            alike[tuple(module.extra_compile_args)].append(module)
        for number, (flags, group) in enumerate(alike.items()):
            if len(group) < PRECOMPILED_FROM:
                continue
            header = Path(self.build_temp, f"python-{number}.h")
            header.parent.mkdir(parents=True, exist_ok=True)
            header.write_text("#define PY_SSIZE_T_CLEAN\n#include <Python.h>\n")
            folders = [f"-I{folder}" for folder in self.compiler.include_dirs]
            command = [*self.compiler.compiler_so, *folders, *flags, "-x", "c-header", header]
            if subprocess.run([*command, "-o", f"{header}.gch"]).returncode == 0:
                for module in group:
                    module.extra_compile_args += ["-include", str(header)]

    def build_extensions(self) -> None:
        from Cython.Build import cythonize

        stage_twin()
        for old in Path("build/c").rglob("*.c"):  # Cython does not notice a change in its options
            if old.stat().st_mtime < Path("setup.py").stat().st_mtime:
                old.unlink()
        gc.disable()  # Cython's trees live until it ends, so collecting only costs time
        translated = cythonize(
            self.extensions,
            build_dir="build/c",
            compiler_directives=FLAGS["DIRECTIVES"] | {"boundscheck": CHECKS_BOUNDS},
            nthreads=self.parallel,
            quiet=True,
            emit_linenums=True,  # for the meter's counts by line
            c_line_in_traceback=False,
        )
        gc.enable()
        for module, translation in zip(self.extensions, translated, strict=True):
            module.sources = translation.sources
            spare_support_code(Path(module.sources[0]))
        meter, *modules = self.extensions
        self.build_extension(meter)
        library = Path(self.get_ext_fullpath(METER))
        for module in modules:
            if module.name.startswith("psam_sim."):
                origin = "$ORIGIN" + "/.." * (module.name.count(".") - 1)
                module.extra_link_args += [f"-L{library.parent}", f"-l:{library.name}"]
                module.extra_link_args.append(f"-Wl,-rpath,{origin}")
        if FLAGS["compiler_is"]("gcc"):
            self.hurry_gcc(modules)
        with ThreadPoolExecutor(self.parallel) as pool:
            list(pool.map(self.build_extension, modules))


if __name__ == "__main__":
    setup(ext_modules=extensions(), cmdclass={"build_ext": BuildExt})
