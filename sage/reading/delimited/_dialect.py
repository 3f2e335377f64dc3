"""How a text table is written: its delimiter, its quotes and its comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from .._options import Options
from .._plan import Dialect
from ..tables import _headers, _values
from ..tables._values import NUMBER

BLANKS = " "  # as a delimiter: any run of spaces and tabs
PREAMBLE = 20  # rows among which a header is looked for

_MARKS = "\t;|,"
_INTEGER = re.compile(r"[+-]?\d+(\.0*)?")
_FIELD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)', re.ASCII)
_TAGGED = re.compile(r"\s*[#%]+[^\s#%]")
_ENDS_WITH_BRACE = rb"(?<![^\r\n])(?=[^\r\n]*\}[ \t]*+(?![^\r\n]))"  # tried once to a line
_ATTRIBUTES = re.compile(
    _ENDS_WITH_BRACE + rb"([^\r\n]*?)([ \t,;|])(\{(?:['\"0-9][^\r\n]*)?\})[ \t]*+(?![^\r\n])"
)
_WEIGHT = re.compile(rb"(?:\{|, )'weight': (?:np\.\w+\(|Decimal\(')?([^,)}' ]+)")
_LEFT_OPEN = re.compile(r'(^|[,;|\t])"(?>[^"]++|"")*+$')
_BACKSLASHED = re.compile(rb'(?<![^\r\n \t,;|])"((?>[^"\\\r\n]++|\\.)*+)"(?![^\r\n \t,;|])')


def is_comment(line: str) -> bool:
    """Whether a line is a comment.

    A name may start with # or %, so a comment needs a space after that mark, or no second field.
    """
    return bool(re.match(r'\s*"?[#%]+(\s|$)|\s*[#%][^,;|\t]*$', line))


def is_tagged(line: str) -> bool:
    """Whether it starts as a hashtag does."""
    return bool(_TAGGED.match(line))


def is_rule(line: str) -> bool:
    """Whether it is the dashes that SQL shells and Markdown put under a header."""
    return "---" in line and not line.strip("-+:|,; \t\r")


def split(line: str, dialect: Dialect) -> list[str]:
    if dialect.delimiter == BLANKS:
        if dialect.comments != "none" and '"' not in line:
            line = without_remark(line.encode(), dialect).decode()
        if not dialect.quoting:
            return re.findall(r"\S+", line, re.ASCII)
        return [quoted.replace('""', '"') or plain for quoted, plain in _FIELD.findall(line)]
    quote = '"' if dialect.quoting else None
    try:
        reader = csv.reader(
            [line], delimiter=dialect.delimiter, skipinitialspace=True, quotechar=quote
        )
        return [field.strip() for field in next(reader)]
    except csv.Error:
        return [line]


def without_remark(text: bytes, dialect: Dialect) -> bytes:
    """Remove the comments that follow two or more fields on a line."""
    if b"#" not in text and b"%" not in text:
        return text
    start = rb"[#%]" if dialect.comments == "all" else rb"[#%](?![^ \t\r\n])"
    fields = rb"(?<![^\r\n])([ \t]*+\S++(?:[ \t]++\S++)+?)"
    return re.sub(fields + rb"[ \t]++" + start + rb"[^\r\n]*", rb"\1", text)


def mark_before_attributes(lines: Sequence[bytes]) -> str | None:
    """The delimiter, if most lines end with a dict of attributes as NetworkX writes it."""
    rows = [line for line in lines if line.strip() and not line.lstrip().startswith(b"#")]
    marks = [match[2] for row in rows or lines if (match := _ATTRIBUTES.match(row))]
    return marks[0].decode() if 2 * len(marks) > len(rows or lines) else None


def has_weights(text: bytes) -> bool:
    return bool(_WEIGHT.search(text))


def without_attributes(text: bytes, weighted: bool) -> bytes:
    """Replace each dict with its weight, or remove it. As in NetworkX, a missing weight is 1."""

    def weight(match: re.Match[bytes]) -> bytes:
        return match[1] + match[2] + (found[1] if (found := _WEIGHT.search(match[3])) else b"1")

    return _ATTRIBUTES.sub(weight if weighted else rb"\1", text)


def has_backslashes(text: bytes) -> bool:
    """Whether quotes within quotes are escaped as Spark and R's write.table do it."""
    inner = [match[1] for match in _BACKSLASHED.finditer(text)] if b'\\"' in text else []
    return any(b'"' in each.replace(b'""', b"") for each in inner)


