"""What runs under the detector: the named calls, or all of them and the converter."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import sage
from sage.engine import _cpus
from sage.storage.placement import _home, _pager
from tests import support

THREADS = 4


def graphs(folder):
    """Between them, these take each layout and each parallel path."""
    yield support.graph("hubs")
    yield support.graph("directed kronecker")
    yield support.graph("kronecker")._compressed()
    yield support.graph("shuffled grid").filter(max_weight=18)
    _pager.PAGED_SIZE = 0
    _home.Image.is_resident = lambda _: False
    support.graph("uniform").save(folder / "paged.sgr")
    yield sage.open(folder / "paged.sgr", cache="512K")


def convert(folder):
    ends = np.random.default_rng(0).integers(0, 40_000, (150_000, 2)) * 1001
    for prefix, options in ("", {"order": "locality"}), ("name", {"compress": True}):
        (folder / "edges.txt").write_text("".join(f"{prefix}{u} {prefix}{v}\n" for u, v in ends))
        sage.convert(folder / "edges.txt", folder / "g.sgr", threads=THREADS, **options)


def main(names):
    _cpus.CROWD = True
    with tempfile.TemporaryDirectory() as folder:
        for g in graphs(Path(folder)):
            for name in names or support.EVERY_CALL:
                call = support.EVERY_CALL[name]
                if not (g.directed and call.algorithm.needs_undirected):
                    sage.verify.check(g, call(g, threads=THREADS), threads=THREADS)
        if not names:
            convert(Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
