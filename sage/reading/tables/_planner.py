"""The one step that decides how a table is read, from its header, a sample and the options."""

import itertools
import re
from collections.abc import Sequence

from ..._errors import FormatError, InputError
from ...storage.ids._numerals import MOSTLY
from .._options import Options
from .._plan import Columns, Dialect, Plan
from . import _doubts, _headers, _values
from ._decimals import decimal_point
from ._doubts import COLUMNS
from ._evidence import Evidence
from ._table import Table

DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}  # as Gephi writes them
_SUMMARY = ".*(count|sum|mean|median|size|min|max|std|total|first|last|weight)|n"


def make_plan(table: Table, options: Options) -> Plan:
    first = options.first
    header = None if table.header is None else tuple(table.header)
    try:
        columns = _inherited(table, first)
        if columns is None:
            columns = _choose(table, options)
            _doubts.raise_doubts(table, columns, options, first)
        elif first is not None and header is None:
            header = first.header
    except InputError as error:
        line = "" if table.first_line is None else f", line {table.first_line}"
        raise FormatError(f"{table.name}{line}: {error}") from None
    stated = [] if columns.direction is None else table.sample(columns.direction)
    directed = table.directed or any(DIRECTIONS.get(word.lower()) for word in stated)
    ends = [table.sample(columns.source), table.sample(columns.target)]
    return Plan(
        table.format,
        directed if options.directed is None else bool(options.directed),
        columns.weight is not None,
        kind_of_ids(table, columns[:2], [*ends[0], *ends[1]], options),
        _sides(header, columns, options),
        header,
        columns,
        _with_decimal_point(table, columns, options),
    )


def _with_decimal_point(table: Table, columns: Columns, options: Options) -> Dialect | None:
    if table.dialect is None or columns.weight is None:
        return table.dialect
    hint = "," if table.dialect.delimiter == ";" else None
    if options.first is not None and options.first.dialect is not None:
        hint = "," if options.first.dialect.decimal == "," else hint
    point = options.decimal or decimal_point(table.name, table.sample(columns.weight), hint)
    return table.dialect._replace(decimal=point)


def kind_of_ids(
    table: Table, columns: Sequence[int], values: Sequence[str], options: Options
) -> str:
    """Whether the ids are "integer" or "string", judging by a sample of their `values`.

    A few names among integers are taken for damage in a plain list of numbers, or if bad rows are
    to be skipped. Otherwise one name makes all the ids strings.
    """
    if options.ids != "auto":
        return str(options.ids)
    kinds = set(map(table.names, columns))
    if "string" in kinds or (
        "padded" not in kinds and any(re.match(r"[+-]?0\d", value) for value in values)
    ):
        return "string"
    needed = MOSTLY if table.is_numeric or options.ledger.skips else 1
    return "integer" if _values.share_of_integers(values) >= needed else "string"


def _inherited(table: Table, first: Plan | None) -> Columns | None:
    """The first shard's columns, if a later shard has no header or has the same names."""
    if first is None or first.header is None or first.columns is None:
        return None
    if table.header is None or tuple(table.header) == first.header:
        return first.columns if table.width == len(first.header) else None
    if sorted(table.header) != sorted(set(first.header)):
        return None
    place = {name: at for at, name in enumerate(table.header)}
    return Columns._make(None if at is None else place[first.header[at]] for at in first.columns)


def _choose(table: Table, options: Options) -> Columns:
    header = (table.header or [])[: table.width - table.index_levels]
    named = [i for i, name in enumerate(header) if i or not _headers.is_index(name)]
    if options.columns is not None:
        found = Columns(*_asked(table, options))
    elif table.index_levels and (ends := _in_index(table, header, options)):
        found = Columns(*ends, next(iter(_headers.weights(header)), None))
    elif table.header is None:
        found = _by_place(table, range(table.width), options)
    elif _headers.are_automatic([header[i] for i in named]):
        found = _by_place(table, named, options)
    else:
        found = _by_names(table, header, options)
    if options.weighted and found.weight is None:
        raise InputError(f"no column is named as a weight; name it in {COLUMNS}")
    for at in _headers.matching(header, "(edge)?type|direction"):
        stated = {word.lower() for word in table.sample(at) if word}
        if stated and stated <= DIRECTIONS.keys() and at not in found:
            found = found._replace(direction=at)
    return found._replace(weight=None) if options.weighted is False else found


def _in_index(table: Table, own: Sequence[str], options: Options) -> tuple[int, int] | None:
    """The ends, if a frame has one or both in its index, as it does after grouping by them."""
    if _headers.ends(own) or (ends := _headers.ends(table.header or ())):
        return None if _headers.ends(own) else ends
    if table.index_levels < 2:
        return None
    ends, is_summary = (len(own), len(own) + 1), len(own) != 2 or _headers.matching(own, _SUMMARY)
    taken, other = (ends, (0, 1)) if is_summary else ((0, 1), ends)
    if len(own) > 1:
        options.ledger.warn(
            f"{table.name}: the ends are taken from its {'index' if is_summary else 'columns'}; "
            f"{table.choice(*taken)} confirms it, and {table.choice(*other)} reads others"
        )
    return ends if is_summary else None


def _is_blank(table: Table, column: int) -> bool:
    return bool(values := table.sample(column)) and not any(values)


