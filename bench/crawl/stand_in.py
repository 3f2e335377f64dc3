"""A generated graph in the layout, and of the proportions, of Common Crawl's domain graph.

It is made of tiles that share one pattern of links. A third of the domains link nowhere, and the
degrees of the rest have a heavy tail. Within a tile, half of the links go to a domain that is near
in the order of the names, and half to a popular one. A tenth of the links leave their tile, for
domains of any tile, of which a few are far more popular than the rest.
"""

import functools
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sage.storage._libraries import quick_zlib

VERTICES, ARCS = 121_091_933, 3_902_808_757  # in the release cc-main-2026-apr-may-jun

_TILE = 1 << 18
_LEAVING = 0.1
_PARTS = 16
_STEP = 1 << 18  # lines that are formatted at a time
_STRIDE = 2_654_435_761  # a prime, which scatters the popular domains
_SYLLABLES = [a + b for a in "bcdfghklmnprstvz" for b in ("a", "e", "ion", "or")]  # in order
_ENDINGS = ["com", "com", "com", "com", "de", "net", "org", "uk.co"]

_Ids = NDArray[np.int64]


class Size(NamedTuple):
    n: int

    @property
    def tile(self) -> int:
        return min(_TILE, max(2, self.n // 16))

    @property
    def tiles(self) -> int:
        return -(-self.n // self.tile)


def _popular(rng: np.random.Generator, count: int, n: int) -> _Ids:
    ranks = (float(n + 1) ** np.sqrt(rng.random(count))).astype(np.int64) - 1
    return np.asarray(ranks * _STRIDE % n)


def _distinct(tails: _Ids, heads: _Ids) -> _Ids:
    keys = np.sort((tails << 32 | heads)[tails != heads])
    return np.asarray(keys[np.diff(keys, prepend=-1) != 0])


@functools.cache
def _pattern(tile: int) -> _Ids:
    """The links within a tile, as sorted keys."""
    rng = np.random.default_rng(0)
    wanted = min(round((1 - _LEAVING) * ARCS / VERTICES * tile), tile * tile // 4)
    activity = rng.lognormal(0, 1.6, tile) * (rng.random(tile) > 1 / 3)
    activity[0] += 1
    tails = np.repeat(np.arange(tile), rng.multinomial(2 * wanted, activity / activity.sum()))
    steps = (tile ** rng.random(len(tails))).astype(np.int64) * rng.choice([-1, 1], len(tails))
    is_near = rng.random(len(tails)) < 0.5
    keys = _distinct(
        tails, np.where(is_near, (tails + steps) % tile, _popular(rng, len(tails), tile))
    )
    return np.sort(rng.permutation(keys)[:wanted])


def links(size: Size, index: int) -> tuple[_Ids, _Ids]:
    """The links from one tile, in order."""
    rng, first, own = np.random.default_rng(1 + index), index * size.tile, _pattern(size.tile)
    count = round(len(own) * _LEAVING / (1 - _LEAVING))
    far = _distinct((rng.choice(own, count) >> 32) + first, _popular(rng, count, size.n))
    far = far[(far & 0xFFFFFFFF) // size.tile != index]
    keys = np.sort(np.concatenate([own + (first << 32 | first), far]), kind="stable")
    tails, heads = keys >> 32, keys & 0xFFFFFFFF
    kept = slice(None) if first + size.tile <= size.n else (tails < size.n) & (heads < size.n)
    return tails[kept], heads[kept]


def names(n: int, ids: _Ids) -> Any:
    """Reversed names of about 24 bytes, which rise with the ids."""
    syllables, spread = pa.array(_SYLLABLES), ids * (64**5 // n)
    start = pa.array([f"{ending}." for ending in _ENDINGS]).take(ids * len(_ENDINGS) // n)
    middle = [syllables.take(spread // 64**place % 64) for place in range(4, -1, -1)]
    rest = [syllables.take(ids * _STRIDE // 61**place % 61) for place in range(3)]
    return pc.binary_join_element_wise(start, *middle, *rest, "")


def write_lines(file: IO[bytes], *columns: Any) -> None:
    """Write columns with tabs between them."""
    for start in range(0, len(columns[0]), _STEP):
        texts = [pa.array(column[start : start + _STEP]).cast(pa.string()) for column in columns]
        lines = pc.binary_join_element_wise(*texts, "\t")
        whole = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")
        file.write(whole[0].as_buffer())
        file.write(b"\n")


def _part(folder: Path, kind: str, part: int) -> Any:
    (folder / kind).mkdir(parents=True, exist_ok=True)
    return quick_zlib("gzip").open(folder / kind / f"part-{part:05}.txt.gz", "wb", 1)


def _write_part(folder: Path, size: Size, part: int) -> int:
    arcs = 0
    with _part(folder, "edges", part) as edges, _part(folder, "vertices", part) as vertices:
        for index in range(size.tiles * part // _PARTS, size.tiles * (part + 1) // _PARTS):
            ids = np.arange(index * size.tile, min(size.n, (index + 1) * size.tile))
            write_lines(vertices, ids, names(size.n, ids), 1 + ids * _STRIDE % 7 // 5)
            tails, heads = links(size, index)
            write_lines(edges, tails, heads)
            arcs += len(tails)
    return arcs


def write(folder: Path, size: Size, processes: int) -> int:
    """Write the folders `vertices` and `edges`, and return the number of links."""
    with ProcessPoolExecutor(processes) as pool:
        return sum(pool.map(functools.partial(_write_part, folder, size), range(_PARTS)))


def changes(size: Size, share: float, fresh: int) -> Iterator[tuple[str, _Ids, _Ids]]:
    """That share of the links, half to remove and half to add. Ids from n on are `fresh` ones."""
    for index in range(size.tiles):
        rng, (tails, heads) = np.random.default_rng([index, 1]), links(size, index)
        gone, copied = rng.integers(len(tails), size=(2, round(share / 2 * len(tails))))
        yield "remove", tails[np.unique(gone)], heads[np.unique(gone)]
        yield "add", np.sort(tails[copied]), _popular(rng, len(copied), size.n + fresh)
