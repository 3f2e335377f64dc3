"""Text tables under the readers' options: shards, skipped rows, quotes, sides and matrices."""

import shutil
import warnings
from unittest.mock import patch

import sage
from sage.reading import _source
from tests import support

from .mutations import damage_text

_IDS = 9
_BAD_ROWS = (["v1"], ["v1", "v2", "x"], ["v1", "NULL", "1"], ["v1", "v2", "3", "4"])


def _edge_files(arcs, options, rng):
    """The rows of each file, by its path. The options grow to suit them."""
    rows = [[f"v{u}", f"v{v}", str(w)] for (u, v), w in arcs.items()]
    if rng.random() < 0.5:
        options["bad_rows"] = "skip"
        rows.insert(rng.randrange(len(rows)), rng.choice(_BAD_ROWS))
    header, cut = ["source", "target", "weight"], rng.randrange(8, len(rows) - 8)
    if rng.random() < 0.5:
        return {"edges/0": [header, *rows]}
    return {"edges/0": [header, *rows[:cut]], "edges/1": [header] * rng.randrange(2) + rows[cut:]}


def _matrix_file(arcs):
    rows = [[f"v{u}", *(str(arcs.get((u, v), 0)) for v in range(_IDS))] for u in range(_IDS)]
    return {"edges/0": [["id", *(row[0] for row in rows)], *rows]}


def _text(rows, mark, quote):
    return "".join(mark.join(quote + cell + quote for cell in row) + "\n" for row in rows).encode()


def case(rng, folder):
    """Sound files must give their graph, and damaged ones a graph or a refusal."""
    pairs = [(u, v) for u in range(_IDS) for v in range(_IDS) if u != v]
    arcs = {pair: rng.randrange(2, 99) for pair in rng.sample(pairs, 24)}
    options = {"directed": True, "quoting": rng.choice([None, True, False]), "threads": 1}
    sides = ("", "")
    if rng.random() < 0.2:
        files, options["format"] = _matrix_file(arcs), "matrix"
    else:
        files = _edge_files(arcs, options, rng)
        if rng.random() < 0.3:
            sides, options["bipartite"] = ("source:", "target:"), True
        elif rng.random() < 0.4:
            files["vertices"] = [["id", "age"], *([f"v{u}", "5"] for u in range(_IDS))]
            options["vertices"] = folder / "vertices"
    is_quotable = options["quoting"] is not False and "bad_rows" not in options
    mark, quote = rng.choice(" \t,;|"), rng.choice(["", '"' * is_quotable])
    victim = rng.choice(sorted(files)) if rng.random() < 0.7 else None
    shutil.rmtree(folder / "edges", ignore_errors=True)
    (folder / "edges").mkdir()
    for name, rows in files.items():
        text = _text(rows, mark, quote)
        (folder / name).write_bytes(damage_text(text, rng) if name == victim else text)
    try:
        with (
            warnings.catch_warnings(action="ignore", category=sage.InputWarning),
            patch.object(_source, "BLOCK", rng.choice([999, 1 << 17])),
        ):
            g = sage.read(folder / "edges", memory="64K", memory_limit="200M", **options)
    except sage.SageError as error:
        if victim is None:
            raise AssertionError((files, options)) from error
        raise
    if victim is not None:
        return "read"
    expected = {(f"{sides[0]}v{u}", f"{sides[1]}v{v}"): w for (u, v), w in arcs.items()}
    assert support.arc_dict(g) == expected, (files, options)
    assert g.report.bad_rows == ("bad_rows" in options)
    return "agreed"