def _delimiter_hint(table: Table) -> str:
    if not table.is_text or table.width > 1:
        return ""
    if all("::" in value for value in table.sample(0)):  # as MovieLens writes them
        return "; delimiter=':' (--delimiter :) divides them at '::'"
    return "; delimiter= (--delimiter) says what divides them"


def _by_place(table: Table, places: Sequence[int], options: Options) -> Columns:
    filled, needed = [i for i in places if not _is_blank(table, i)], 2 + bool(options.weighted)
    if len(filled) < needed:
        raise InputError(f"expected {needed} columns, found {len(filled)}{_delimiter_hint(table)}")
    unsaid = options.weighted is None and not table.is_fixed
    if len(filled) > 3 and unsaid:
        raise InputError(
            f"expected 3 columns, found {len(filled)}, and no header; "
            + _doubts.advice(table, filled)
        )
    if len(filled) > 2 and unsaid and _values.kind(table.sample(filled[2])) in ("name", "date"):
        value = next(v for v in table.sample(filled[2]) if v and not _values.NUMBER.fullmatch(v))
        raise InputError(
            f"the third column is no weight, since {value[:60]!r} is not a finite number; "
            + _doubts.advice(table, filled)
        )
    return Columns(*filled[:3])


def _by_names(table: Table, header: Sequence[str], options: Options) -> Columns:
    """Choose the columns by the header. A column is the weight only if its name says so."""
    weights = _headers.weights(header)
    others = [i for i, name in enumerate(header) if name or not _is_blank(table, i)]
    others = [i for i in others if i not in weights]
    if len(others) > 2:
        others = [i for i in others if not _headers.is_index(header[i])]
    ends = _headers.ends(header)
    if ends and len(others) > 3 and Evidence(table).are_measurements(*ends):  # as u and v may be
        others, ends = sorted({*others} - {*ends}), None
    elif ends is None and len(others) == 2:
        lone = _headers.lone_end(header)
        turned = lone is not None and lone[0] == others[1 - lone[1]]
        ends = others[turned], others[not turned]
    if len(weights) > 1 and options.weighted is not False:
        shown = ", ".join(header)[:200]
        raise InputError(
            f"cannot tell which of {shown!r} is the weight; name them in {COLUMNS}"
            + "".join(f"; they may be {table.choice(*ends, at)}" for at in weights[:3] if ends)
        )
    weight = weights[0] if weights else None
    return Columns(*ends or _guess(table, others, weight, options), weight)


def _guess(
    table: Table, others: list[int], weight: int | None, options: Options
) -> tuple[int, int]:
    """The ends, where no well-known names say which they are. Their values must bear them out."""
    evidence = Evidence(table)
    likely = evidence.likely(set(range(table.width)) - set(others))
    candidates = {at for at in others if evidence.could_be_ids(at)}
    if not (likely and likely[0].columns in evidence.hints):
        best = [pair.columns for pair in likely[:2]] or list(
            itertools.combinations(sorted(candidates), 2)
        )[: len(candidates) == 2]
        raise InputError(
            f"cannot tell which of {', '.join(table.header or ())[:200]!r} are the source and the "
            f"target; name them in {COLUMNS}"
            + "".join(f"; they may be {table.choice(*ends, weight)}" for ends in best)
        )
    ends = likely[0].columns
    rivals = [pair.columns for pair in likely[1:] if {*pair.columns} != {*ends}]
    spare = set(map(evidence.kind, candidates - {*ends}))  # Among names, an integer is a score.
    if rivals or evidence.hints[1:] or spare - {"integer"} or spare & set(map(evidence.kind, ends)):
        options.ledger.warn(
            f"{table.name}: {table.title(ends[0])} and {table.title(ends[1])} are taken for the "
            f"ends, as their names and values suggest; {table.choice(*ends, weight)} confirms it"
            + "".join(f", and {table.choice(*each, weight)} reads others" for each in rivals[:1]),
            "ends",
        )
    return ends


def _asked(table: Table, options: Options) -> list[int]:
    """The columns that `columns=` asks for. A name that is given twice stands for two columns."""
    header, wanted, found = table.header or [], list(options.columns or ()), list[int]()
    labels = [str(each) for each in wanted if not isinstance(each, str)]
    if labels and set(labels) <= set(header) and any(header.index(x) != _place(x) for x in labels):
        if all(0 <= _place(label) < table.width for label in labels):
            options.ledger.warn(
                f"{table.name}: the numbers in {COLUMNS} are places, from 0, though there are "
                f"columns with those labels; to choose by label, give strings, as {tuple(labels)}"
            )
        else:
            wanted = list(map(str, wanted))
    for each in wanted:
        if not (places := table.places(each)):
            raise table.lacks(each)
        if not (free := [at for at in places if at not in found[:2] or len(found) == 2]):
            raise InputError(f"the column {each!r} cannot be both the source and the target")
        found.append(free[0])
    return found


def _place(text: str) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else -1


def _sides(
    header: Sequence[str] | None, columns: Columns, options: Options
) -> tuple[str, str] | None:
    tail, head = (header[at] if header and at < len(header) else "" for at in columns[:2])
    stated = _headers.space(tail), _headers.space(head)
    if options.bipartite is None and stated[0] and stated[1]:
        return stated[0], stated[1]
    if not options.bipartite:
        return None
    tail, head = stated[0] or tail, stated[1] or head
    usable = tail and head and tail != head and not _headers.are_automatic([tail, head])
    return (tail, head) if usable and ":" not in tail + head else ("source", "target")
