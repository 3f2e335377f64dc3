"""Which files a source stands for, and which of them list edges and which vertices."""

import glob
import os
import re
from collections.abc import Iterator
from urllib.parse import unquote

from .._arguments import PathLike
from .._errors import FormatError, InputError, MissingFileError, file_errors

_NOT_DATA = re.compile(r"[._]|(readme|license|meta)\b", re.IGNORECASE)
VERTICES = re.compile(r"(?<![a-z])(nodes?|vertices|vertex)(?![a-z])|\.v$", re.IGNORECASE)
_JUST_VERTICES = re.compile(r"(nodes|vertices)\.[a-z]", re.IGNORECASE)
EDGES = re.compile(
    r"(?<![a-z])(edge|link|relationship|rel|arc|pair)(s|list)?(?![a-z])|\.e$", re.IGNORECASE
)
_PARTITION = re.compile(r"([^=]+)=(.*)", re.DOTALL)
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_DEEPEST = 32  # levels of partitions, beyond which a link must be leading in a circle


def shards(source: PathLike) -> list[str]:
    """One file; or a folder's or a glob's, but for hidden ones and the likes of _SUCCESS."""
    if not isinstance(source, str | os.PathLike) or "\0" in os.fsdecode(source):
        raise InputError(
            f"the source must be a path, not {source!r:.60}; Graph.from_pandas and its like "
            "read what is in memory"
        )
    name = os.fspath(source)
    if os.path.isdir(name):
        found = list(_files_in(name, 0))
    elif not os.path.lexists(name) and re.search(r"[*?[]", name):
        matches = glob.glob(name, recursive=True)
        found = [x for m in matches for x in (_files_in(m, 1) if _is_partition(m) else [m])]
        found = list({each for each in found if "**" not in name or not os.path.isdir(each)})
    else:
        return [name]
    if not found:
        raise MissingFileError(2, f"cannot read {name}: it has no files", name)
    return sorted(found)


def _is_partition(path: str) -> bool:
    return bool(_PARTITION.fullmatch(os.path.basename(path))) and os.path.isdir(path)


def _files_in(folder: str, depth: int) -> Iterator[str]:
    if depth > _DEEPEST:
        raise FormatError(f"{folder} is more than {_DEEPEST} partitions deep")
    with file_errors("read", folder):
        names = os.listdir(folder)
    for name in names:
        if _is_partition(path := os.path.join(folder, name)) and not name.startswith("."):
            yield from _files_in(path, depth + 1)
        elif not _NOT_DATA.match(name):
            yield path


def partition_of(path: str) -> dict[str, str | None]:
    """The keys and values that the folders just above a file have for names."""
    found: dict[str, str | None] = {}
    while match := _PARTITION.fullmatch(os.path.basename(path := os.path.dirname(path))):
        found[unquote(match[1])] = None if match[2] == _NO_VALUE else unquote(match[2])
    return found


def edges_and_vertices(paths: list[str]) -> tuple[list[str], list[str]]:
    """By their names. A file that holds just a header, as Neo4j takes one, comes first."""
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
