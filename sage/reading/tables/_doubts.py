"""Warnings for a table whose columns could be read in another way that gives another graph."""

from collections.abc import Iterator, Sequence

from .._options import Options
from .._plan import Columns, Plan
from . import _headers, _values
from ._evidence import Evidence
from ._table import Table

COLUMNS = "columns= (--columns)"

_COUNTED = 5  # Fewer rows than this may well count up by chance.


def raise_doubts(table: Table, columns: Columns, options: Options, first: Plan | None) -> None:
    found = list(_about_sides(table, columns)) if options.bipartite is None else []
    if options.columns is None and not table.is_fixed:
        is_named = table.header is not None and not _headers.are_automatic(table.header)
        found += _about_names(table, columns, first) if is_named else _about_places(table, columns)
        found += _about_ends(table, columns)
        if table.width - table.index_levels > 2 and first is None and not found:
            _doubt_by_evidence(table, columns, options)
    found += _about_qualifiers(table, columns) if table.width > 3 and first is None else ()
    for doubt in found:
        options.ledger.warn(f"{table.name}: {doubt}", doubt)


def advice(table: Table, filled: Sequence[int]) -> str:
    """Which option to suggest for unnamed columns that are not simply two ends and a weight."""
    if table.is_text and filled[3:] and all({*table.sample(i)} <= {"0", "1"} for i in filled):
        return "if it is an adjacency matrix, format='matrix' (--format matrix) reads it"
    if _is_triples(table, filled):
        others = table.choice(filled[0], filled[2])
        return f"if the middle one is a relation, {others} reads the others"
    kinds = [_values.kind(table.sample(i)) for i in filled[:3]]
    remedies = [f"say which to read with {COLUMNS}"]
    evidence = Evidence(table)
    first = evidence.pair(filled[0], filled[1])
    if rivals := [x for x in evidence.likely(set()) if evidence.objection(first, x, False)]:
        remedies.append(f"the ends may be {table.choice(*rivals[0].columns)}")
    elif kinds[0] == kinds[1] and not _values.counts_rows(table.sample(filled[0])):
        has_weights = kinds[2] in ("integer", "real")
        first_two = (
            "weighted=True or False (--weighted, --unweighted)"
            if has_weights
            else "weighted=False (--unweighted)"
        )
        remedies[0] += f"; or take the first two with {first_two}"
        remedies += [
            "if those are two kinds of vertex, such as users and items, pass "
            f"weighted={has_weights} and bipartite=True (--bipartite)"
        ] * (kinds[0] == "integer")
    return "; ".join(remedies)


def _doubt_by_evidence(table: Table, columns: Columns, options: Options) -> None:
    """Warn if the ends are implausible, and name two columns that are likelier."""
    evidence, header = Evidence(table), table.header or ()
    chosen = evidence.pair(columns.source, columns.target)
    # The first rows of a sorted list have few sources, so its weights may look like its ends.
    is_usual = table.is_numeric and chosen.shared and not chosen.flaw
    is_counted = evidence.numbers_rows(columns.source)
    if is_usual and not is_counted and chosen.distinct > 0.95 * chosen.rows:
        return
    is_sure = columns.source in _headers.matching(
        header, "(?!srcport|sourceport).*(source|src|node|vertex).*"
    )
    weight = columns.weight if header else None
    for rival in [*evidence.likely({weight, columns.direction}), *evidence.stand_ins(chosen)]:
        if is_usual and (
            rival.linkage < 0.5 or not (is_counted or rival.distinct > chosen.distinct)
        ):
            continue
        if reason := evidence.objection(chosen, rival, is_sure):
            return options.ledger.warn(
                f"{table.name}: {' and '.join(map(table.title, chosen.columns))} are "
                f"read as the ends, though {reason}; {table.choice(*rival.columns, weight)} reads "
                f"likelier ones, and {table.choice(*columns[:3])} confirms these",
                "ends",
            )


