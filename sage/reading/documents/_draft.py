"""The nodes and edges of a document, gathered until it has said all that bears on them.

A document may give its direction, its first weight or a node's label after any number of edges. So
the ends are numbered as they come, and the edges wait in a temporary file. Memory holds only what
belongs to the vertices.
"""

import math
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, InputError, file_errors
from ...engine._call import natively
from ...storage._contents import Batch, EdgeStream, Vertices
from ...storage.ids import _names
from ...storage.ids._tables import IdTable
from .._options import Options
from .._source import Shard

_STEP = 1 << 15  # nodes or edges that are held as Python objects
_IN_MEMORY = 1 << 22  # bytes of edges, below which no file is made
_EDGE = np.dtype([("tail", "u4"), ("head", "u4"), ("weight", "f8"), ("way", "u1")])
_WAYS = {False: 0, True: 1, None: 2}  # undirected, directed, or as the whole graph is
_WEIGHTS = ("weight", "Weight", "WEIGHT")
_LIKE_WEIGHTS = frozenset(("value", "cost", "distance", "length", "capacity", "weights"))
_INTEGER = r"^(0|-?[1-9][0-9]*)$"  # as an integer prints, so that no two texts become one id
_HEX = re.compile(r"\s*[-+]?0x[\da-f.]+p[-+]?\d+\s*", re.IGNORECASE)
OWN_IDS = "columns=('id', 'id') (--columns id,id)"


