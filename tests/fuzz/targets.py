"""One case of each target: make a sound input, damage it, and check what Sage makes of it."""

import csv
import functools
import struct
import warnings
from contextlib import suppress
from unittest.mock import patch

import numpy as np

import sage
from sage.engine.layouts.adjacency import use_simd
from sage.reading import _source
from sage.reading.webgraph import _reader
from sage.storage.file import _code
from sage.storage.file._container import Section
from tests import support, webgraph_files
from tests.sgr_files import reseal, sections

from . import documents, packing, references, samples, tables
from .mutations import damage_archive, damage_bytes, damage_numbers, damage_text

_UNDERSTOOD = (
    ValueError,
    IndexError,
    OverflowError,
    StopIteration,
    struct.error,
    csv.Error,
)


# For each parser, its formats: how to damage one, and how to read it plainly.
_PARSERS = {
    "edge-list": {
        "edge-list": (damage_text, references.edge_list),
        "csv": (damage_text, references.table),
    },
    "numbers": {
        "adjacency": (damage_text, references.adjacency),
        "dimacs": (damage_text, references.dimacs),
        "matrix-market": (damage_text, references.matrix_market),
        "metis": (damage_text, references.metis),
        "ligra": (damage_text, references.ligra),
        "graph-txt": (damage_text, references.successors),
    },
    "lines": {"sif": (damage_text, references.sif), "gfa": (damage_text, references.gfa)},
    "binary": {
        "gap": (damage_bytes, references.gap),
        "gbbs": (damage_bytes, references.gbbs),
        "gbbs-compressed": (damage_bytes, references.gbbs_compressed),
        "npz": (damage_archive, references.npz),
    },
}


