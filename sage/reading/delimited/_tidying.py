"""Blocks of a table's text: making them fit for pyarrow, and finding lines and quotes in them."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .. import _parse
from .._plan import Dialect
from ._dialect import BLANKS, without_remark

_START = rb"(?<![^\r\n])"  # of a line, whichever way the lines end
_QUOTED = rb'"(?>[^"]++|"")*+"'
_SPACES_TO_TABS = bytes.maketrans(b" ", b"\t")
_SHORT = 1 << 12  # bytes, below which a call to NumPy costs more than it saves


def _where(text: bytes, character: str) -> NDArray[np.bool_]:
    """Mark each place of a character. NumPy scans a block faster than the methods of bytes do."""
    return np.equal(np.frombuffer(text, np.uint8), ord(character))


def count_lines(text: bytes) -> int:
    lone_returns = text.count(b"\r") - text.count(b"\r\n") if b"\r" in text else 0
    feeds = np.count_nonzero(_where(text, "\n")) if len(text) > _SHORT else text.count(b"\n")
    return int(feeds) + lone_returns


def _matches(text: bytes, pattern: str) -> bool:
    """Search with Arrow's regular expressions, which are much faster on a block than Python's."""
    return bool(pc.match_substring_regex(pa.array([text], pa.large_binary()), pattern)[0].as_py())


def _escaped(mark: str) -> str:
    return f"\\x{ord(mark):02x}"


def ends_in_quotes(text: bytes, dialect: Dialect) -> bool:
    if np.count_nonzero(_where(text, '"')) % 2 == 0:
        return False
    marks = rb" \t" if dialect.delimiter == BLANKS else _escaped(dialect.delimiter).encode()
    return not all(re.findall(rb"(?:^|[\r\n" + marks + rb'])[ \t]*"(?>[^"]++|"")*+("?)', text))


def is_well_quoted(text: bytes, mark: str) -> bool:
    """Whether every field that starts with a quote ends with the quote that closes it."""
    if _parse.quotes_pair_off(text, ord(mark)):
        return True
    ends = rf"{_escaped(mark)}\r\n"
    field = rf'(?:"(?:[^"]|"")*"[ \t]*|[^"{ends}][^{ends}]*)?'
    comment = r"[#%][^\r\n]*"
    return _matches(text, rf"^(?:(?:{field}|{comment})[{ends}])*$")


def has_needless_quotes(text: bytes) -> bool:
    """Whether the first two tab-separated columns have a plain word in quotes, and a bare field."""
    start = r"(?m)^(?:[^\t\r\n]*\t)?"
    quoted, bare = r'"\w+"', r'[^"\t\r\n]+'
    return all(_matches(text, rf"{start}{word}[\t\r\n]") for word in (bare, quoted))


def bare_words(text: bytes, mark: str, words: Sequence[str]) -> list[str]:
    """Those of the words that make up a whole field, without quotes."""
    ends = rf"[{_escaped(mark)}\r\n]"

    def found(some: Sequence[str]) -> bool:
        return _matches(text, rf"(?:^|{ends}) *(?:{'|'.join(map(re.escape, some))}) *{ends}")

    return [word for word in words if found([word])] if words and found(words) else []


def tidy(text: bytes, dialect: Dialect, width: int | None) -> bytes:
    """Make each run of blanks between fields one tab, and drop the blanks before an opening quote.

    Every line keeps its number. With a `width`, the fields after that many are dropped too.
    """
    has_quotes = dialect.quoting and b'"' in text
    if dialect.delimiter != BLANKS:
        if not (has_quotes and dialect.trim and b" " in text):
            return text
        if not (_where(text, " ")[:-1] & _where(text, '"')[1:]).any():
            return text
        mark = _escaped(dialect.delimiter).encode()
        return re.sub(rb"(^|[\r\n" + mark + rb"]) *(" + _QUOTED + rb")", rb"\1\2", text)
    if dialect.comments != "none" and (b"#" in text or b"%" in text):
        start = rb"[#%]" if dialect.comments == "all" else rb"[#%]+(?![^ \t\r\n])"
        comment = _START + rb"[ \t]*" + start + rb"[^\r\n]*"
        if has_quotes:
            text = re.sub(comment + rb"|((?<!\S)" + _QUOTED + rb")", rb"\1 ", text)
        else:
            text = without_remark(re.sub(comment, b" ", text), dialect)
    if has_quotes:
        pattern = rb"((?<!\S)" + _QUOTED + rb")|(" + _START + rb"[ \t]+|[ \t]++(?=[\r\n]))|[ \t]+"
        text = re.sub(pattern, lambda match: match[1] or (b"" if match[2] else b"\t"), text)
    else:
        text = text.translate(_SPACES_TO_TABS)
        if _matches(text, r"^\t|[\t\r\n]\t|\t[\r\n]"):
            text = re.sub(_START + rb"\t+|\t++(?=[\r\n])|(?<=\t)\t+", b"", text)
    if width is None:
        return text
    field = rb"(?:" + _QUOTED + rb"|[^\t\r\n]++)" if has_quotes else rb"[^\t\r\n]++"
    return re.sub(_START + b"(" + rb"\t".join([field] * width) + rb")\t[^\r\n]*", rb"\1", text)


def lines_of_rows(
    text: bytes, mark: str, has_quotes: bool, refused: Collection[bytes]
) -> tuple[list[int], dict[bytes, list[int]]]:
    """The line, from 1, on which each row starts; and the lines of each refused record."""
    ends = _escaped(mark).encode()
    field = rb"(?:" + _QUOTED + rb")?[^\r\n" + ends + rb"]*+"
    record = field + rb"(?>" + ends + field + rb")*+" if has_quotes else rb"[^\r\n]*+"
    rows, others, line = list[int](), dict[bytes, list[int]](), 1
    for found in re.findall(b"(" + record + rb")(?:\r\n|\r|\n)", text):
        if found in refused:
            others.setdefault(found, []).append(line)
        elif found:
            rows.append(line)
        line += 1 + (count_lines(found) if has_quotes else 0)
    return rows or [1], others
