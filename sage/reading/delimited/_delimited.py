"""CSV, TSV, and edge lists with names: the text that pyarrow parses."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from ..._errors import FormatError
from ...storage.ids._names import is_utf8
from .._options import USUAL_MISSING, Options
from .._plan import Plan
from ..tables import _cells
from ..tables._table import Part
from . import _dialect, _tidying
from ._dialect import BLANKS

_NO_QUOTING = "quoting=False (--no-quoting) reads quotes as they stand"
_LONGEST_QUOTE = 4  # A quote that stays open for more blocks than this is taken to be unclosed.


class Parser:
    """Turns blocks of whole lines into rows of text, without the comments and the blank rows."""

    def __init__(
        self,
        name: str,
        plan: Plan,
        options: Options,
        width: int,
        header: list[str] | None,
        is_ragged: bool,
    ) -> None:
        assert plan.dialect is not None
        self.held = b""  # lines that end inside quotes
        self._name, self._plan, self._dialect, self._options = name, plan, plan.dialect, options
        self._width, self._header, self._is_ragged = width, header, is_ragged
        self._mark = "\t" if plan.dialect.delimiter == BLANKS else plan.dialect.delimiter
        self._ends = range(width) if plan.columns is None else sorted(set(plan.columns[:2]))

    def feed(self, block: bytes, before: int, room: int) -> tuple[int, Part | None]:
        """Parse a block that follows `before` lines, and return its count of lines and its rows.

        A block that ends inside quotes is held until the next one comes. `room` is the size of a
        block, which limits how much may be held.
        """
        dialect = self._dialect
        if dialect.attributes:
            if self._width < 3 and self._options.weighted is None and _dialect.has_weights(block):
                self._warn(
                    "weights appear only after its first lines, and are ignored; put an "
                    "edge that has one first, or pass weighted=False (--unweighted)"
                )
            block = _dialect.without_attributes(block, self._width > 2)
        text = self.held + (_dialect.without_backslashes(block) if dialect.backslashes else block)
        has_quotes = dialect.quoting and b'"' in text
        self.held = text if has_quotes and _tidying.ends_in_quotes(text, dialect) else b""
        if len(self.held) > _LONGEST_QUOTE * room:
            self.finish(before)
        if self.held:
            return 0, None
        count = _tidying.count_lines(text)
        text = _tidying.tidy(text, dialect, self._width if self._is_ragged else None)
        return count, self._part(text, before, has_quotes) if not text.isspace() and text else None

    def finish(self, before: int) -> None:
        if self.held:
            raise FormatError(
                f"{self._name} has a quote that is never closed, on line {before + 1} or later; "
                + _NO_QUOTING
            )

    def _warn(self, doubt: str, topic: str | None = None) -> None:
        self._options.ledger.warn(f"{self._name}: {doubt}", topic or doubt)

    def _part(self, text: bytes, before: int, has_quotes: bool) -> Part:
        raw, refused = self._parse(text, before, has_quotes)
        broken = [(row, width) for row, width in refused if not self._is_ignored(row)]
        trimmed = functools.cache(lambda at: self._trimmed(raw[at]))
        kept = self._rows_kept(trimmed, text)
        if has_quotes and self._options.quoting is None:
            self._doubt_quotes(text, raw, [row for row, _ in broken])
        self._note_suspects(text, trimmed, has_quotes)

        @functools.cache
        def lines() -> tuple[list[int], dict[bytes, list[int]]]:
            return _tidying.lines_of_rows(text, self._mark, has_quotes, {row for row, _ in refused})

        def line(row: int) -> int:
            found, at = lines()[0], row if kept is None else int(kept[row])
            return before + found[min(at, len(found) - 1)]

        def describe_broken() -> Iterator[tuple[int, str]]:
            places = {row: iter(found) for row, found in lines()[1].items()}
            for row, width in broken:
                yield before + next(places.get(row, iter(())), 1), self._wrong_width(row, width)

        def column(at: int) -> Any:
            whole, cells = (c if kept is None else c.take(kept) for c in (raw[at], trimmed(at)))
            if at not in self._ends:
                return cells
            if self._options.trim is None:
                self._doubt_blanks(whole, cells)
            if pc.min(pc.binary_length(cells)).as_py() == 0:
                cells = pc.if_else(pc.equal(cells, ""), None, cells)
            words = list(self._options.missing or ())
            return pc.if_else(pc.is_in(cells, pa.array(words)), None, cells) if words else cells

        return Part(column, line, len(broken), describe_broken)

    def _parse(
        self, text: bytes, before: int, has_quotes: bool
    ) -> tuple[list[Any], list[tuple[bytes, int]]]:
        """Return the columns, and each record of the wrong width together with that width."""
        refused: list[tuple[bytes, int]] = []
        names, nulls = list(map(str, range(self._width))), self._options.missing_words(True)

        def read(encoding: str | None) -> Any:
            def refuse(row: Any) -> str:
                refused.append((row.text.encode(encoding), row.actual_columns))
                return "skip"

            return csv.read_csv(
                pa.BufferReader(text),
                csv.ReadOptions(
                    column_names=names,
                    encoding=encoding or "utf8",
                    block_size=len(text) * 2 if encoding else 1 << 20,
                    use_threads=encoding is None and self._options.threads != 1,
                ),
                csv.ParseOptions(
                    delimiter=self._mark,
                    quote_char='"' if has_quotes else False,
                    newlines_in_values=has_quotes,
                    invalid_row_handler=refuse if encoding else None,
                ),
                csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.binary()),
                    null_values=[pad + word for word in nulls for pad in ("", " ")],
                    strings_can_be_null=bool(nulls),
                    quoted_strings_can_be_null=False,
                ),
            )

        encoding = None
        try:
            table = read(None)
        except pa.ArrowInvalid:
            # pyarrow hands a refused record over as UTF-8, so other bytes go through Latin-1.
            encoding = "utf8" if is_utf8(text) else "latin-1"
            try:
                table = read(encoding)
            except pa.ArrowInvalid as error:
                raise FormatError(f"{self._name}, line {before + 1} or later: {error}") from None
        columns = [column.combine_chunks() for column in table.columns]
        if encoding == "latin-1":
            columns = [
                pa.array([x and x.decode().encode(encoding) for x in c.to_pylist()], pa.binary())
                for c in columns
            ]
        return [column.view(pa.string()) for column in columns], refused

    def _trimmed(self, cells: Any) -> Any:
        cells = cells.fill_null("") if cells.null_count else cells
        may_change = self._dialect.trim and _least_byte(cells) <= ord(" ")
        return pc.ascii_trim_whitespace(cells) if may_change else cells

    def _is_ignored(self, record: bytes) -> bool:
        line, dialect = record.decode(errors="replace"), self._dialect
        if not line.strip(" \t" + self._mark):
            return True
        if dialect.comments == "all" or (dialect.comments, dialect.delimiter) == ("spaced", BLANKS):
            return line.lstrip()[:1] in ("#", "%")
        return dialect.comments == "spaced" and _dialect.is_comment(line)

    def _rows_kept(self, cells: Any, text: bytes) -> NDArray[np.intp] | None:
        """The rows that are not comments, blank or repeats of the header.

        None means all of them.
        """
        first = cells(0)
        dropped = np.zeros(len(first), bool)
        if self._dialect.comments != "none" and (b"#" in text or b"%" in text):
            pattern = "^[#%]" if self._dialect.comments == "all" else "^[#%] "
            # With blanks, `tidy` has removed the comments, so a mark that is left was in quotes.
            if self._dialect.delimiter != BLANKS:
                dropped |= np.asarray(pc.match_substring_regex(first, pattern))
            if dropped.any() and self._options.comments is None:
                self._doubt_comments(cells, np.flatnonzero(dropped))
        header = self._header if len(self._header or ()) == self._width else None
        for fields in ([""] * self._width, *([header] if header and header[0] != "0" else [])):
            same = pc.equal(first, fields[0])
            for at, field in enumerate(fields):
                same = pc.and_(same, pc.equal(cells(at), field)) if pc.any(same).as_py() else same
            if pc.any(same).as_py():
                dropped |= np.asarray(same)
                if any(fields):
                    self._warn(
                        "a later line repeats the header, and is left out; if it is an edge, "
                        "remove the header and pass header=False (--no-header)"
                    )
        return np.flatnonzero(~dropped) if dropped.any() else None

    def _doubt_comments(self, cells: Any, rows: NDArray[np.intp]) -> None:
        columns = self._plan.columns
        if columns is not None and columns.weight is not None and columns.weight < self._width:
            weights = _cells.weights(cells(columns.weight).take(rows), self._dialect.decimal)
            rows = rows[np.isfinite(weights)]
        if len(rows) and (self._plan.ids == "string" or 0 not in self._ends):
            self._warn(
                f"the row that starts {_cells.shown(cells(0), int(rows[0]))!r} is read as a "
                "comment, and may be an edge; say which with comments=True or False (--comments, "
                "--no-comments)",
                "comments",
            )

    def _doubt_blanks(self, raw: Any, trimmed: Any) -> None:
        """Warn if the blanks that were trimmed may be part of the names.

        They are mere padding if every name has some, or if they bring all names to one length.
        """
        if raw.null_count:
            raw = raw.fill_null("")
        if not len(raw) or _text_size(raw) == _text_size(trimmed) or self._plan.ids == "integer":
            return
        lengths, left = np.asarray(pc.binary_length(raw)), np.asarray(pc.binary_length(trimmed))
        changed = (lengths != left)[left > 0]
        if changed.any() and not changed.all() and np.ptp(lengths) > 0:
            name = _cells.shown(raw, int(((lengths != left) & (left > 0)).argmax()))
            self._warn(
                f"the blanks around {name!r} are dropped, which may merge two names; "
                "say which with trim=True or False (--trim, --no-trim)",
                "blanks",
            )

    def _doubt_quotes(self, text: bytes, columns: list[Any], broken: list[bytes]) -> None:
        swallows = any(b"\n" in row for row in broken)
        for cells in (each for each in columns if _least_byte(each) <= ord("\r")):
            several = cells.filter(pc.match_substring_regex(cells.view(pa.binary()), r"[\r\n]"))
            swallows |= bool(pc.any(pc.match_substring(several, self._mark)).as_py())
        if swallows or not _tidying.is_well_quoted(text, self._mark):
            fault = (
                "takes in what seem to be other rows" if swallows else "ends before its field does"
            )
            self._warn(f"a quote {fault}; {_NO_QUOTING}, and quoting=True confirms this", "quotes")
        elif self._mark == "\t" and self._ends == [0, 1] and _tidying.has_needless_quotes(text):
            doubt = "a name loses quotes that it does not need, and others have none"
            self._warn(f"{doubt}; {_NO_QUOTING}, and quoting=True confirms this", "quotes")

    def _note_suspects(self, text: bytes, cells: Any, has_quotes: bool) -> None:
        """Note the words, such as NULL, that may stand for a missing value if they occur as ids.

        A word that appears only in quotes is surely a name.
        """
        suspects = self._options.ledger.suspects
        if self._options.missing is None and not self._options.ledger.skips:
            unseen = [word for word in USUAL_MISSING if word not in suspects]
            if has_quotes and unseen:
                ends = (cells(at) for at in self._ends if at < self._width)
                present = {word for column in ends for word in _among(column, unseen)}
                unseen = _tidying.bare_words(text, self._mark, sorted(present))
            suspects.update(unseen)

    def _wrong_width(self, record: bytes, width: int) -> str:
        shown = record.splitlines()[0][:60].decode(errors="replace")
        if self._dialect.delimiter == BLANKS:
            shown = shown.replace("\t", " ")
        found = f"expected {self._width} columns, found {width} in {shown!r}"
        if b'"' in record and self._dialect.quoting:
            return f"{found}; {_NO_QUOTING}"
        are_integers = self._plan.ids == "integer"
        if self._dialect.delimiter != BLANKS or (are_integers and self._plan.header):
            return found
        if are_integers:
            return f"{found}; if each line is a vertex and its neighbours, pass format='adjacency'"
        return f"{found}; a name with a space in it needs quotes, or another delimiter"


def _text_size(cells: Any) -> int:
    offsets = np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1, 4 * cells.offset)
    return int(offsets[-1] - offsets[0])


def _least_byte(cells: Any) -> int:
    """The least byte in a column, which shows cheaply that it has no blanks or no line ends."""
    return int(np.frombuffer(cells.buffers()[2] or b"", np.uint8).min(initial=255))


def _among(cells: Any, words: list[str]) -> list[str]:
    """The words that are in a column. Only its short cells are looked up."""
    short = cells.filter(pc.less_equal(pc.binary_length(cells), max(map(len, words))))
    return list(short.filter(pc.is_in(short, pa.array(words))).unique().to_pylist())
