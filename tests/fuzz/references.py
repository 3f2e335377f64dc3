"""Plain readers of each format, for input that Sage has accepted. Each returns (u, v, w) triples.

They may raise on what they do not understand, and then there is no answer to compare.
"""

import csv
import io
import itertools
import re
import struct

import numpy as np

from tests.sgr_files import arrays


def _lines(data, comments=b"#%c"):
    """Without the comments; blank ones stay."""
    lines = [line.split() for line in data.splitlines()]
    kept = (line for line in lines if not line or line[0][:1] not in comments)
    return [list(itertools.takewhile(lambda field: field[:1] not in b"#%", line)) for line in kept]


def _weight(fields):
    return float(fields[0]) if fields else 1


def edge_list(data):
    if re.search(rb"(^|[\r\n])\s*[#%]+(?![\s#%]).*[,;|\t]", data):
        raise ValueError  # a comment, or an edge from a name that starts like one
    lines = list(filter(None, _lines(data, b"#%")))
    if lines and not re.fullmatch(rb"[+-]?[\d.]+", lines[0][0]):
        raise ValueError  # an edge, or a header
    return [(u.decode(), v.decode(), _weight(rest)) for u, v, *rest in lines]


def table(data):
    header, *rows = filter(None, csv.reader(io.StringIO(data.decode(), ""), strict=True))
    if header != ["source", "target", "weight"] or b'"' in data or b"#" in data or b"%" in data:
        raise ValueError
    return [(u.strip(" \t"), v.strip(" \t"), float(w)) for u, v, w in rows]


def adjacency(data):
    def exact(text):
        value = int(text) if text.lstrip(b"+-").isdigit() else float(text)
        if not -(2**63) <= value < 2**64 or value != int(value):
            raise ValueError  # the ids are then names
        return value

    rows = [list(map(exact, line)) for line in _lines(data)]
    return [(row[0], v, 1) for row in rows for v in row[1:]]


def dimacs(data):
    arcs = (line[line[0].isalpha() :] for line in list(filter(None, _lines(data)))[1:])
    return [(float(u), float(v), _weight(w)) for u, v, *w in arcs]


def matrix_market(data):
    (height, width, _), *entries = filter(None, _lines(data))
    if int(height) != int(width) or not data.startswith(
        b"%%MatrixMarket matrix coordinate real general"
    ):
        raise ValueError
    return [(float(u), float(v), _weight(w)) for u, v, *w in entries]


def metis(data):
    (_, _, code), *rows = itertools.dropwhile(lambda line: not line, _lines(data))
    if int(code) != 1:
        raise ValueError
    pairs = ((u, zip(row[::2], row[1::2], strict=True)) for u, row in enumerate(rows, 1))
    return [(u, float(v), float(w)) for u, row in pairs for v, w in row]


def _rows(offsets, targets, weights):
    spans = enumerate(itertools.pairwise(map(int, offsets)))
    return [(u, targets[i], weights[i]) for u, span in spans for i in range(*span)]


def ligra(data):
    name, *lines = filter(None, _lines(data))
    n, m, *rest = (float(field) for line in lines for field in line)
    n, m = int(n), int(m)
    return _rows(
        [*rest[:n], m], rest[n : n + m], rest[n + m :] if b"Weighted" in name[0] else [1] * m
    )


def gap(data):
    _, m, n = struct.unpack_from("<?qq", data)
    arcs = struct.unpack_from(f"<{2 * m}i", data, 25 + 8 * n)
    return _rows(struct.unpack_from(f"<{n + 1}q", data, 17), arcs[::2], arcs[1::2])


def gbbs(data):
    n, m = struct.unpack_from("<qq", data)
    arcs = struct.unpack_from(f"<{2 * m}i", data, 32 + 8 * n)
    return _rows(struct.unpack_from(f"<{n + 1}q", data, 24), arcs[1::2], arcs[::2])


def npz(data):
    """SciPy's own reader trusts the indices, and may crash on them."""
    try:
        with np.load(io.BytesIO(data)) as file:
            form, (height, width), w = file["format"].item(), file["shape"], file["data"].tolist()
            ends = [
                file[name].tolist()
                for name in (("row", "col") if form == b"coo" else ("indptr", "indices"))
            ]
    except Exception as error:
        raise ValueError from error
    if height != width:
        raise ValueError
    arcs = list(zip(*ends, w, strict=True)) if form == b"coo" else _rows(*ends, w)
    sums = {}
    for u, v, w in arcs:
        arc = (v, u) if form == b"csc" else (u, v)
        sums[arc] = sums.get(arc, 0) + w
    return [(*arc, w) for arc, w in sums.items()]


