"""From the sample of a text file to a Table: its title, its header, its width and its rows."""

import functools
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...storage._contents import Batch
from .._options import Options
from .._plan import Dialect, Plan
from .._source import Shard
from ..packed._folders import partition_of
from ..tables import _headers, _values
from ..tables._table import SAMPLE, Part, Table
from ..tables._values import NUMBER
from . import _dialect, _direction, _edge_list
from ._dialect import BLANKS, PREAMBLE
from ._header import Finder
from ._sample import Sample

_LONGEST_COMMENTED = 6  # A comment of more words is a sentence, and not a header.
_RULED_WITHIN = 3  # rows: the top of a box, the header, and the rule under it
_SOME_EDGES = 10  # With fewer, the first may well look like their count by chance.
_NATURAL = re.compile(r"[0-9]{1,18}")
_INTEGER = re.compile(r"[+-]?\d+")


class _Top(NamedTuple):
    """What comes before a table's rows."""

    header: list[str] | None  # as its line has it
    names: list[str] | None  # of the columns, which a comment may give
    at: int  # the last line that is a title or the header, or -1
    end: int  # the line after that, and after any rule


def _underlined(sample: Sample) -> _Top | None:
    for at, below in itertools.pairwise(itertools.islice(sample.rows, _RULED_WITHIN)):
        if _dialect.is_rule(sample.texts[below]) and len(header := sample.rows[at]) > 1:
            return _Top(header, header, at, below + 1)
    return None


def _counted(name: str, sample: Sample, options: Options) -> _Top | None:
    """A lone number above rows of numbers counts those rows, or their vertices."""
    (at, first), *rest = sample.rows.items() or [(0, [])]
    rows = [row for _, row in rest]
    if len(first) != 1 or not re.fullmatch(r"[1-9][0-9]{0,17}", first[0]) or options.header:
        return None
    if {len(row) for row in rows} not in ({2}, {3}) or not all(row[0].isdigit() for row in rows):
        return None
    ids = {field for row in rows for field in row[:2]}
    if int(first[0]) != len(rows) or ids <= set(map(str, range(len(rows)))):
        options.ledger.warn(
            f"{name}: line {at + 1} is taken for a count, and the other lines for edges; if each "
            "lists a vertex's successors, pass format='graph-txt' (--format graph-txt)"
        )
    return _Top(None, None, -1, at + 1)


def _sized(name: str, sample: Sample, options: Options) -> _Top | None:
    """The first line or two may count the vertices and the edges, if the rest bears both out."""
    lines, rows = list(sample.rows), list(sample.rows.values())
    taken = 2 if [len(row) for row in rows[:2]] == [1, 1] else 1
    top, rows = [x for row in rows[:taken] for x in row], rows[taken:]
    ids = [x for row in rows for x in row[:2]]
    if len(top) != 2 or len(rows) < _SOME_EDGES or not all(map(_NATURAL.fullmatch, top + ids)):
        return None
    (n, m), is_cut = map(int, top), len(rows) > SAMPLE // 2
    if max(map(int, ids)) > n or not (m == len(rows) or (is_cut and m > max(n, len(rows)))):
        return None
    if taken == 2 or len(rows[0]) > 2:
        return _Top(None, None, -1, lines[taken])
    options.ledger.warn(
        f"{name}: the first line is read as an edge, but {n} and {m} may be the numbers of "
        "vertices and edges; header=True (--header) leaves it out"
    )
    return None


def _top(name: str, sample: Sample, options: Options, edges: Plan | None) -> _Top:
    dialect, rows = sample.dialect, sample.rows
    if options.header is not False and (top := _underlined(sample)):
        return top
    if edges is None and options.header is None and (top := _sized(name, sample, options)):
        return top
    if edges is None and not options.ledger.skips and (top := _counted(name, sample, options)):
        return top
    quoted = set(filter(sample.is_quoted, rows))
    finder = Finder(name, rows, dialect.delimiter, options, quoted, sample.is_spaced)
    if edges is not None:
        at, header = finder.of_vertices(edges)
    elif dialect.attributes and not options.header:
        at, header = -1, None
    else:
        at, header = finder.of_edges(options.first)
    names = header
    if header is not None and edges is None and finder.lacks_row_names(at):
        names = ["", *header]
    elif header is None and options.header is None:
        first_row = next((i for i in rows if i > at), at + 1)
        names = _commented_header(sample.texts[:first_row], dialect, finder.width)
    return _Top(header, names, at, at + 1 + "".join(header or ()).count("\n"))


