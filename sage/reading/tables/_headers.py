"""What a table's column names say about their columns."""

import functools
import itertools
import re
from collections.abc import Sequence

_SOURCES = "source|src|from|start|origin|orig"
_TARGETS = "target|tgt|dst|dest|destination|to|end|sink"
_ENDS = [(_SOURCES, _TARGETS), ("u", "v"), ("i", "j"), ("row", "col|column"), ("1|a", "2|b")]
_SUREST = ("source|src", "target|tgt|dst")  # beside which start and end are times
_RARER_ENDS = [("head", "tail"), ("subject", "object")]
_OPPOSITES = [
    *(("a", "b"), ("home", "away"), ("pre", "post"), ("parent", "child"), ("winner", "loser")),
    *(("caller", "callee"), ("sender", "receiver|recipient"), ("follower", "followee|followed")),
    *(("citing", "cited"), ("bait", "prey"), ("payer", "payee"), ("left", "right")),
]
_NOUNS = "(?:node|vertex|id|name|idx|index)"
_WEIGHTS = ("weights?|edgeweight|wt|w", "cost|distance|dist|length|capacity|value")
_NEO4J_TYPE = r":(int|long|short|byte|float|double|string)$"
_NEO4J_ID = re.compile(r".*:(START_|END_|)ID(?:\(([^()]*)\))?(?:\{[^{}]*\})?", re.IGNORECASE)
_LDBC_ID = re.compile(r"([A-Z][A-Za-z]{2,})\d?\.id(?:\.1)?")
# A column that is named for a relation holds the same kind of vertex as the other end.
_RELATIONS = re.compile(
    f"{_SOURCES}|{_TARGETS}|left|right|other|.{{0,2}}|.*(friend|follow|neighbo|parent|child|manager"
    "|send|receiv|recipient|cit[ei]|call|refer|reply|prev|next|partner|contact|peer|related).*"
)
_THINGS = re.compile("item|movie|film|product|book|song|track|tag|rating")


def words(name: str) -> list[str]:
    """The words of a name, in lower case. For example, FromNode2 has from, node and 2.

    Neo4j's type and a unit in brackets are left out.
    """
    bare = re.sub(rf"(?i){_NEO4J_TYPE}|[(\[].*[)\]]$", "", name.strip()[:200])
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


@functools.lru_cache(maxsize=4)  # Some thirty patterns are tried on one header.
def _run_together(header: tuple[str, ...]) -> list[str]:
    return ["".join(words(name)) for name in header]


def matching(header: Sequence[str], pattern: str) -> list[int]:
    fits = re.compile(pattern).fullmatch
    return [i for i, name in enumerate(_run_together(tuple(header))) if fits(name)]


def _pair(sources: list[int], targets: list[int]) -> tuple[int, int] | None:
    return (sources[0], targets[0]) if len(sources) == len(targets) == 1 else None


def _named(header: Sequence[str], pattern: str) -> list[int]:
    before = "+" if pattern[0].isdigit() else "*"
    return matching(header, f"{_NOUNS}{before}(?:{pattern}){_NOUNS}*")


def usual_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns of the two ends, if they have one of the usual pairs of names.

    Examples are source and target, from and to, node1 and node2, and Neo4j's :START_ID and :END_ID.
    """
    roles = [(match := _NEO4J_ID.fullmatch(name)) and match[1].upper() for name in header]
    neo4j = [[i for i, role in enumerate(roles) if role == each] for each in ("START_", "END_")]
    named = (_pair(_named(header, a), _named(header, b)) for a, b in (_SUREST, *_ENDS))
    return next(filter(None, itertools.chain([_pair(*neo4j)], named)), None)


def _twins(header: Sequence[str], first: str, second: str) -> list[tuple[int, int]]:
    """The pairs of names that differ in just one word, as src_ip and dst_ip do."""
    stems: list[dict[tuple[str, ...], int]] = [{}, {}]
    for i, parts in enumerate(map(words, header)):
        for at, word in enumerate(parts if len(parts) > 1 else ()):
            for found, pattern in zip(stems, (first, second), strict=True):
                if re.fullmatch(pattern, word):
                    found[*parts[:at], "", *parts[at + 1 :]] = i
    return [(i, stems[1][stem]) for stem, i in stems[0].items() if stem in stems[1]]


def ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The source and the target, if their names say which is which."""
    twins = [pair for pair in _twins(header, _SOURCES, _TARGETS) if not is_time(header[pair[0]])]
    rarer = (_pair(_named(header, a), _named(header, b)) for a, b in _RARER_ENDS)
    return usual_ends(header) or next(filter(None, rarer), twins[0] if len(twins) == 1 else None)


