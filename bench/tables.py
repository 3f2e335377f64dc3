"""Converting a CSV of names, beside pyarrow's parsing and encoding; and the cost of import."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

import sage

from .measure import medians


def _encode(path: Path) -> object:
    table = pyarrow.csv.read_csv(path)
    return pa.chunked_array(table[0].chunks + table[1].chunks).dictionary_encode()


def _importer(module: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, "-c", f"import {module}"], check=True)


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench tables", description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000, help="with a tenth as many names")
    rows = parser.parse_args().rows
    names = pa.array([f"user-{i:x}" for i in range(rows // 10)])
    u, v = np.random.default_rng(0).integers(len(names), size=(2, rows))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "names.csv")
        pyarrow.csv.write_csv(pa.table({"source": names.take(u), "target": names.take(v)}), path)
        ours, theirs = medians(
            3, lambda: sage.convert(path, path.with_suffix(".sgr")), lambda: _encode(path)
        )
    print(f"{rows:,} rows: {ours:.2f} s, {ours / theirs:.2f} times pyarrow's {theirs:.2f} s")
    ours, theirs = medians(11, _importer("sage"), _importer("numpy"))
    print(f"import sage: {ours:.3f} s, {ours / theirs:.2f} times import numpy")
    return 0
