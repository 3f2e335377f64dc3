"""A WebGraph graph's .properties file, which gives its size and says how its rows are coded."""

import re
from contextlib import ExitStack
from typing import NamedTuple

from ..._errors import FormatError
from ...storage.ids._ids import MAX_VERTICES
from .._options import Options
from .._source import open_shard

_DELTA, _UNARY, _GAMMA = -1, 0, 1  # As in _bits.pxi. A positive code is zeta with that k.
_USUAL_ZETA = 3
_LARGEST_ZETA = 63  # With a larger k, no number would fit in a word.
_LARGEST_COUNT = 2**63 - 1
_CLASS = "BVGraph"
_VERSIONS = ("0", "1")  # webgraph-rs writes 1 for a little-endian file, or for its newer codes.
_ESCAPES = {"t": "\t", "n": "\n", "r": "\r", "f": "\f"}

# A comment ends with its line. Any other line goes on after a backslash at its end.
_LINE = re.compile(r"[ \t\f]*+(?:[#!].*|((?>[^\\\n]++|\\[\s\S]?)++))?")
_ENTRY = re.compile(r"((?>[^\\=: \t\f]++|\\.)*+)[ \t\f]*[=:]?(.*)")


class Properties(NamedTuple):
    nodes: int
    arcs: int
    window: int
    least_interval: int  # 0 if there are no intervals
    codes: dict[str, int]  # for each part of a row
    little_endian: bool
    offsets_code: int


def parse(text: str) -> dict[str, str]:
    """The keys and values of a Java properties file. Of two entries with one key, the last wins."""
    entries = {}
    for line in filter(None, _LINE.findall(re.sub(r"\r\n?", "\n", text))):
        entry = _ENTRY.match(re.sub(r"\\(\n[ \t\f]*|\Z)|(\\.)", r"\2", line))
        assert entry is not None
        key, value = (re.sub(r"\\(u[0-9a-fA-F]{4}|.)", _unescaped, part) for part in entry.groups())
        entries[key] = value.strip()
    return entries


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[1]
    return chr(int(code[1:], 16)) if code[1:] else _ESCAPES.get(code, code)


def entries_of(name: str) -> dict[str, str]:
    """Only the head is read, which is far longer than any file that WebGraph writes."""
    with ExitStack() as stack:
        shard = open_shard(name, Options(), stack)
        shard.as_text()
        return parse(b"\n".join(shard.lines()).decode("latin-1"))


def read(name: str) -> Properties:
    entries = {"zetak": str(_USUAL_ZETA)} | entries_of(name)

    def number(key: str, low: int, high: int) -> int:
        if key not in entries:
            raise FormatError(f"{name} is damaged, or is not WebGraph's: it does not give {key}")
        if not (re.fullmatch(r"\+?[0-9]{1,20}", text := entries[key]) and low <= int(text) <= high):
            raise FormatError(
                f"{name} gives {key}={text!r}, which must be an integer from {low} to {high:,}"
            )
        return int(text)

    _require_supported(name, entries)
    return Properties(
        nodes=number("nodes", 0, MAX_VERTICES),
        arcs=number("arcs", 0, _LARGEST_COUNT),
        window=number("windowsize", 0, _LARGEST_COUNT),
        least_interval=number("minintervallength", 0, MAX_VERTICES),
        codes=_codes(name, entries, number("zetak", 1, _LARGEST_ZETA)),
        little_endian=entries.get("endianness") == "little",
        offsets_code=_DELTA if "OFFSETS_DELTA" in entries.get("compressionflags", "") else _GAMMA,
    )


def _require_supported(name: str, entries: dict[str, str]) -> None:
    if (kind := entries.get("graphclass", _CLASS)).rpartition(".")[2] != _CLASS:
        underlying = entries.get("underlyinggraph")
        remedy = f"; its arcs, without their labels, are in {underlying!r}" if underlying else ""
        raise FormatError(f"{name} gives graphclass={kind!r}, and Sage reads only {_CLASS}{remedy}")
    for key, known in (("version", _VERSIONS), ("endianness", ("big", "little"))):
        if entries.get(key, known[0]) not in known:
            raise FormatError(
                f"{name} gives {key}={entries[key]!r}, and Sage reads only {' and '.join(known)}"
            )


def _codes(name: str, entries: dict[str, str], zeta: int) -> dict[str, int]:
    """A flag names a part of a row and its code, as RESIDUALS_GAMMA does."""
    known = {"UNARY": _UNARY, "GAMMA": _GAMMA, "DELTA": _DELTA, "ZETA": zeta}
    known |= {f"ZETA{k}": k for k in range(1, _LARGEST_ZETA + 1)}
    usual = dict.fromkeys(("outdegrees", "block_count", "blocks", "intervals"), _GAMMA)
    usual |= {"references": _UNARY, "residuals": zeta}
    chosen = {}
    for flag in re.findall(r"[^|\s]+", entries.get("compressionflags", "")):
        part, _, code = flag.upper().rpartition("_")
        if part == "OFFSETS":  # which describes another file
            continue
        if part.lower() not in usual or code not in known:
            raise FormatError(
                f"{name} has the compression flag {flag!r}, which Sage does not read; "
                "it reads unary, gamma, delta and zeta codes"
            )
        chosen[part.lower()] = known[code]
    if "endianness" in entries and "blocks" in chosen:
        # Only webgraph-rs writes that key, and it codes the count of blocks as it does the blocks.
        chosen.setdefault("block_count", chosen["blocks"])
    return usual | chosen