def alike(header: Sequence[str]) -> tuple[int, int] | None:
    """The only two columns that are named as ids, or as two of a kind, such as gene1 and gene2."""
    twins = _twins(header, "1|a", "2|b")
    ids = [i for i, name in enumerate(header) if _kind_of_id(name)]
    return (ids[0], ids[1]) if len(ids) == 2 else twins[0] if len(twins) == 1 else None


def hinted_pairs(header: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs whose names go together, the strongest hint first. A pair of ends is one."""
    usual = [*_ENDS, *_RARER_ENDS, *_OPPOSITES]
    named = (_pair(_named(header, a), _named(header, b)) for a, b in usual)
    twins = (pair for a, b in [*usual, ("l|left|x", "r|right|y")] for pair in _twins(header, a, b))
    return list(dict.fromkeys(filter(None, [ends(header), *named, alike(header), *twins])))


def lone_end(header: Sequence[str]) -> tuple[int, int] | None:
    """A column that is named as an end, and which: 0 for the source and 1 for the target."""
    named = ((i, end) for end in (0, 1) for i in _named(header, _ENDS[0][end]))
    return next(named, None)


def weights(header: Sequence[str]) -> list[int]:
    return next(filter(None, (matching(header, pattern) for pattern in _WEIGHTS)), [])


def is_time(name: str) -> bool:
    times = "date|time|timestamp|datetime|year|month|day|ts|created|since"
    return any(re.fullmatch(times, word) for word in words(name))


def is_score(name: str) -> bool:
    return bool({"score", "goals", "pts", "elo", "age", "count", "price"} & {*words(name)})


def is_index(name: str) -> bool:
    """Whether pandas, Polars or R gave this name to a column of row numbers."""
    return bool(re.fullmatch(r"|Unnamed: 0(\.\d)?|index|row_nr|__index_level_\d__|\.\.\.1", name))


def are_automatic(header: Sequence[str]) -> bool:
    """Whether a library made these names up: 0, 1, 2; V1, V2; column_0; _c0; f0."""
    for stem in ("", "V", "X", "column_", "column", "Column", "_c", "f"):
        for first in (0, 1) if stem else (0,):
            if list(header) == [f"{stem}{first + i}" for i in range(len(header))]:
                return len(header) > 1
    return False


def id_column(header: Sequence[str]) -> int | None:
    """The column that holds the ids in a table of vertices, if its name says so."""
    neo4j = [i for i, name in enumerate(header) if (m := _NEO4J_ID.fullmatch(name)) and not m[1]]
    kinds = [i for i, name in enumerate(header) if _kind_of_id(name)]
    usual = [matching(header, p) for p in ("(node|vertex)?ids?", "(nodes?|vertex|vertices)(name)?")]
    first = kinds[:1] if kinds[:1] == [0] else []
    return next(
        (found[0] for found in (neo4j, *usual, first, matching(header, "name")) if found), None
    )


def _kind_of_id(name: str) -> str:
    """What a column holds the ids of, such as "user" for user_id, userId and User.id; or ""."""
    parts = [word for word in words(name) if not word.isdigit()]
    return "".join(parts[:-1]) if parts[-1:] == ["id"] else ""


def space(name: str) -> str | None:
    """The kind of vertex, where a name states it as Neo4j's and LDBC's do."""
    if match := _NEO4J_ID.fullmatch(name):
        return match[2]
    match = _LDBC_ID.fullmatch(name)
    return match[1] if match and not _RELATIONS.fullmatch(match[1].lower()) else None


def suggest_two_kinds(source: str, target: str) -> bool:
    """Whether two names suggest two kinds of vertex.

    The names user_id and movie_id do, and user_id and friend_id do not.
    """
    ids = [_kind_of_id(source), _kind_of_id(target)]
    plain = ["".join(word for word in words(name) if word.isalpha()) for name in (source, target)]
    kinds = [kind or name for kind, name in zip(ids, plain, strict=True)]
    if kinds[0] in kinds[1] or kinds[1] in kinds[0] or any(map(_RELATIONS.fullmatch, kinds)):
        return False
    return all(ids) or any(map(_THINGS.fullmatch, kinds))
