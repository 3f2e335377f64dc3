"""Working out a table's shape from its first lines: the delimiter, the header and the columns."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ..._errors import FormatError, InputError, InputWarning
from ...storage.builder._columns import Columns, choose_columns, names_ends
from .._options import Options
from .._source import Shard

BLANKS = " "  # as a delimiter: any run of spaces and tabs
_INTEGER = re.compile(r"[+-]?\d+(\.0*)?")
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?")
_KONECT = re.compile(rb"\s*%\s*(sym|asym|bip)\s+\w+")
_FIELD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_PREAMBLE = 20  # rows among which a header is looked for


@dataclass
class Layout:
    delimiter: str
    skip: int  # lines before the first edge
    width: int  # 0 where whatever follows the ids is ignored
    columns: Columns
    rows: list[list[str]]  # a sample of the edges
    comments: bytes
    quoted: bool

    @property
    def konect(self) -> bytes:
        match = _KONECT.match(self.comments)
        return match[1] if match else b""

    @property
    def directed(self) -> bool:
        snap = re.search(rb'^\s*"?#\s*directed\b', self.comments, re.IGNORECASE | re.MULTILINE)
        return self.konect == b"asym" or bool(snap)

    @property
    def is_plain(self) -> bool:
        """Whether it is two integers and perhaps a weight, which the parallel parser reads."""
        first = self.rows[0] if self.rows else ["0", "0"]
        in_order = (
            self.columns in ((0, 1, None), (0, 1, 2)) and b"# ids: string" not in self.comments
        )
        integers = len(first) < 2 or all(re.fullmatch(r"[+-]?\d+", field) for field in first[:2])
        commas = self.columns.weight and any("," in row[2] for row in self.rows if row[2:])
        return self.delimiter == BLANKS and in_order and integers and not (commas or self.quoted)


def is_comment(line: str) -> bool:
    """A name may start with # or %, so a comment needs a space after it, or no second field."""
    return bool(re.match(r'\s*"?[#%]+(\s|$)|\s*[#%][^,;|\t]*$', line))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        bare = line if '"' in line else re.sub(r"\s[#%](\s.*)?$|(?<=\d)\s+[#%].*", "", line)
        return [quoted or plain for quoted, plain in _FIELD.findall(bare)]
    try:
        return [
            field.strip()
            for field in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def _delimiter(lines: list[str], options: Options) -> str:
    if options.delimiter is not None or options.format in ("tsv", "edge-list"):
        return options.delimiter or ("\t" if options.format == "tsv" else BLANKS)
    sample = lines[-200:]

    def share(delimiter: str) -> float:
        widths = Counter(len(_split(line, delimiter)) for line in sample)
        widths.pop(1, None)
        return max(widths.values(), default=0) / max(len(sample), 1)

    def numeric(delimiter: str) -> bool:
        rows = [
            [field for field in _split(line, delimiter) if field]
            for line in sample[-len(sample) // 2 :]
        ]
        return all(len(row) > 1 and all(map(_INTEGER.fullmatch, row[:2])) for row in rows)

    shares = {delimiter: share(delimiter) for delimiter in "\t;|,"}
    best = max(shares, key=shares.__getitem__)
    if numeric(BLANKS) and not (
        best == "\t" and shares[best] >= 0.5 and any(" " in line.strip() for line in sample)
    ):
        return BLANKS
    return best if shares[best] >= 0.4 else "," if options.format == "csv" else BLANKS


def _records(texts: list[str]) -> Iterator[tuple[int, str]]:
    """Numbered lines, with those that a quoted line break divides joined again."""
    odd = [text.count('"') % 2 for text in texts]
    i = 0
    while i < len(texts):
        opens = odd[i] and not is_comment(texts[i]) and re.search(r'(^|[,;|\t])"[^"]*$', texts[i])
        last = odd.index(1, i + 1) if opens and any(odd[i + 1 : i + _PREAMBLE]) else i
        yield i, "\n".join(texts[i : last + 1])
        i = last + 1


def _has_number(fields: list[str]) -> bool:
    return any(map(_NUMBER.fullmatch, fields))


def find_layout(shard: Shard, options: Options) -> Layout:
    texts = [line.decode(errors="replace") for line in shard.lines()[:2000]]
    if any(re.search(r"[\0-\x08\x0e-\x19]", text) for text in texts[:_PREAMBLE]):
        raise FormatError(
            f"{shard.name} is binary data of no format that Sage knows, or is truncated"
        )
    stated = re.fullmatch(r"sep=(.)", texts[0].strip('"')) if texts else None
    lines = {
        i: text
        for i, text in _records(texts)
        if text.strip(" \t,;|") and not is_comment(text) and not (stated and i == 0)
    }
    delimiter = stated[1] if stated else _delimiter(list(lines.values()), options)
    rows = {i: fields for i, text in lines.items() if any(fields := _split(text, delimiter))}
    if (
        delimiter == BLANKS
        and sum(_has_number(fields[:1]) for fields in rows.values()) > len(rows) / 2
    ):
        rows = {i: fields for i, fields in rows.items() if fields[0][:1] not in "#%"}
    at, header = _find_header(shard.name, rows, options, delimiter)
    data = {i: fields for i, fields in rows.items() if i > at}
    skip = next(iter(data), at + 1)
    comments = b"\n".join(shard.lines()[: skip if data else None])
    if header is None and options.header is None:  # SNAP names its columns in its last comment
        named = (
            _split(re.sub(r'^(\s*"?)[#%]+\s*', r"\1", text), delimiter)
            for text in reversed(texts[:skip])
        )
        header = next((fields for fields in named if names_ends(fields, strictly=True)), None)
    if titles := [i + 1 for i in rows if i < at] + [at + 1] * (header is None and at >= 0):
        warnings.warn(
            f"{shard.name}: line {', '.join(map(str, titles))} is taken for a title",
            InputWarning,
            stacklevel=2,
        )
    sample = list(data.values())
    width = len(sample[0]) if sample else len(header or "12")
    try:
        blank = [
            column
            for column in range(width)
            if sample and not any(row[column:] and row[column] for row in sample)
        ]
        columns = choose_columns(header, width, options.columns, options.weighted, blank)
    except InputError as error:
        raise FormatError(f"{shard.name}, line {skip + (header is None)}: {error}") from None
    quoted = bool(data) and texts[skip].lstrip().startswith('"')
    layout = Layout(delimiter, skip, width, columns, sample, comments, quoted)
    if (
        header is None
        and not (options.columns or layout.konect)
        and options.weighted is None
        and width - len(blank) > 3
    ):
        raise FormatError(
            f"{shard.name}, line {skip + 1}: expected 3 columns, found {width}, and no header; "
            "say which to read with columns= (--columns), "
            "or weighted=True or False (--weighted, --unweighted)"
        )
    if options.weighted is False and layout.is_plain:
        layout.width = 0
    return layout


def _find_header(
    name: str, rows: dict[int, list[str]], options: Options, delimiter: str
) -> tuple[int, list[str] | None]:
    """The last line that is not an edge, or -1; and its fields, if it is a header."""
    order, wanted = list(rows), [each for each in options.columns or () if isinstance(each, str)]
    if options.header is False or not order:
        return -1, None
    for i in order[:_PREAMBLE]:
        folded = {field.casefold() for field in rows[i]}
        if all(each.casefold() in folded for each in wanted) if wanted else names_ends(rows[i]):
            return i, rows[i]
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    body = [rows[i] for i in order[len(order) // 2 :] if len(rows[i]) == width]
    numeric = [c for c in range(width) if body and all(_NUMBER.fullmatch(row[c]) for row in body)]
    at = -1
    for i in order[:_PREAMBLE]:
        fields = rows[i]
        words = bool(numeric) and not any(
            fields[c:] and _NUMBER.fullmatch(fields[c]) for c in numeric
        )
        lone = delimiter != BLANKS and sum(map(bool, fields)) == 1 < width
        if _has_number(fields[:1]) or not (words or lone) or i == order[-1]:
            break
        at = i
    if at >= 0 and len(rows[at]) == width and sum(map(bool, rows[at])) > 1:
        return at, rows[at]
    first, *rest = [i for i in order if i > at]
    if options.header or wanted:
        return first, rows[first]
    seen = {field for i in rest for field in rows[i][:2]}
    if delimiter != BLANKS and not _has_number(rows[first]) and not seen & set(rows[first][:2]):
        raise FormatError(
            f"{name}, line {first + 1}: "
            f"{', '.join(rows[first])[:60]!r} may be a header or an edge; "
            "say which with header=True or False (--header, --no-header)"
        )
    return at, None
