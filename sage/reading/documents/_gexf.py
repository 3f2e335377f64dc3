"""GEXF, Gephi's format, in versions 1.0 to 1.3."""

from ...storage._contents import EdgeStream
from .._options import Options
from .._source import Shard
from ._draft import Draft
from ._xml import XmlReader

_TYPES = {"directed": True, "undirected": False, "mutual": False}
_DEFAULT_TYPES = _TYPES | {"mixed": False}
_HOLDERS = ("nodes", "edges", "attvalues")


def read(shard: Shard, options: Options) -> EdgeStream:
    reader = _Reader(shard, Draft(shard, options))
    reader.parse()
    return reader.draft.finish()


class _Reader(XmlReader):
    root = "gexf"

    def __init__(self, shard: Shard, draft: Draft) -> None:
        super().__init__(shard, draft)
        self._wanted = {"node": set(draft.node_attributes), "edge": set(draft.edge_attributes)}
        self._titles: dict[tuple[str, str], str] = {}  # by class and id
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._open: list[tuple[str, dict[str, str], dict[str, str], int]] = []  # nodes and edges
        self._class = self._title = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in self._wanted:
            self._open.append((tag, attributes, {}, self.line))
        elif tag == "attvalue" and self._open:
            self._value(attributes)
        elif tag == "graph" and self.draft.directed is None:
            self.draft.directed = bool(self.choice(attributes, "defaultedgetype", _DEFAULT_TYPES))
        elif tag == "attributes":
            self._class = attributes.get("class", "node")
        elif tag == "attribute":
            key = attributes.get("id", "")
            self._title = self._titles[self._class, key] = attributes.get("title", key)
        elif tag == "default" and self._title in self._wanted.get(self._class, ()):
            self.keep_text()
        elif tag not in _HOLDERS:
            if tag == "graph":
                self.draft.note_other_graphs()
            self.pass_over()

    def _value(self, attributes: dict[str, str]) -> None:
        kind, _, values, _ = self._open[-1]
        key = attributes.get("for", attributes.get("id", ""))
        title, value = self._titles.get((kind, key), key), attributes.get("value", "")
        changes = title in self._wanted[kind] and values.setdefault(title, value) != value
        if changes and self.draft.options.weighted is not False:
            self.draft.warn(f"has a {title!r} that changes with time, and the first is used")

    def end(self, tag: str, text: str | None) -> None:
        if text is not None:
            self._defaults[self._class][self._title] = text.strip()
        elif tag == "edge":
            _, own, values, line = self._open.pop()
            directed = self.choice(own, "type", _TYPES)
            data = self._defaults[tag] | own | values
            self.draft.edge(line, own.get("source"), own.get("target"), data, directed)
        elif tag == "node":
            _, own, values, line = self._open.pop()
            self.draft.node_with_id(line, own.get("id"), self._defaults[tag] | own | values)
