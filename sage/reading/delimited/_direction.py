"""The comment by which an edge list says that it is directed.

It usually comes first. In a file for GAP it comes last, because GAP's reader stops at a comment.
"""

import re

from .._options import Options
from .._source import Shard

CLOSING_NOTE = b"# The graph above is directed\n"
_WRITTEN_LINE = re.compile(rb"-?\d+\t-?\d+[\t\r\n]")  # as Sage writes one; others use spaces


def is_stated(shard: Shard, comments: str, options: Options) -> bool:
    """Whether the file says so, in the `comments` that start it or in a note that closes it."""
    if re.search(r'(?im)^\s*"?#\s*directed\b', comments):
        return True
    may_unpack_twice = (
        options.directed is None
        and re.search(r"\.w?el\b", shard.name) is not None
        and _WRITTEN_LINE.match(shard.head) is not None
    )
    return CLOSING_NOTE.rstrip() in shard.tail(may_unpack_twice)


def note_if_missed(name: str, block: bytearray, size: int, options: Options) -> None:
    """Warn of a note in a file that is being read as undirected, as one from a pipe may be."""
    start = block.find(b"#", 0, size)
    if options.directed is None and start >= 0 and block.find(CLOSING_NOTE[:-1], start, size) >= 0:
        options.ledger.warn(
            f"{name} says that it is directed, but too late for that to be followed; "
            "read it with directed=True (--directed)",
            "direction",
        )