def _number(code, signed):
    byte = next(code)
    value, shift, sign = (byte & 63, 6, -1 if byte & 64 else 1) if signed else (byte & 127, 7, 1)
    while byte & 128:
        byte = next(code)
        value, shift = value | (byte & 127) << shift, shift + 7
    return sign * value


def gbbs_compressed(data):
    """Rows of one block, without weights."""
    n, arcs = struct.unpack_from("<q", data)[0], []
    offsets = struct.unpack_from(f"<{n + 1}q", data, 24)
    for u, degree in enumerate(struct.unpack_from(f"<{n}I", data, 32 + 8 * n)):
        code, v = iter(data[32 + 12 * n :][offsets[u] + 8 : offsets[u + 1]]), u
        for i in range(degree):
            v += _number(code, i == 0)
            arcs.append((u, v, 1))
        if list(code):
            raise ValueError
    return arcs


def compressed_rows(data):
    """The targets of a compressed .sgr file's out-arcs, as docs/sgr-file.md describes them."""
    parts = {name: array.tolist() for name, array in arrays(data).items()}
    n, _, _, layout, block_size = struct.unpack_from("<QQIII", data, 24)
    code = bytes(parts["out.code"])
    if layout == 1:
        return _layout_1(parts["out.offsets"], parts["out.starts"], code, block_size)
    entries, anchors, targets = parts["out.entries"], parts["out.anchors"], []
    for row in range(n):
        degree, low, high = entries[row * (len(entries) // (n + 1)) :][:3]
        distance, tagged = divmod(low + 256 * high, 2)
        at, _, far = anchors[row // 64 * 3 :][:3]
        at += distance
        if degree == 255:
            at, _, degree = anchors[(far + distance) * 3 :][:3]
        if tagged:
            targets += _tagged_row(code, at, row, degree, block_size)
        elif degree:
            targets += _targets(row, code[at] & 3, _byte_coded(code, at, degree)[0])
    return targets


def _byte_coded(code, at, count):
    values, end = [], at + (count + 3) // 4
    for i in range(count):
        length = code[at + i // 4] >> i % 4 * 2 & 3
        values.append(int.from_bytes(code[end : end + length], "little"))
        end += length
    return values, end


def _bit_packed(code, at, count, width):
    end = at + (count * width + 7) // 8
    bits = int.from_bytes(code[at:end], "little")
    return [(bits >> i * width) % 2**width for i in range(count)], end


def _targets(row, length, values):
    origin = row - 256**length // 2
    return [(origin + total) % 2**32 for total in itertools.accumulate(x + 1 for x in values)]


def _tagged_row(code, at, row, degree, block_size):
    at += 4 * ((degree - 1) // block_size)
    for first in range(0, degree, block_size):
        gaps, width, length = min(block_size, degree - first) - 1, code[at] >> 2, code[at] % 4 + 1
        at += 1 + length
        head = int.from_bytes(code[at - length : at], "little")
        rest, at = (
            _byte_coded(code, at, gaps) if width == 63 else _bit_packed(code, at, gaps, width)
        )
        yield from _targets(row, length, [head, *rest])


def _layout_1(offsets, starts, code, block_size):
    targets = []
    for row, (first, last) in enumerate(itertools.pairwise(offsets)):
        at = starts[row] + 4 * max(0, (last - first - 1) // block_size)
        for block in range(first, last, block_size):
            gaps, at = min(block_size, last - block) - 1, at + 4
            targets.append(int.from_bytes(code[at - 4 : at], "little"))
            if gaps:
                values, at = _bit_packed(code, at + 1, gaps, code[at])
                for gap in values:
                    targets.append(targets[-1] + gap)
    return targets


def successors(data):
    rows = [line.split() for line in data.splitlines()]
    if len(rows[0]) != 1:
        raise ValueError
    return [(u, int(v), 1) for u, row in enumerate(rows[1:]) for v in row]


def sif(data):
    lines = (line for line in data.splitlines() if not line.startswith(b"# "))
    rows = (line.split(b"\t" if b"\t" in data else None) for line in lines)
    rows = [[field.strip().decode() for field in row if field.strip()] for row in rows]
    return [(row[0], head, 1) for row in rows for head in row[2:]]


def gfa(data):
    rows = [line.decode().split("\t") for line in data.splitlines()]
    if any(row[0] == "E" for row in rows):
        raise ValueError
    return [(row[1], row[3], 1) for row in rows if row[0] == "L"]
