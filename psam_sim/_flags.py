"""How each build of the engine is compiled. setup.py reads this too, so it imports none of Sage."""

import os
import subprocess
import sysconfig

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
    "freethreading_compatible": True,
    "emit_code_comments": False,
}

# A module is called a few times a run, so Cython's fast paths for Python only slow the build.
_SHORTCUTS = ("FAST_THREAD_STATE", "USE_DICT_VERSIONS", "USE_PYLONG_INTERNALS", "UNPACK_METHODS")
_COMMON = [
    *("-g0", "-pipe", "-fno-strict-aliasing", "-fno-math-errno"),
    *("-Wno-maybe-uninitialized", "-Wno-unknown-warning-option"),  # Clang lacks the first
    *(f"-DCYTHON_{name}=0" for name in _SHORTCUTS),
]
PLAIN = ["-O3", *_COMMON]

# Their sums may be taken in any order, and so in vectors.
EXTRA = {"centrality": ["-fassociative-math", "-fno-signed-zeros", "-fno-trapping-math"]}

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
SANITIZED = ["-O1", *_COMMON, "-g1", "-fno-wrapv"]
RACE_DETECTOR = ["-fsanitize=thread"]

# The compiler must not merge accesses into vectors, nor expand the wrapped calls in place.
_BULK = ("memcpy", "memmove", "memset")
# Accesses are instrumented before these passes run, so they would only slow the build.
_LATE_PASSES = (
    *("gcse", "rerun-cse-after-loop", "cse-follow-jumps", "crossjumping", "peephole2", "dse"),
    *("schedule-insns2", "caller-saves", "if-conversion", "if-conversion2", "cprop-registers"),
    *("forward-propagate", "move-loop-invariants", "tree-loop-optimize", "expensive-optimizations"),
    *("lra-remat", "ipa-ra", "shrink-wrap"),
)
_LINES = ("-gdwarf-4", "-g1")  # In version 5, some releases of addr2line give the wrong file.
COUNTED_BY_GCC = [f"-fno-{name}" for name in _LATE_PASSES]
# Clang would otherwise leave out the read of a word that is then written, as in `x += 1`.
COUNTED_BY_CLANG = ["-mllvm", "-tsan-instrument-read-before-write"]
COUNTED = [
    *("-O2", *_COMMON, *_LINES, "-fsanitize=thread", "-DSAGE_COUNTED=1", "-U_FORTIFY_SOURCE"),
    *(
        "-fno-tree-vectorize",
        "-fno-plt",
        "-fno-optimize-sibling-calls",
        *(f"-fno-builtin-{name}" for name in _BULK),
    ),
]
BULK_LINK = [f"-Wl,--wrap={name}" for name in _BULK]
COUNTED_LINK = [*BULK_LINK, "-Wl,--wrap=PyEval_SaveThread", "-Wl,--wrap=PyEval_RestoreThread"]
# What a kernel's own module does with memory from outside the arena, and with locks.
_WATCHED = ("free", "realloc", "mmap", "mmap64", "munmap")
_LOCKING = ("pthread_mutex_lock", "pthread_mutex_unlock")
WATCHED_LINK = [f"-Wl,--wrap={name}" for name in (*_WATCHED, *_LOCKING)]

# The scheduler's and the allocator's own bookkeeping is not part of the model.
UNINSTRUMENTED = ("parallel", "memory")


def compiler_is(name: str) -> bool:
    """Whether the compiler that setuptools will run is "gcc", or "clang"."""
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC")
    banner = subprocess.run(f"{compiler} -v", shell=True, capture_output=True, text=True).stderr
    return f"{name} version" in banner
