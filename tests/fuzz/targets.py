"""One case of each target: make a sound input, damage it, and check what Sage makes of it."""

import functools
import struct
import warnings

import numpy as np

import sage
from sage.engine.adjacency import use_simd
from sage.storage import _code
from tests import support
from tests.sgr_files import reseal, sections

from . import references
from .mutations import damage_bytes, damage_text

_UNDERSTOOD = (
    ValueError,
    IndexError,
    OverflowError,
    StopIteration,
    struct.error,
    references.csv.Error,
)


def _arcs(rng):
    """Of a directed graph, in order; now and then enough for the parser to use several threads."""
    n = rng.choice([2, 5, 30, 60])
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


def _byte_code(n, arcs, _):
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


# For each parser, its formats: how to write one, how to damage it, and how to read it plainly.
_PARSERS = {
    "edge-list": {
        "edge-list": (
            lambda n, arcs, _: _lines((u * 99_991**2, v * 99_991**2, w / 8) for u, v, w in arcs),
            damage_text,
            references.edge_list,
        ),
        "csv": (
            lambda n, arcs, _: (
                b"source,target,weight\n" + _lines([f"n{u},n{v},{w}"] for u, v, w in arcs)
            ),
            damage_text,
            references.table,
        ),
    },
    "numbers": {
        "adjacency": (
            lambda n, arcs, _: _lines(
                [u, *(v for v, _ in row)] for u, row in enumerate(_rows(n, arcs))
            ),
            damage_text,
            references.adjacency,
        ),
        "dimacs": (
            lambda n, arcs, _: _lines([("p sp", n, len(arcs)), *_from_one(arcs, "a")]),
            damage_text,
            references.dimacs,
        ),
        "matrix-market": (
            lambda n, arcs, _: _lines(
                [
                    ["%%MatrixMarket matrix coordinate real general"],
                    (n, n, len(arcs)),
                    *_from_one(arcs),
                ]
            ),
            damage_text,
            references.matrix_market,
        ),
        "metis": (
            lambda n, arcs, _: _lines(
                [(n, len(arcs), 1), *([f"{v + 1} {w}" for v, w in row] for row in _rows(n, arcs))]
            ),
            damage_text,
            references.metis,
        ),
        "ligra": (functools.partial(_written, ".adj"), damage_text, references.ligra),
    },
    "binary": {
        "gap": (functools.partial(_written, ".wsg"), damage_bytes, references.gap),
        "gbbs": (functools.partial(_written, ".bin"), damage_bytes, references.gbbs),
        "gbbs-compressed": (_byte_code, damage_bytes, references.gbbs_compressed),
    },
}


def _parse(formats, rng, folder):
    form = rng.choice(sorted(formats))
    (write, damage, reference), told = formats[form], rng.random() < 0.8
    (folder / "case").write_bytes(data := damage(write(*_arcs(rng), folder), rng))
    options = {
        "directed": True,
        "memory": "64K",
        "memory_limit": "200M",
        "threads": rng.choice([1, 2]),
    }
    with warnings.catch_warnings(record=True) as guesses:
        warnings.simplefilter("always", sage.InputWarning)
        g = sage.read(folder / "case", format=form if told else None, **options)
    if g.n < 10_000:
        g._compressed()  # which checks the copy in full
    try:
        triples = reference(data)
    except _UNDERSTOOD:
        return "read"
    if guesses or not told or g.n > 10_000:
        return "read"
    expected = {}
    for u, v, w in triples:
        if u != v:
            expected[u, v] = min(w, expected.get((u, v), w))
    if g.ids.dtype == object:  # as an edge list's are, once one is not an integer
        expected = {(str(u), str(v)): w for (u, v), w in expected.items()}
    assert support.arc_dict(g) == expected, (form, data[:2000])
    return "agreed"


def _file(rng, folder, compress):
    n, arcs = _arcs(rng)
    if compress and rng.random() < 0.5:
        n, arcs = 3000, arcs[:50] + [(1, v, 1) for v in rng.sample(range(3000), rng.randrange(300))]
    u, v, w = zip(*arcs, strict=True)
    name = rng.choice([int, lambda x: x**3, "é{}".format])
    weights = rng.choice([None, w, np.abs(w) / 4])
    ends = (list(map(name, end)) for end in (u, v))
    g = sage.Graph.from_edges(*ends, weights, rng.random() < 0.5, n if name is int else None)
    g.save(folder / "seed.sgr", compress, block_size=rng.choice([64, 128]))
    return (folder / "seed.sgr").read_bytes()


def _open_damaged(data, regions, rng, folder):
    """The checksums are mostly made right again, so that the checks behind them are reached."""
    changed = bytearray(damage_bytes(data, rng, regions))
    if rng.random() < 0.9:
        reseal(changed, sections(data))
    (folder / "case.sgr").unlink(missing_ok=True)
    (folder / "case.sgr").write_bytes(changed)
    return sage.open(folder / "case.sgr", check="full", threads=rng.choice([1, 2]))


def _opener(rng, folder):
    data = _file(rng, folder, rng.random() < 0.3)
    parts = [(offset, size) for *_, offset, size in sections(data).values()]
    g = _open_damaged(data, [(8, 96), (8, 96), (256, 48 * len(parts)), *parts], rng, folder)
    assert g.ids.tolist() == sorted(set(g.ids.tolist()))
    calls = ["connected_components"] + ["bfs", "shortest_paths", "widest_path"] * (g.n > 0)
    for name in calls + ["core_numbers"] * g._mirrored:
        found = support.CALLS[name](g)
        sage.verify.check(g, found)
        assert len(found.to_dict()) == g.n
    return "agreed"


def _decoder(rng, folder):
    use_simd(rng.random() < 0.5)
    try:
        data = _file(rng, folder, True)
        parts = [
            (at, size)
            for name, (*_, at, size) in sections(data).items()
            if "code" in name or "starts" in name
        ]
        parts += [
            (at, size - _code.PADDING)
            for name, (*_, at, size) in sections(data).items()
            if "code" in name
        ]
        g = (
            _open_damaged(data, parts, rng, folder)
            if rng.random() < 0.9
            else sage.open(folder / "seed.sgr")
        )
        offsets, code, _, starts, block_size = g._contents.out
        expected = references.compressed_rows(
            offsets.tolist(), starts.tolist(), code.tobytes(), block_size
        )
        assert support.arcs_of(g)[1].tolist() == expected
    finally:
        use_simd(True)
    return "agreed"


TARGETS = {name: functools.partial(_parse, formats) for name, formats in _PARSERS.items()}
TARGETS |= {"opener": _opener, "decoder": _decoder}


def attempt(target, rng, folder):
    """Says whether the input was refused, read, or read and agreed with a reference."""
    try:
        return TARGETS[target](rng, folder)
    except (sage.InputError, sage.OutOfMemoryError):
        return "refused"