def without_backslashes(text: bytes) -> bytes:
    def doubled(match: re.Match[bytes]) -> bytes:
        return re.sub(rb'\\(["\\])', lambda m: b'""' if m[1] == b'"' else m[1], match[0])

    return _BACKSLASHED.sub(doubled, text) if b"\\" in text else text


def records(texts: Sequence[str], quoting: bool) -> Iterator[tuple[int, str]]:
    """Numbered lines, with those that a quoted line break divides joined again."""
    odd = [quoting and text.count('"') % 2 for text in texts]
    i = 0
    while i < len(texts):
        opens = odd[i] and not is_comment(texts[i]) and _LEFT_OPEN.search(texts[i])
        last = odd.index(1, i + 1) if opens and any(odd[i + 1 : i + PREAMBLE]) else i
        yield i, "\n".join(texts[i : last + 1])
        i = last + 1


def usual_width(rows: Sequence[Sequence[str]]) -> tuple[int, float]:
    """The commonest number of fields above one, and the share of the rows that have it."""
    [(width, count)] = Counter(len(row) for row in rows if len(row) > 1).most_common(1) or [(1, 0)]
    return width, count / max(len(rows), 1)


def find_delimiter(name: str, lines: Sequence[str], dialect: Dialect, options: Options) -> str:
    rows = {
        mark: [split(line, dialect._replace(delimiter=mark)) for line in lines[-200:]]
        for mark in _MARKS + BLANKS
    }
    shares = {mark: usual_width(rows[mark])[1] for mark in rows}
    best = max(_MARKS, key=shares.__getitem__)
    later = rows[BLANKS][-len(rows[BLANKS]) // 2 :]
    if all(len(row) > 1 and all(map(_INTEGER.fullmatch, row[:2])) for row in later):
        spaced = shares["\t"] >= 0.5 and any(" " in line.strip() for line in lines[-200:])
        gapped = shares["\t"] == 1 > shares[BLANKS]  # Some cells are empty.
        return "\t" if best == "\t" and (spaced or gapped) else BLANKS
    for mark in (best, *rows) if lines else ():
        names = split(lines[0], dialect._replace(delimiter=mark))
        if shares[mark] >= 0.4 and _headers.usual_ends(names) and not _has_marks(names, mark):
            return mark
    if shares[best] < 0.4:
        return "," if options.format == "csv" else BLANKS
    for mark in rows:
        if shares[mark] == 1 and _is_rival(rows, mark, best):
            options.ledger.warn(
                f"{name}: either {best!r} or {mark!r} may divide the columns, and "
                f"{mark!r} is taken; say which with delimiter= (--delimiter)"
            )
            return mark
    return best


def _is_rival(rows: dict[str, list[list[str]]], mark: str, best: str) -> bool:
    """Whether the lines join up as edges if `mark` divides them, and not if `best` does."""
    first = rows[mark][0]
    is_padding = _has_marks(first, mark) or first[0].endswith(best)
    joins_up = _linkage(rows[mark]) > _linkage(rows[best]) == 0
    return joins_up and not is_padding and _could_be_edges(rows[mark])


def _has_marks(fields: Sequence[str], mark: str) -> bool:
    """Whether blanks have cut a line at the padding of some other delimiter."""
    return mark == BLANKS and any(field[:1] in _MARKS or field[-1:] in _MARKS for field in fields)


def _linkage(rows: Sequence[Sequence[str]]) -> int:
    """The number of ids that occur both as a source and as a target."""
    ends = [row for row in rows if len(row) > 1]
    return _values.overlap([row[0] for row in ends], [row[1] for row in ends])


def _could_be_edges(rows: Sequence[Sequence[str]]) -> bool:
    return all(len(row) == 2 or (len(row) == 3 and NUMBER.fullmatch(row[2])) for row in rows)
