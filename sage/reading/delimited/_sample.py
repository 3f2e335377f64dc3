"""Finding the dialect of a text table from its first lines, and splitting those into fields."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..._errors import FormatError
from .._options import Options
from .._plan import Dialect, Plan
from .._source import Shard
from ..tables import _headers
from ..tables._table import SAMPLE
from ..tables._values import NUMBER
from . import _dialect
from ._dialect import BLANKS, PREAMBLE

_TNTP = re.compile(rb"(?s)\s*<NUMBER OF .*?<END OF METADATA>(\s*~[^\n]*)*")  # a road network's top


@dataclass
class Sample:
    dialect: Dialect
    texts: list[str]  # every line
    rows: dict[int, list[str]]  # by line, without the comments and the blank ones

    @property
    def is_spaced(self) -> bool:
        """Whether bare spaces divide the columns."""
        has_tabs = any("\t" in self.texts[i] for i in self.rows)
        return self.dialect.delimiter == BLANKS and not has_tabs

    def is_quoted(self, line: int) -> bool:
        return self.dialect.quoting and line in self.rows and self.texts[line].lstrip()[:1] == '"'

    def comments(self, skip: int) -> str:
        return "\n".join(self.texts[:skip] if self.rows else self.texts)


def take_sample(shard: Shard, options: Options) -> Sample:
    raw = shard.lines()[:SAMPLE]
    if any(re.search(rb"[\0-\x08\x0e-\x19]", line) for line in raw[:PREAMBLE]):
        raise FormatError(
            f"{shard.name} is binary data of no format that Sage knows, or is truncated"
        )
    mark = _dialect.mark_before_attributes(raw) if options.columns is None else None
    text, attributes = b"\n".join(raw), mark is not None
    quoting = not attributes if options.quoting is None else bool(options.quoting)
    dialect = Dialect(
        BLANKS,
        quoting,
        backslashes=quoting and _dialect.has_backslashes(text),
        comments={None: "spaced", True: "all", False: "none"}[options.comments],
        trim=options.trim is not False,
        encoding=shard.encoding or "utf-8",
        attributes=attributes,
    )
    if attributes:
        text = _dialect.without_attributes(text, _dialect.has_weights(text))
    if dialect.backslashes:
        text = _dialect.without_backslashes(text)
    if tntp := _TNTP.match(text):
        text = b"\n" * tntp[0].count(b"\n") + text[tntp.end() :]
    texts = text.decode(errors="replace").split("\n")
    stated = re.fullmatch(r"sep=([\t -~])", texts[0].strip('"'))
    records = {
        i: record
        for i, record in _dialect.records(texts, quoting)
        if record.strip(" \t,;|") and not (stated and i == 0)
    }
    lines = {i: record for i, record in records.items() if not _is_comment(record, dialect)}
    said = options.delimiter or {"tsv": "\t", "edge-list": BLANKS}.get(options.format or "")
    delimiter = (
        said
        or (stated and stated[1])
        or mark
        or _earlier_delimiter(list(lines.values()), options.first)
        or _dialect.find_delimiter(shard.name, list(lines.values()), dialect, options)
    )
    dialect = dialect._replace(delimiter=delimiter)
    if delimiter == BLANKS and options.comments is None:
        if _are_numbers(lines.values()):
            dialect = dialect._replace(comments="all")
            lines = {i: line for i, line in lines.items() if not _is_comment(line, dialect)}
        else:
            lines |= _hashtag_rows(shard.name, records, lines, dialect, options)
    split = {i: _dialect.split(lines[i], dialect) for i in sorted(lines)}
    return Sample(dialect, texts, {i: fields for i, fields in split.items() if any(fields)})


def _are_numbers(lines: Iterable[str]) -> bool:
    """Whether most of the first two fields of the lines are numbers."""
    ends = [field.strip('"') for line in lines for field in line.split()[:2]]
    return 2 * sum(bool(NUMBER.fullmatch(end)) for end in ends) > len(ends)


def _is_comment(line: str, dialect: Dialect) -> bool:
    if dialect.comments == "all":
        return line.lstrip()[:1] in ("#", "%") or _dialect.is_comment(line)
    return dialect.comments == "spaced" and _dialect.is_comment(line)


def _earlier_delimiter(lines: list[str], first: Plan | None) -> str | None:
    if first is None or first.dialect is None or first.dialect.delimiter == BLANKS:
        return None
    rows = [_dialect.split(line, first.dialect) for line in lines[:PREAMBLE]]
    return first.dialect.delimiter if _dialect.usual_width(rows)[1] > 0.5 else None


def _hashtag_rows(
    name: str, records: dict[int, str], lines: dict[int, str], dialect: Dialect, options: Options
) -> dict[int, str]:
    """In a table of names, the lines that start with # or % and yet are edges."""
    tagged = [i for i, line in records.items() if i not in lines and _dialect.is_tagged(line)]
    if not tagged:
        return {}
    rows = {i: _dialect.split(line, dialect) for i, line in records.items()}
    width = _dialect.usual_width([rows[i] for i in lines or tagged])[0]
    fitting = [
        i for i in tagged if len(rows[i]) == width and all(map(NUMBER.fullmatch, rows[i][2:3]))
    ]
    if dialect.attributes or any(
        _dialect.is_tagged("".join(rows[i][1:2])) for i in (*lines, *fitting)
    ):
        return {i: records[i] for i in fitting}
    top = min(lines, default=len(records))
    if doubted := [i for i in fitting if i > top or not _headers.usual_ends(rows[i])]:
        options.ledger.warn(
            f"{name}, line {doubted[0] + 1}: {records[doubted[0]][:60]!r} is read as "
            f"{'an edge' if doubted[0] > top else 'a comment'}, though it may be either; "
            "say which with comments=True or False (--comments, --no-comments)"
        )
    return {i: records[i] for i in fitting if i > top}