class Draft:
    """Gathers one document. `labels` are the node attributes that may name the vertices."""

    def __init__(self, shard: Shard, options: Options, labels: Sequence[str] = ()) -> None:
        self.name, self.options = shard.name, options
        columns = [each for each in options.columns or ("source", "target") if type(each) is str]
        if len(columns) not in (2, 3) or len(columns) < len(options.columns or ()):
            raise InputError(
                f"{shard.name} is not a table, so columns= takes two or three names of attributes"
            )
        self.end_names = columns[0], columns[1]
        self.chosen_label = columns[0] if columns[0] == columns[1] else None
        self._chosen_weight = columns[2] if columns[2:] else None
        self._weight_names = () if options.weighted is False else tuple(columns[2:]) or _WEIGHTS
        self.edge_attributes = _LIKE_WEIGHTS.union(self._weight_names)
        self.node_attributes = tuple(dict.fromkeys(filter(None, [*labels, self.chosen_label])))
        self.directed: bool | None = None  # the whole graph's, if the document says
        self._weighted = self._has_arcs = False
        self._like_weights: set[str] = set()
        self._nodes: list[tuple[str | None, ...]] = []
        self._node_parts: list[list[Any]] = [[] for _ in range(1 + len(self.node_attributes))]
        self._edges: list[tuple[str, str, float, int]] = []
        self._ends, self._end_names = IdTable(), [self._text([])]
        self._spill = _Spill(options)

    def warn(self, message: str) -> None:
        self.options.ledger.warn(f"{self.name} {message}")

    def reject(self, line: int, reason: str) -> None:
        self.options.ledger.reject(self.name, line, reason)

    def error(self, line: int, reason: str) -> FormatError:
        return FormatError(f"{self.name}, line {line}: {reason}")

    def refuse_other_ends(self) -> None:
        if self.chosen_label is None and self.end_names != ("source", "target"):
            raise InputError(
                f"for {self.name}, columns= starts with 'source' and 'target', or with the "
                "attribute that names the vertices, given twice"
            )

    def note_other_graphs(self) -> None:
        self.warn("holds several graphs, and only the first is read; give each a file of its own")

    def node(self, key: str | None, attributes: Mapping[str, str]) -> None:
        self._nodes.append((key, *map(attributes.get, self.node_attributes)))
        if len(self._nodes) == _STEP:
            self._store_nodes()

    def node_with_id(self, line: int, key: str | None, attributes: Mapping[str, str]) -> None:
        """Add a node of a format in which every node must have an id."""
        if key is None:
            return self.reject(line, "a node has no id")
        self.node(key, attributes)

    def edge(
        self,
        line: int,
        tail: str | None,
        head: str | None,
        attributes: Mapping[str, Any],
        directed: bool | None = None,
    ) -> None:
        if tail is None or head is None:
            return self.reject(line, f"an edge has no {'source' if tail is None else 'target'}")
        weight = 1.0
        for name in self._weight_names if attributes else ():
            if (value := attributes.get(name)) is not None and value != "":
                if math.isnan(weight := _as_weight(value)):
                    return self.reject(
                        line,
                        f"the weight {str(value)[:60]!r} is not a finite number that float64 "
                        "holds exactly; weighted=False (--unweighted) ignores weights",
                    )
                self._weighted = True
                break
        if attributes and not self._weighted:
            self._like_weights.update(_LIKE_WEIGHTS.intersection(attributes))
        self._has_arcs |= directed is True
        self._edges.append((tail, head, weight, _WAYS[directed]))
        if len(self._edges) == _STEP:
            self._store_edges()

    def _text(self, values: Sequence[str | None]) -> Any:
        import pyarrow as pa

        try:
            return pa.array(values, pa.large_string())
        except UnicodeError:
            raise FormatError(f"{self.name} has a name that is not valid Unicode") from None

    def _store_nodes(self) -> None:
        for at, parts in enumerate(self._node_parts):
            parts.append(self._text([node[at] for node in self._nodes]))
        self._nodes.clear()

    def _store_edges(self) -> None:
        if not self._edges:
            return
        tails, heads, weights, ways = zip(*self._edges, strict=True)
        names = _names.checked(ends := self._text(tails + heads))
        records = np.empty(len(tails), _EDGE)
        numbers, fresh = natively(
            self._ends.number, names.offsets, names.text, threads=self.options.threads
        )
        self._end_names.append(ends.take(fresh))
        records["tail"], records["head"] = numbers.reshape(2, -1)
        records["weight"], records["way"] = weights, ways
        self._spill.write(records)
        self._edges.clear()

    def close(self) -> tuple[Any, dict[str, Any], Any]:
        """The nodes' keys, their attributes, and the distinct ends of the edges, as Arrow text."""
        import pyarrow as pa

        self._store_nodes()
        self._store_edges()
        keys, *columns = map(pa.concat_arrays, self._node_parts)
        ends = pa.concat_arrays(self._end_names)
        del self._node_parts, self._ends, self._end_names
        return keys, dict(zip(self.node_attributes, columns, strict=True)), ends

    def finish(self, labels: Sequence[str] = ()) -> EdgeStream:
        """The stream of a document whose edges name their ends by the keys of the nodes."""
        keys, attributes, ends = self.close()
        places = self.places(ends, keys)
        names = self.labels(attributes, labels, not places.null_count and is_distinct(keys))
        return self.stream(keys, ends) if names is None else self.stream(names, names.take(places))

    def places(self, ends: Any, keys: Any) -> Any:
        """For each end, the position of its node among the keys, or null if it has no node."""
        import pyarrow.compute as pc

        places = pc.index_in(ends, value_set=keys)
        if places.null_count and len(keys):
            stray = ends.filter(places.is_null())[0].as_py()
            self.warn(f"has an edge to {stray[:60]!r}, which is not among its nodes; it is added")
        if not is_distinct(keys):
            self.warn(f"declares the node {_repeated(keys)!r} twice, and it is read as one vertex")
        return places

    def labels(self, attributes: dict[str, Any], usual: Sequence[str], sound: bool = True) -> Any:
        """The values of the attribute that names the vertices, or None to use the nodes' own ids.

        It is the attribute that the user chose, or else the first of the `usual` ones that tells
        all the nodes apart. `sound` is False if some vertex does not have exactly one node.
        """
        if self.chosen_label == "id":
            return None
        complaint = None
        for name in [self.chosen_label] if self.chosen_label else usual:
            values = attributes[name]
            if values.null_count == len(values) and not self.chosen_label:
                continue
            if values.null_count or not sound:
                complaint = complaint or f"does not give every vertex one {name!r}"
            elif not is_distinct(values):
                complaint = complaint or f"gives several nodes the {name} {_repeated(values)!r}"
            else:
                return values
        if complaint and self.chosen_label:
            raise InputError(f"{self.name} {complaint}; {OWN_IDS} uses the nodes' own ids")
        if complaint:
            self.warn(f"{complaint}, so the nodes' own ids are used; {OWN_IDS} asks for that")
        return None

    def stream(
        self, vertices: Any, ends: Any, *, are_text: bool = False, listed_twice: bool = False
    ) -> EdgeStream:
        """The stream of the vertices and edges. `ends` has the id of each end that `close` gave.

        With `are_text`, ids that are all digits stay strings. `listed_twice` says that the document
        lists an undirected edge at both of its ends.
        """
        if self.options.ids == "auto" and not are_text:
            vertices, ends = _as_integers(vertices, ends)
        self._check_weights()
        directed = self._has_arcs or bool(self.directed)
        # Beside arcs, an undirected edge is two arcs, unless the graph is to be undirected anyway.
        doubled = directed and self.options.directed is not False
        one_way = [_WAYS[True], _WAYS[None]] if self.directed else [_WAYS[True]]

        def batches() -> Iterator[Batch | Vertices]:
            for start in range(0, len(vertices), _STEP):
                yield Vertices(vertices[start : start + _STEP])
            for records in self._spill.read():
                u, v = ends.take(records["tail"]), ends.take(records["head"])
                w = np.ascontiguousarray(records["weight"]) if self._weighted else None
                if listed_twice and not directed:
                    once = np.flatnonzero(records["tail"] <= records["head"])
                    u, v, w = u.take(once), v.take(once), w if w is None else w[once]
                yield Batch(u, v, w)
                if doubled:
                    apart = records["tail"] != records["head"]
                    back = np.flatnonzero(apart & ~np.isin(records["way"], one_way))
                    if len(back):
                        yield Batch(v.take(back), u.take(back), w if w is None else w[back])

        return EdgeStream(
            batches(),
            directed,
            self._weighted,
            both_ways=not directed and self.directed is not None,
            names="integer" if self.options.ids == "integer" else "string",
        )

    def _check_weights(self) -> None:
        if self._weighted or self.options.weighted is False:
            return
        if self._chosen_weight is not None:
            raise InputError(f"no edge of {self.name} has the attribute {self._chosen_weight!r}")
        if self._like_weights:
            columns = (*self.end_names, min(self._like_weights))
            advice = (
                f"gives its edges a {columns[2]!r} but no 'weight': columns={columns} "
                f"(--columns {','.join(columns)}) reads that as the weight"
            )
            if self.options.weighted:
                raise InputError(f"{self.name} {advice}")
            self.warn(f"{advice}, and weighted=False (--unweighted) ignores it, as is done now")


