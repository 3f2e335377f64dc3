"""Telling whether a source is a WebGraph graph, which is two files with one base name."""

import os
import re

from ..._errors import FormatError, file_errors
from .._options import Options
from .._source import HEAD, Shard
from ..packed._folders import Paths, name_of, shards
from . import _properties

GRAPH, PROPERTIES = ENDINGS = ".graph", ".properties"
OFFSETS = ".offsets"

_OWN_KEYS = {"graphclass", "windowsize", "minintervallength"}  # no other program's file has these
_SAMPLE = 4096  # This many characters tell text from bits with near certainty.
# In text in a Western code page, a smaller share of the characters than this is not printable as
# UTF-8. In a stream of bits, about half are not.
_ODD_SHARE = 0.1
_METIS_HEADER = rb"(?>\s*[%#][^\r\n]*+)*+\s*\d+[ \t]+\d+[ \t\d]*[\r\n]"


def base_name(source: Paths, options: Options) -> str | None:
    """The base name of the WebGraph graph that a source stands for, or None if there is none.

    The source may be either file, their base name, or a folder or a glob with one such pair.
    """
    if options.format not in (None, "webgraph"):
        return None
    parts = [os.path.splitext(each) for each in shards(source)]
    name = name_of(source)
    if not os.path.lexists(name) and os.path.exists(name + PROPERTIES):
        return name
    bases = {base for base, ending in parts if _is_of_a_pair(base, ending, options)}
    if len(bases) > 1:
        raise FormatError(f"{name} has {len(bases)} WebGraph graphs; name one, as {min(bases)}")
    return bases.pop() if bases else name if options.format else None


def _is_of_a_pair(base: str, ending: str, options: Options) -> bool:
    if ending not in ENDINGS or options.format:
        return ending in ENDINGS
    if not os.path.isfile(base + PROPERTIES):
        return False
    if ending == GRAPH and _starts_as_metis(base + GRAPH):
        return False
    return bool(_OWN_KEYS & _properties.entries_of(base + PROPERTIES).keys())


def _starts_as_metis(name: str) -> bool:
    with file_errors("read", name), open(name, "rb") as file:
        return bool(re.match(_METIS_HEADER, file.read(HEAD)))


def refuse_if_bits(shard: Shard) -> None:
    """Refuse a binary .graph file that has no properties, so that it is not read as METIS."""
    text = shard.raw_head.decode(shard.encoding or "utf-8", "replace")
    sample = re.sub(r"(?m)^[%#].*", "", text)[:_SAMPLE]
    odd = sum(each == "\ufffd" or not (each.isprintable() or each.isspace()) for each in sample)
    allowed = 0 if shard.encoding else _ODD_SHARE * len(sample)  # most bits are valid as UTF-16
    if odd <= allowed or re.match(_METIS_HEADER, text.lstrip("\ufeff").encode()):
        return
    base = shard.name[: shard.name.lower().rindex(GRAPH)]
    need = f"{base}{PROPERTIES} beside it"
    if not shard.is_plain_file:
        need = f"to be uncompressed, and to have {need}"
    elif os.path.exists(base + PROPERTIES):
        _properties.read(base + PROPERTIES)  # which says what that file lacks
    raise FormatError(f"{shard.name} is not text, as METIS is. A WebGraph file needs {need}")
