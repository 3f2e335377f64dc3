"""JSON with a list of nodes and a list of edges: NetworkX's, d3's, Cytoscape's and graphology's."""

from typing import Any

import numpy as np

from ..._errors import FormatError
from ...storage._contents import EdgeStream
from .._options import Options
from .._source import Shard
from ._draft import OWN_IDS, Draft, is_distinct
from ._json import JsonWalker

_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"))
_LABELS = ("name", "label")  # which name the nodes, if they have no ids
_HOLDERS = ("data", "attributes")  # where Cytoscape and graphology keep an item's attributes
_BY_INDEX = "index"  # as both of `columns`: the ends are places in the list of nodes
_PLACE = r"^(0|[1-9][0-9]{0,17})$"


def read(shard: Shard, options: Options) -> EdgeStream:
    reader = _Reader(shard, options)
    reader.parse()
    return reader.finish()


class _Reader:
    def __init__(self, shard: Shard, options: Options) -> None:
        self._json, self._draft = JsonWalker(shard), Draft(shard, options, _LABELS)
        chosen = self._draft.end_names
        self._end_names = _ENDS if chosen[0] == chosen[1] or chosen == _ENDS[0] else (chosen,)
        self._edge_list = ""  # the key that the edges were under
        self._text_ends = self._number_ends = self._number_keys = False
        self._keys: list[str | None] | None = []  # kept only while an adjacency list may follow

    def parse(self) -> None:
        if self._json.peek() == "[":
            self._elements()
        else:
            self._members(outermost=True)
        if self._json.peek():
            raise self._json.error("more follows the end of the document")
        if not self._edge_list:
            raise FormatError(
                f"{self._draft.name} is JSON, but has no list of 'edges', 'links', 'elements' or "
                "'adjacency' at its top level, as the graphs of NetworkX, d3, Cytoscape and "
                "graphology have. JSON Graph Format, JSON-LD and trees are not read"
            )

    def _members(self, outermost: bool) -> None:
        json = self._json
        for key in json.keys():  # noqa: SIM118
            mark = json.peek()
            if key in ("nodes", "vertices") and mark == "[":
                for _ in json.items():
                    self._node(json.value())
            elif key == "nodes" and mark == "{":
                for name in json.keys():  # noqa: SIM118
                    self._node(_flat(json.value()) | {"id": name})
            elif key in ("edges", "links") and mark == "[":
                self._begin_edges(key)
                for _ in json.items():
                    self._edge(json.value())
            elif key == "adjacency" and mark == "[":
                self._adjacency()
            elif key == "elements" and mark == "[":
                self._elements()
            elif key == "elements" and mark == "{" and outermost:
                self._members(outermost=False)
                self._edge_list = key
            else:
                self._fact(key, json.value())

    def _fact(self, key: str, value: Any) -> None:
        if key == "directed" and value is not None:
            if value not in (True, False):
                raise self._draft.error(self._json.line, "'directed' must be true or false")
            self._draft.directed = bool(value)
        elif key == "options" and isinstance(value, dict) and "type" in value:
            self._draft.directed = value["type"] != "undirected"  # a mixed graph marks the others
        elif key == "hyperedges" and value:
            raise self._draft.error(self._json.line, "Sage has no hyperedges")

    def _begin_edges(self, key: str) -> None:
        if self._edge_list:
            reason = f"it has edges under both {self._edge_list!r} and {key!r}"
            raise self._draft.error(self._json.line, reason)
        self._edge_list, self._keys = key, None

    def _elements(self) -> None:
        """Read a list of edges. In Cytoscape's files, the nodes are in the same list."""
        self._begin_edges("elements")
        for _ in self._json.items():
            item = self._json.value()
            data = item.get("data") if isinstance(item, dict) else None
            if (
                isinstance(data, dict)
                and item.get("group") != "edges"
                and (item.get("group") == "nodes" or not {"source", "target"} & data.keys())
            ):
                self._node(item)
            else:
                self._edge(item)

    def _adjacency(self) -> None:
        keys = self._keys or []
        self._begin_edges("adjacency")
        for row, _ in enumerate(self._json.items()):
            if row >= len(keys):
                reason = "NetworkX's adjacency_data needs its 'nodes' first, and one for each list"
                raise self._draft.error(self._json.line, reason)
            for _ in self._json.items():
                data = item if isinstance(item := self._json.value(), dict) else {"id": item}
                self._draft.edge(self._json.line, keys[row], _id(data.get("id")), data)

    def _node(self, item: Any) -> None:
        data = _flat(item) if isinstance(item, dict) else {"id": item}
        key = data.get("id", data.get("key"))
        if isinstance(item, dict) and "attributes" in item:
            key = item.get("id", item.get("key"))
        names = {name: _id(data.get(name)) for name in self._draft.node_attributes}
        self._number_keys |= isinstance(key, int | float)
        self._draft.node(_id(key), {name: text for name, text in names.items() if text is not None})
        if self._keys is not None:
            self._keys.append(_id(key))

    def _edge(self, item: Any) -> None:
        if isinstance(item, list) and len(item) in (2, 3):
            item = dict(zip(("source", "target", "weight"), item, strict=False))
            if isinstance(item.get("weight"), dict):
                item = item.pop("weight") | item
        data = _flat(item)
        for first, second in self._end_names:
            if first in data or second in data:
                break
        else:
            reason = "an edge has no 'source' and 'target'; columns= (--columns) names other keys"
            return self._draft.reject(self._json.line, reason)
        tail, head = data.get(first), data.get(second)
        if isinstance(tail, dict) and isinstance(head, dict):  # as d3 leaves them after a layout
            tail, head = (end.get("id", end.get("index")) for end in (tail, head))
        self._text_ends |= isinstance(tail, str) or isinstance(head, str)
        self._number_ends |= isinstance(tail, int | float) or isinstance(head, int | float)
        directed = False if item.get("undirected") is True else None
        self._draft.edge(self._json.line, _id(tail), _id(head), data, directed)

    def finish(self) -> EdgeStream:
        import pyarrow as pa

        draft = self._draft
        self._keys = None
        keys, attributes, ends = draft.close()
        asked_for_places = draft.chosen_label == _BY_INDEX
        draft.chosen_label = None if asked_for_places else draft.chosen_label
        has_keys = not keys.null_count
        if (places := self._as_places(keys, ends, asked_for_places)) is not None:
            names = draft.labels(attributes, () if has_keys else _LABELS)
            if names is None and has_keys and is_distinct(keys):
                names = keys
            if names is None:
                names, self._number_keys = pa.array(np.arange(len(keys))).cast(keys.type), True
            return draft.stream(names, names.take(places), are_text=not self._number_keys)
        if not has_keys:
            keys = next((each for each in attributes.values() if not each.null_count), None)
            if keys is None:
                raise FormatError(f"{draft.name} has a node with no 'id', 'key' or 'name'")
        places = draft.places(ends, keys)
        names = draft.labels(attributes, (), not places.null_count and is_distinct(keys))
        return draft.stream(
            keys if names is None else names,
            ends if names is None else names.take(places),
            are_text=not (self._number_keys or self._number_ends),
            listed_twice=self._edge_list == "adjacency",
        )

    def _as_places(self, keys: Any, ends: Any, asked: bool) -> Any:
        """The ends as places in the list of nodes, if that is what they are; otherwise None."""
        import pyarrow.compute as pc

        draft, places = self._draft, None
        if not self._text_ends and not pc.match_substring_regex(ends, _PLACE).false_count:
            places = ends.cast("int64").to_numpy()
        fit = places is not None and places.max(initial=-1) < len(keys)
        if asked and not fit:
            raise FormatError(f"{draft.name} has an edge whose end is not a place among its nodes")
        if asked or (fit and keys.null_count):
            return places
        if not fit or draft.chosen_label == "id" or self._edge_list == "adjacency":
            return None
        if not pc.is_in(ends, value_set=keys).false_count:
            return None
        if self._number_keys:
            draft.warn(
                "has edges whose ends are not ids of its nodes, so all are read as places in the "
                f"list of nodes; columns=('index', 'index') asks for that, and {OWN_IDS} for ids"
            )
        return places


def _flat(item: Any) -> dict[str, Any]:
    if not isinstance(item, dict):
        return {}
    for name in _HOLDERS:
        if isinstance(inner := item.get(name), dict):
            return inner | item
    return item


def _id(value: Any) -> str | None:
    """A JSON value as an id.

    A list was a tuple in NetworkX, so it gets the name that NetworkX's other writers give a tuple.
    """
    if isinstance(value, str) or value is None:
        return value
    if isinstance(value, float):
        return None if value != value else str(int(value) if value.is_integer() else value)
    return None if isinstance(value, dict) else str(_as_tuple(value))


def _as_tuple(value: Any) -> Any:
    return tuple(map(_as_tuple, value)) if isinstance(value, list) else value
