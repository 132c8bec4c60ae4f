"""Item graphs for NetworkX, in a form that its writers accept."""

import json
from collections.abc import Iterable
from typing import Any

import networkx

from sumo.doc.items import Item

OWN = "label", "weight", "start", "end"
RESERVED = {*OWN, "attrs", "id", "key"}


class EdgeData(dict[str, Any]):
    """GraphML can hold no dictionary, so `attrs` is kept as JSON, and decoded when read."""

    def __getitem__(self, key: str) -> Any:
        value = super().__getitem__(key)
        return json.loads(value) if key == "attrs" and isinstance(value, str) else value

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401


class ItemGraph(networkx.MultiDiGraph):
    edge_attr_dict_factory = EdgeData


def item_graph(name: str, nodes: int, items: Iterable[Item]) -> ItemGraph:
    graph = ItemGraph(name=name, start=0, end=nodes - 1)
    graph.add_nodes_from(range(nodes))
    for item in items:
        tail, head = item.arc[:2]
        data = graph.edges[tail, head, graph.add_edge(tail, head)]
        data.update({key: getattr(item, key) for key in OWN})
        data["attrs"] = json.dumps(item.attrs, ensure_ascii=False)
        # Programs that read GraphML show each key as a column.
        for key, values in item.symbol.attrs:
            data[f"_{key}" if key in RESERVED else key] = "|".join(values)
    return graph