def _about_qualifiers(table: Table, columns: Columns) -> Iterator[str]:
    """An id may be unique only within its data set, as in Splink's links."""
    header = (table.header or [])[: table.width]
    named = _headers.matching(header, ".*(dataset|table|namespace|database).*")
    for pair in _headers.hinted_pairs(header) if len(named) > 1 else ():
        if {*pair} <= {*named} - {*columns} and "+" not in header[columns.source]:
            ends = list(zip(pair, columns[:2], strict=True))
            ids = {x for end in ends for x in zip(*map(table.sample, end), strict=False)}
            if len(ids) > len({id for _, id in ids}):
                both = tuple("+".join(header[at] for at in end) for end in ends)
                yield (
                    f"an id occurs under several values of {header[pair[0]]!r}, and is read as one "
                    f"vertex; columns={both} (--columns {','.join(both)}) keeps them apart"
                )


def _is_triples(table: Table, filled: Sequence[int]) -> bool:
    """Whether the third column is more like the first than the second is."""
    first, second, third = map(table.sample, filled[:3])
    if _values.kind(second) != "name" or _values.kind(first) != _values.kind(third):
        return False
    few = len(set(second)) < min(len(set(first)), len(set(third)))
    return not _values.overlap(first, second) and (few or _values.overlap(first, third) > 0)


def _about_places(table: Table, columns: Columns) -> Iterator[str]:
    if table.width < 3:
        return
    read = f"columns {columns.source} and {columns.target} are read as the ends"
    confirm = f"{table.choice(*columns[:3])} confirms it"
    first, second, third = map(table.sample, range(3))
    if _is_triples(table, range(3)):
        yield f"{read}, though 1 may be a relation; {table.choice(0, 2)} reads it so, and {confirm}"
    elif _values.counts_rows(first) and _values.kind(second) == _values.kind(third) != "":
        # The edges of a path count up too, and programs that write row numbers use no bare spaces.
        is_path = second[:-1] == first[1:]
        likely = len(first) >= _COUNTED and not is_path and not table.is_numeric
        if likely or _values.kind(second) == "name":
            skip = table.choice(1, 2)
            yield f"{read}, though 0 may number the rows; {skip} skips it, and {confirm}"


def _about_names(table: Table, columns: Columns, first: Plan | None) -> Iterator[str]:
    header = table.header or []
    if any(any(table.sample(at)) for at in range(len(header), table.width)):
        yield (
            f"the rows have {table.width} columns and the header {len(header)}, so the last are "
            f"ignored; if the first holds row names or the last a weight, give numbers in {COLUMNS}"
        )
    if _headers.ends(header) is not None:
        return
    labelled = columns.target in _headers.matching(header, "label|name|title")
    if first is not None and first.header is not None and not _headers.alike(header):
        yield (
            "its header is not that of the first shard, and it is read as more edges; if it lists "
            "vertices, pass it as vertices= (--vertices) and leave it out of the source"
        )
    elif _headers.id_column(header) == columns.source and labelled:
        yield (
            "it is read as edges, and may list vertices; if so, pass it as vertices= (--vertices) "
            f"and leave it out of the source, and if not, name the ends in {COLUMNS}"
        )


def _about_ends(table: Table, columns: Columns) -> Iterator[str]:
    header = table.header or []
    if _headers.ends(header) is not None:
        return
    tails, heads = map(table.sample, columns[:2])
    kinds = [_values.kind(tails), _values.kind(heads)]
    if kinds == ["date", "date"] and table.width - (columns.weight is not None) == 2:
        return  # No other column could be an end.
    for at, kind, other in zip(columns[:2], kinds, reversed(kinds), strict=True):
        is_time = kind == "date" or (at < len(header) and _headers.is_time(header[at]))
        if is_time or (kind == "real" and other != "real" and not table.is_numeric):
            yield (
                f"the column {table.title(at)} is read as vertices, though it seems to hold "
                f"{'times' if is_time else 'measurements'}; name the ends in {COLUMNS}"
            )


def _about_sides(table: Table, columns: Columns) -> Iterator[str]:
    header = table.header or []
    if max(columns[:2]) >= len(header):
        return
    names = header[columns.source], header[columns.target]
    is_settled = all(map(_headers.space, names)) or _headers.ends(names) is not None
    if is_settled or not _headers.suggest_two_kinds(*names):
        return
    tails, heads = map(table.sample, columns[:2])
    if _values.overlap(tails, heads) or _values.kind(tails) == _values.kind(heads) == "integer":
        yield (
            f"{names[0]!r} and {names[1]!r} may be two kinds of vertex, and an id that is in both "
            "is read as one vertex; say which with bipartite=True or False (--bipartite, "
            "--no-bipartite)"
        )
