"""Which files a source stands for: those of its edges, those of its vertices, and the rest."""

import glob
import os
import re
from collections.abc import Collection, Iterator, Sequence
from typing import TypeAlias
from urllib.parse import unquote

from ..._arguments import PathLike
from ..._errors import FormatError, InputError, MissingFileError, file_errors

Paths: TypeAlias = PathLike | Sequence[PathLike]

_NOT_DATA = re.compile(r"[._]|(readme|license|meta)\b", re.IGNORECASE)
VERTICES = re.compile(r"(?<![a-z])(nodes?|vertices|vertex)(?![a-z])|\.v$", re.IGNORECASE)
_JUST_VERTICES = re.compile(r"(nodes|vertices)\.[a-z]", re.IGNORECASE)
EDGES = re.compile(
    r"(?<![a-z])(edge|link|relationship|rel|arc|pair)(s|list)?(?![a-z])|\.e$", re.IGNORECASE
)
_ENDS_AS_EDGES = re.compile(
    r"\.([ct]sv|txt|w?el|edge(s|list)|mtx|parquet|arrow|feather|jsonl|ndjson|xlsx|np[yz])"
    r"(\.(gz|bz2|xz|zstd?|lz4|zip))*$",
    re.IGNORECASE,
)
# These hold no edges, whatever their endings: macOS's attributes, and notes in plain text.
_NEVER_EDGES = re.compile(r"\._.*|(readme|licen[cs]e|copying|citation).*\.txt", re.IGNORECASE)
# These hold none unless they end as a file of edges does: notes, what KONECT says of a graph and
# of its vertices, and the markers that Hadoop, Spark and Parquet writers leave.
_SELDOM_EDGES = re.compile(
    r"(readme|licen[cs]e|copying|citation).*|.*\.(md|pdf|html?)|thumbs\.db|(meta|ent)\..*"
    r"|_(success|(common_|spark_)?metadata|(started|committed)_.*)",
    re.IGNORECASE,
)
HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX/)")
_PARTITION = re.compile(r"([^=]+)=(.*)", re.DOTALL)
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_NAMED = 10  # A warning names this many of the files that are left out.
_DEEPEST = 32  # levels of partitions, beyond which a link must be leading in a circle


def name_of(source: Paths) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return os.fspath(source[0]) + (" and the rest" if len(source) > 1 else "")


def shards(source: Paths) -> list[str]:
    """The files to read: a single file, the matches of a glob, the data files in a folder, or
    those of each of several paths.

    A folder's hidden files, notes and markers such as _SUCCESS are not data.
    """
    if isinstance(source, list | tuple):
        return list(dict.fromkeys(path for each in source for path in shards(each)))
    if not (found := sorted({path for path, is_data in _entries(source) if is_data})):
        name = name_of(source)
        raise MissingFileError(2, f"cannot read {name}: it has no files", name)
    return found


def _entries(source: Paths) -> Iterator[tuple[str, bool]]:
    """Each path that the source stands for, and whether it is data."""
    if not isinstance(source, str | os.PathLike):
        yield from (entry for each in source for entry in _entries(each))
        return
    if "\0" in os.fsdecode(source):
        raise InputError(f"the source must be a path, not {source!r:.60}")
    name = os.fspath(source)
    if os.path.isdir(name):
        yield from _files_in(name, 0)
    elif os.path.lexists(name) or not re.search(r"[*?[]", name):
        yield name, True
    else:
        for match in glob.glob(name, recursive=True):
            found = _files_in(match, 1) if _is_partition(match) else [(match, True)]
            yield from (each for each in found if "**" not in name or not os.path.isdir(each[0]))


def _is_partition(path: str) -> bool:
    return bool(_PARTITION.fullmatch(os.path.basename(path))) and os.path.isdir(path)


def _files_in(folder: str, depth: int) -> Iterator[tuple[str, bool]]:
    if depth > _DEEPEST:
        raise FormatError(f"{folder} is more than {_DEEPEST} partitions deep")
    with file_errors("read", folder):
        names = os.listdir(folder)
    for name in names:
        if _is_partition(path := os.path.join(folder, name)) and not name.startswith("."):
            yield from _files_in(path, depth + 1)
        else:
            yield path, not _NOT_DATA.match(name)


def partition_of(path: str) -> dict[str, str | None]:
    """The keys and values in the names of a file's folders, such as day=1, as Hive writes them."""
    found: dict[str, str | None] = {}
    while match := _PARTITION.fullmatch(os.path.basename(path := os.path.dirname(path))):
        found[unquote(match[1])] = None if match[2] == _NO_VALUE else unquote(match[2])
    return found


def edges_and_vertices(paths: list[str]) -> tuple[list[str], list[str]]:
    """Divide the files by their names into those of edges and those of vertices.

    Neo4j keeps a header in a file of its own, so a file that is named as a header comes first.
    """
    names = {path: os.path.basename(path) for path in paths}
    konect = [path for path, name in names.items() if name.startswith("out.")]
    if konect and all(re.match(r"(out|ent|rel)\.", name) for name in names.values()):
        return konect, []
    if any(path.endswith(".e") for path in paths):  # Each finds its own .v and .properties.
        stems = {path[:-2] for path in paths if path.endswith(".e")}
        paths = [p for p in paths if p.endswith(".e") or not _is_beside(p, stems)]
    paths = sorted(paths, key=lambda path: "header" not in names[path].lower())
    vertices = [p for p in paths if VERTICES.search(names[p]) and not EDGES.search(names[p])]
    edges = [path for path in paths if path not in vertices]
    is_named = any(EDGES.search(names[path]) for path in edges)
    is_plain = all(_JUST_VERTICES.match(names[path]) for path in vertices)
    return (edges, vertices) if edges and (is_named or is_plain) else (paths, [])


def _is_beside(path: str, stems: set[str]) -> bool:
    """Whether it belongs to a Graphalytics graph: its vertices, its properties or its answers."""
    return any(re.fullmatch(r"\.v|\.properties|-[A-Z]+", path.removeprefix(stem)) for stem in stems)


def could_hold_edges(path: str) -> bool:
    """Judge a file that is not read by its `path` within its folder or archive."""
    name = os.path.basename(path)
    if _ENDS_AS_EDGES.search(name):
        return not _NEVER_EDGES.fullmatch(name)
    return not (HIDDEN.search(path) or _SELDOM_EDGES.fullmatch(name))


def left_out(source: Paths, read: Collection[str]) -> list[str]:
    """The files of a source that could hold edges, and are not among those that are `read`.

    A Graphalytics or WebGraph graph comes with files that share its base name, such as its
    properties and its offsets. Those are not listed.
    """
    bases = {base for base, ending in map(os.path.splitext, read) if ending in (".e", ".graph")}
    companions = tuple(base + mark for base in bases for mark in ".-")
    unread = {path for path, _ in _entries(source)}.difference(read, bases)
    resolved = set(map(os.path.realpath, read)) if unread else set()
    return sorted(
        path
        for path in unread
        if could_hold_edges(os.path.basename(path))
        and not (path.startswith(companions) or os.path.realpath(path) in resolved)
        and os.path.exists(path)
        and os.path.getsize(path)
    )


def left_out_message(source: Paths, paths: list[str], remedy: str) -> str:
    listed = ", ".join(map(repr, paths[:_NAMED]))
    more = f" and {len(paths) - _NAMED:,} more" if len(paths) > _NAMED else ""
    verb = "is" if len(paths) == 1 else "are"
    return f"{name_of(source)}: {listed}{more} {verb} left out, and may hold edges; {remedy}"
