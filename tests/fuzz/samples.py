"""Sound inputs of each format, to be damaged."""

import io
import struct

import numpy as np
import scipy.sparse

import sage
from tests.sgr_files import in_layout_1


def _arcs(rng):
    """Of a directed graph, in order; now and then enough for the parser to use several threads."""
    n = rng.choice([2, 5, 30, 61])
    count = 30_000 if rng.random() < 0.002 else rng.randrange(1, 3 * n)
    n = 1000 if count > 1000 else n
    pairs = {tuple(rng.sample(range(n), 2)) for _ in range(count)}
    return n, [(u, v, rng.randrange(-9, 300)) for u, v in sorted(pairs)]


def _rows(n, arcs):
    rows = [[] for _ in range(n)]
    for u, v, w in arcs:
        rows[u].append((v, w))
    return rows


def _lines(lines):
    return "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()


def _written(ending, n, arcs, folder):
    sage.write(sage.Graph.from_edges(*zip(*arcs, strict=True), True, n), folder / f"seed{ending}")
    return (folder / f"seed{ending}").read_bytes()


def _byte_code(n, arcs):
    def number(value, bits):
        rest = abs(value) >> bits
        return bytes([abs(value) % 2**bits | 64 * (value < 0) | 128 * (rest > 0)]) + (
            number(rest, 7) if rest else b""
        )

    rows, code = [[v for v, _ in row] for row in _rows(n, arcs)], []
    for u, row in enumerate(rows):
        gaps = [number(gap, 7 if i else 6) for i, gap in enumerate(np.diff([u, *row]).tolist())]
        code.append(struct.pack("<II", len(row), 0) + b"".join(gaps) if row else b"")
    ends = np.cumsum([0, *map(len, code)])
    return struct.pack(f"<{n + 4}q{n}I", n, len(arcs), ends[-1], *ends, *map(len, rows)) + b"".join(
        code
    )


def _from_one(arcs, *tag):
    return [(*tag, u + 1, v + 1, w) for u, v, w in arcs]


def sgr_file(rng, folder, compress):
    n, arcs = _arcs(rng)
    if compress and rng.random() < 0.5:
        heads = {*rng.sample(range(3000), rng.randrange(300))}
        for start in rng.sample(range(2900), rng.randrange(5)):
            heads |= {*range(start, start + rng.randrange(100))}
        n, arcs = 3000, arcs[:50] + [(1, v, 1) for v in sorted(heads)]
    u, v, w = zip(*arcs, strict=True)
    name = rng.choice([int, lambda x: x**3, "é{}".format])
    weights = rng.choice([None, w, np.abs(w) / 4])
    ends = (list(map(name, end)) for end in (u, v))
    g = sage.Graph.from_edges(*ends, weights, rng.random() < 0.5, n if name is int else None)
    seed, block_size, old = folder / "seed.sgr", rng.choice([64, 128]), rng.random() < 0.25
    order = rng.choice([None, None, "degree", "locality"])
    g.save(seed, compress and not old, block_size=block_size, order=order)
    if compress and old:
        seed.write_bytes(in_layout_1(seed.read_bytes(), block_size))
    return seed.read_bytes()


def _tails_first(n, arcs):
    return _lines([u, *(v for v, _ in row)] for u, row in enumerate(_rows(n, arcs)))


def _metis(n, arcs):
    rows = ([f"{v + 1} {w}" for v, w in row] for row in _rows(n, arcs))
    return _lines([(n, len(arcs), 1), *rows])


def _npz(n, arcs):
    u, v, w = zip(*arcs, strict=True)
    matrix = scipy.sparse.coo_array((np.array(w, float), (u, v)), (n, n))
    scipy.sparse.save_npz(file := io.BytesIO(), matrix.asformat(("coo", "csr", "csc")[n % 3]))
    return file.getvalue()


_BANNER = ["%%MatrixMarket matrix coordinate real general"]
_TEXT = {
    "edge-list": lambda n, arcs: _lines((u * 99_991**2, v * 99_991**2, w / 8) for u, v, w in arcs),
    "csv": lambda n, arcs: (
        b"source,target,weight\n" + _lines([f"n{u},n{v},{w}"] for u, v, w in arcs)
    ),
    "adjacency": _tails_first,
    "dimacs": lambda n, arcs: _lines([("p sp", n, len(arcs)), *_from_one(arcs, "a")]),
    "matrix-market": lambda n, arcs: _lines([_BANNER, (n, n, len(arcs)), *_from_one(arcs)]),
    "metis": _metis,
    "graph-txt": lambda n, arcs: _lines([[n], *([v for v, _ in row] for row in _rows(n, arcs))]),
    "sif": lambda n, arcs: _lines((f"n{u}", "pp", f"n{v}") for u, v, _ in arcs),
    "gfa": lambda n, arcs: _lines(
        [
            *(("S", f"n{v}", "ACGT") for v in range(n)),
            *(("L", f"n{u}", "+", f"n{v}", "-", "0M") for u, v, _ in arcs),
        ]
    ).replace(b" ", b"\t"),
}
_BINARY = {"gbbs-compressed": _byte_code, "npz": _npz}
_ENDINGS = {"ligra": ".adj", "gap": ".wsg", "gbbs": ".bin"}


def sample(form, rng, folder):
    if form in _ENDINGS:
        return _written(_ENDINGS[form], *_arcs(rng), folder)
    return (_TEXT | _BINARY)[form](*_arcs(rng))