def _read(path, form, rng):
    """The graph, and whether Sage had to guess. Small blocks put many lines at a block's end."""
    block = max(rng.choice([64, 999, 1 << 17]), path.stat().st_size // 20)
    options = {"directed": True, "memory": "64K", "memory_limit": "200M"}
    with warnings.catch_warnings(record=True) as guesses, patch.object(_source, "BLOCK", block):
        warnings.simplefilter("always", sage.InputWarning)
        g = sage.read(path, format=form, threads=rng.choice([1, 2]), **options)
    return g, bool(guesses) or form is None


def _integer(id):
    return int(id) if isinstance(id, str) else id


def _parse(formats, rng, folder):
    form = rng.choice(sorted(formats))
    damage, reference = formats[form]
    (folder / "case").write_bytes(data := damage(samples.sample(form, rng, folder), rng))
    g, guessed = _read(folder / "case", form if rng.random() < 0.8 else None, rng)
    if g.n > 10_000:
        return "read"
    g._compressed()  # which checks the copy in full
    try:
        triples = reference(data)
        if g.ids.dtype != object:
            triples = [(_integer(u), _integer(v), w) for u, v, w in triples]
    except _UNDERSTOOD:
        return "read"
    if guessed:
        return "read"
    expected = {}
    for u, v, w in triples:
        if u != v:
            expected[u, v] = min(w, expected.get((u, v), w))
    assert support.arc_dict(g) == expected, (form, data[:2000])
    return "agreed"


def _webgraph(rng, folder):
    """One of its three files is damaged. A tiny buffer puts many numbers across a refill."""
    coding = webgraph_files.Coding.random(rng)
    rows = webgraph_files.random_rows(rng.choice([2, 5, 30, 61]), rng)
    graph = webgraph_files.write(folder / "case", rows, coding, rng)
    form = rng.choice(["{1}\n", "{0}\t{1}\n"])
    names = [f"n{each}" for each in rng.sample(range(99), len(rows))]
    (folder / "case.ids").write_text("".join(form.format(*each) for each in enumerate(names)))
    victim = graph.with_suffix(rng.choice([".graph", ".graph", ".graph", ".properties", ".ids"]))
    if victim == graph and rng.random() < 0.6:
        graph.write_bytes(
            coding.pack(damage_numbers(webgraph_files.numbers(rows, coding, rng), rng))
        )
    else:
        damage = damage_bytes if victim == graph else damage_text
        victim.write_bytes(damage(victim.read_bytes(), rng))
    with (
        warnings.catch_warnings(action="ignore", category=sage.InputWarning),
        patch.object(_reader, "_BUFFER", rng.choice([16, 21, 1 << 12])),
        patch.object(_reader, "_STEP", rng.choice([7, 1 << 18])),
        patch.object(_source, "BLOCK", rng.choice([512, 1 << 12])),
    ):
        options = {
            "format": rng.choice(["webgraph", None]),
            "memory": "64K",
            "memory_limit": "200M",
        }
        g = sage.read(graph, names=folder / "case.ids", **options)
    g._compressed()  # which checks the copy in full
    if victim != graph:
        return "read"
    rows = webgraph_files.decode(graph.read_bytes(), len(rows), coding)
    expected = {(names[u], names[v]) for u, row in enumerate(rows) for v in row if u != v}
    assert support.arc_dict(g).keys() == expected
    return "agreed"


def _open_damaged(data, regions, rng, folder):
    """The checksums are mostly made right again, so that the checks behind them are reached."""
    changed = bytearray(damage_bytes(data, rng, regions))
    if rng.random() < 0.9:
        reseal(changed, sections(data))
    (folder / "case.sgr").unlink(missing_ok=True)
    (folder / "case.sgr").write_bytes(changed)
    return sage.open(folder / "case.sgr", check="full", threads=rng.choice([1, 2]))


def _opener(rng, folder):
    data = samples.sgr_file(rng, folder, rng.random() < 0.3)
    parts = [(offset, size) for *_, offset, size in sections(data).values()]
    g = _open_damaged(data, [(8, 96), (8, 96), (256, 48 * len(parts)), *parts], rng, folder)
    ids = g.ids.tolist()
    assert (sorted(ids) if g.reordered else ids) == sorted(set(ids))
    assert g.rows(ids).tolist() == list(range(g.n))
    calls = sorted(support.EVERY_CALL if g._mirrored else support.DIRECTED_CALLS)
    for name in rng.sample(calls, 4) if g.n else ():
        with suppress(sage.InputError):  # such as a negative weight, for weighted_bfs
            sage.verify.check(g, found := support.EVERY_CALL[name](g))
            found.to_dict()
    return "agreed"


def _decoder(rng, folder):
    use_simd(rng.random() < 0.5)
    try:
        data = samples.sgr_file(rng, folder, True)
        parts = [
            (at, size)
            for name, (*_, at, size) in sections(data).items()
            if name.endswith(("code", "starts", "entries", "anchors"))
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
        expected = references.compressed_rows(g.path.read_bytes())
        assert support.arcs_of(g)[1].tolist() == expected
    finally:
        use_simd(True)
    return "agreed"


def _containers(rng, folder):
    """Every layer has a checksum, so a file that is read must give exactly the edges put in."""
    arcs = [(u, u + rng.randrange(1, 99)) for u in range(rng.choice([3, 40, 400]))]
    data = packing.random_layers("".join(f"{u} {v}\n" for u, v in arcs).encode(), rng)
    # The first bytes are left, since without them it is another kind of file.
    choices = [damage_bytes(data, rng, [(6, len(data) - 6)]), data, data + rng.randbytes(3) + b"!"]
    (folder / "case").write_bytes(rng.choices(choices, [8, 1, 1])[0])
    assert support.arc_dict(_read(folder / "case", None, rng)[0]).keys() == set(arcs)
    return "agreed"


TARGETS = {name: functools.partial(_parse, formats) for name, formats in _PARSERS.items()}
TARGETS |= {"opener": _opener, "decoder": _decoder, "webgraph": _webgraph}
TARGETS["documents"] = documents.document
TARGETS |= {"containers": _containers, "tables": tables.case}


def _on_the_heap(section, data, view=Section.of):
    return view(section, data).copy()


def attempt(target, rng, folder):
    """Says whether the input was refused, read, or read and agreed with a reference.

    Mapped arrays are copied to the heap, where the sanitizer guards their ends.
    """
    try:
        with (
            patch.object(Section, "of", _on_the_heap),
            patch.object(np, "memmap", lambda name, dtype, mode: np.fromfile(name, dtype)),
        ):
            return TARGETS[target](rng, folder)
    except (sage.InputError, sage.OutOfMemoryError):
        return "refused"
