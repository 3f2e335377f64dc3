"""A folder that has `vertices` and `edges` in it, as Common Crawl publishes its graphs."""

import os
import re
from contextlib import ExitStack
from typing import NamedTuple

from ..._errors import FormatError, file_errors
from .._options import Options
from .._source import open_shard
from ..packed._folders import Paths, shards

FORMAT = "common-crawl"

_PART = re.compile(r"(.*[-_.])?(vertices|edges)(\.txt)?(\.(gz|bz2|xz|zstd?|lz4))?")
_LINE = re.compile(rb"\d+\t[^\t ]+(\t\d+)?")  # an id, a name, and perhaps a count of hosts
_HOST = re.compile(rb"\d+\t[a-z][a-z0-9-]*\.[^\t ]")  # It is reversed, as in org.example.
# The ranks, lists of parts, statistics and WebGraph files that are published beside the text.
BESIDE = re.compile(r"-ranks\.|\.paths\b|\.(graph|properties|offsets|obl|ef|dcf|stats)$|degree")


class Layout(NamedTuple):
    entries: list[str]  # of the folder
    edges: list[str]
    vertices: list[str]
    has_names: bool


def layout(source: Paths, options: Options) -> Layout | None:
    """None if the source is not such a folder, or can be read as any other folder of files is."""
    found = _pair_in(source)
    if found is not None:
        edges, vertices = map(shards, found)
        is_open = options.names is None and options.vertices is None and options.ids != "integer"
        is_seen = is_open and options.format is None and _lists_hosts(vertices, options)
        if (has_names := is_seen or options.format == FORMAT) or os.path.isdir(found[0]):
            return Layout(list(found), edges, vertices, has_names)
    if options.format == FORMAT:
        raise FormatError(
            f"{source} is not a folder with one `vertices` and one `edges`, which are files or "
            "folders of parts, as Common Crawl's host and domain graphs have"
        )
    return None


def _pair_in(source: Paths) -> tuple[str, str] | None:
    if not isinstance(source, str | os.PathLike) or not os.path.isdir(source):
        return None
    with file_errors("read", source):
        names = [name for name in os.listdir(source) if not name.startswith(".")]
    parts = sorted((match[2], name) for name in names if (match := _PART.fullmatch(name)))
    if [kind for kind, _ in parts] != ["edges", "vertices"]:
        return None
    return os.path.join(source, parts[0][1]), os.path.join(source, parts[1][1])


def _lists_hosts(paths: list[str], options: Options) -> bool:
    for path in paths:
        with ExitStack() as stack:
            lines = [line for line in open_shard(path, Options(), stack).lines() if line.strip()]
        if lines:
            is_named = bool(_LINE.fullmatch(lines[0]))
            are_hosts = 2 * sum(bool(_HOST.match(line)) for line in lines) > len(lines)
            names = {b"".join(line.split(b"\t")[1:2]) for line in lines}
            are_words = len(names) == len(lines) and min(names)[:1].isalpha()
            if is_named and are_words and not are_hosts:
                options.ledger.warn(
                    f"the second column of {path} is left out; if it holds the vertices' names, "
                    f"format='{FORMAT}' (--format {FORMAT}) makes them the ids"
                )
            return is_named and are_hosts
    return False