def _note_titles(name: str, sample: Sample, top: _Top, options: Options) -> None:
    above = [i for i in sample.rows if i < top.at + (top.header is None)]
    if titles := [str(i + 1) for i in above if not _dialect.is_rule(sample.texts[i])]:
        options.ledger.warn(f"{name}: line {', '.join(titles)} is taken for a title")


def text_table(shard: Shard, options: Options, sample: Sample, edges: Plan | None = None) -> Table:
    """The file as a table. If the plan of the `edges` is given, it is a table of their vertices."""
    dialect, top = sample.dialect, _top(shard.name, sample, options, edges)
    _note_titles(shard.name, sample, top, options)
    data = [fields for i, fields in sample.rows.items() if i >= top.end]
    skip = next((i for i in sample.rows if i >= top.end), top.end)
    first_line, comments = (skip if top.header is None else top.at) + 1, sample.comments(skip)
    width = _width(data, top.names, options)
    if dialect.attributes:
        width = 2 + any(map(_dialect.has_weights, shard.lines()[:SAMPLE]))
    elif edges is not None and top.names is None and dialect.delimiter == BLANKS:
        width = 1
    are_strings = "# ids: string" in comments
    starts_plainly = dialect.delimiter == BLANKS and not (are_strings or sample.is_quoted(skip))
    is_plain = starts_plainly and all(_INTEGER.fullmatch(x) for row in data[:1] for x in row[:2])
    if is_plain and not sample.is_spaced and options.ids == "auto" and edges is None:
        _note_zeros(shard.name, data, options)
    if top.header is not None and dialect.delimiter != BLANKS:  # What follows is never a title.
        skip = top.end
    column = functools.cache(lambda at: [row[at] if at < len(row) else "" for row in data])

    def parts(plan: Plan) -> Iterator[Part | Batch]:
        columns = plan.columns
        in_order = columns in ((0, 1, None, None), (0, 1, 2, None))
        is_fast = is_plain and in_order and not dialect.attributes and options.ids != "string"
        is_ragged = (is_plain and in_order and options.weighted is False) or width == 1
        if is_ragged and columns is not None and dialect.delimiter == BLANKS:
            return _edge_list.parts(shard, plan, options, min(width, 2), is_fast, is_ragged=True)
        return _edge_list.parts(shard, plan, options, width, is_fast, top.header)

    names = "string" if are_strings else "padded" if is_plain else "auto"
    return Table(
        shard.name,
        options.format or {BLANKS: "edge-list", "\t": "tsv"}.get(dialect.delimiter, "csv"),
        top.names,
        width,
        column,
        parts,
        lambda at: "auto" if names == "padded" and at > 1 else names,
        directed=_direction.is_stated(shard, comments, options),
        dialect=dialect._replace(skip=skip),
        is_text=not are_strings,
        is_numeric=is_plain and top.header is None,
        is_fixed=dialect.attributes,
        unit="line",
        first_line=first_line,
        partition=partition_of(shard.name),
    )


def _commented_header(texts: list[str], dialect: Dialect, width: int) -> list[str] | None:
    """The names of the columns, if a comment gives them, as SNAP's last comment does.

    An ordinary sentence may also contain "from" and "to", so the comment must fit the table.
    """
    for text in reversed(texts):
        fields = _dialect.split(re.sub(r'^(\s*"?)[#%]+\s*', r"\1", text), dialect)
        ends = _headers.usual_ends(fields) if len(fields) <= _LONGEST_COMMENTED else None
        if ends is None or any(map(NUMBER.fullmatch, fields)):
            continue
        fits = len(fields) == width or set(ends) == {0, 1}
        if fits and (len(fields[ends[0]]) > 1 or not re.search(r"\d", text)):
            return fields
    return None


def _width(data: list[list[str]], header: list[str] | None, options: Options) -> int:
    """The number of columns: the header's or the first row's, unless most rows disagree with it."""
    if not data:
        return len(header or "12")
    usual, share = _dialect.usual_width(data)
    is_header_width = header is not None and any(len(row) == len(header) for row in data[:PREAMBLE])
    if header is not None and is_header_width and (usual == len(header) or share <= 0.5):
        return len(header)
    return usual if share > 0.5 and (options.ledger.skips or len(data) > 2) else len(data[0])


def _note_zeros(name: str, data: list[list[str]], options: Options) -> None:
    ids = [field for row in data for field in row[:2]]
    padded = next((each for each in ids if re.fullmatch(r"0\d+", each)), None)
    if padded is not None and _values.share_of_integers(ids) == 1:
        options.ledger.warn(
            f"{name}: ids such as {padded!r} lose their leading zeros, unless that would merge two "
            "of them; say which they are with ids='string' or 'integer' (--ids)",
            "zeros",
        )