class _Spill:
    """Edge records in a nameless file, which is closed once they are read or abandoned."""

    def __init__(self, options: Options) -> None:
        folder = options.spill_folder
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY, dir=folder)  # noqa: SIM115

    def write(self, records: NDArray[Any]) -> None:
        with file_errors("write", "a temporary file"):
            self._file.write(records.tobytes())

    def read(self) -> Iterator[NDArray[Any]]:
        with self._file, file_errors("read", "a temporary file"):
            self._file.seek(0)
            while data := self._file.read(_STEP * _EDGE.itemsize):
                yield np.frombuffer(data, _EDGE)

    def __del__(self) -> None:
        with suppress(OSError):
            self._file.close()


def _as_weight(value: Any) -> float:
    """The value as a float. It is NaN if not finite, or if float64 would round an integer."""
    try:
        is_hex = isinstance(value, str) and _HEX.fullmatch(value)  # as graph-tool writes them
        weight = float.fromhex(value) if is_hex else float(value)
        if isinstance(value, str) and ("_" in value or not value.isascii()):
            return math.nan
        if abs(weight) < 2**53:
            return weight
        whole = isinstance(value, int) or str(value).strip().lstrip("+-").isdigit()
        return (
            weight if math.isfinite(weight) and not (whole and int(value) != weight) else math.nan
        )
    except (TypeError, ValueError, OverflowError):
        return math.nan


def is_distinct(text: Any) -> bool:
    return len(text.unique()) == len(text)


def _repeated(text: Any) -> str:
    values, counts = text.value_counts().flatten()
    return str(values[int(counts.to_numpy().argmax())].as_py())[:60]


def _as_integers(*texts: Any) -> Sequence[Any]:
    """The arrays as NumPy integers of one type, or unchanged if any value is not an integer."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if not any(pc.match_substring_regex(text, _INTEGER).false_count for text in texts):
        for kind in (pa.int64(), pa.uint64()):
            with suppress(pa.ArrowInvalid):
                return [
                    text.cast(kind).to_numpy(zero_copy_only=False, writable=True) for text in texts
                ]
    return texts
