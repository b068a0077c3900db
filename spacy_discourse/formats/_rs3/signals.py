"""Keep the signals and secondary edges of rs4 files (enhanced RST) in `meta["erst"]`.

They refer to nodes by id, and ids mean nothing outside their file. So the EDUs and the relation of
each such node are stored too, and a signal is written back only if the tree still has its node.
"""

from collections.abc import Collection
from typing import Any

from ...tree import Document, coarse_label
from .._messages import title, warn

Span = tuple[int, int]


def collect(
    elements: dict[str, list[Any]], nodes: dict[str, tuple[int, int, str]], text: str, source: str
) -> dict[str, Any] | None:
    """Gather the enhancements of a file, given each node's first EDU, end and relation by id."""
    types, edges, signals = (
        [
            {key: value for key, value in element.items() if "}" not in key}
            for element in elements.get(tag, [])
        ]
        for tag in ("sig", "secedge", "signal")
    )
    if not (types or edges or signals):
        return None
    kept_edges, kept_signals = _anchored(edges, signals, nodes, nodes)
    if lost := describe(len(signals) - len(kept_signals), len(edges) - len(kept_edges)):
        warn(source, f"dropped {lost} whose nodes do not exist")
    used = {item.get(end) for item in kept_edges + kept_signals for end in ("source", "target")}
    return {
        "types": types,
        "edges": kept_edges,
        "signals": kept_signals,
        "nodes": {id: list(node) for id, node in nodes.items() if id in used},
        "tokens": len(text.split()),
    }


def original_ids(document: Document) -> dict[Span, str]:
    """The ids that the mentioned nodes had, by their EDUs."""
    nodes = document.meta.get("erst", {}).get("nodes", {})
    return {(start, end): id for id, (start, end, _) in nodes.items()}


def restore(
    document: Document, nodes: dict[Span, tuple[str, str]]
) -> tuple[list[dict[str, str]], list[dict[str, str]]]:
    """The secondary edges and signals that fit a tree with these ids and relations by span."""
    erst = document.meta.get("erst")
    if not erst:
        return [], []
    ids, same_relation = {}, set()
    for old, (start, end, relation) in erst["nodes"].items():
        if (start, end) in nodes:
            ids[old], now = nodes[start, end]
            if now in (relation, relation and coarse_label(relation)):
                same_relation.add(old)
    same_tokens = erst["tokens"] == len(document.text.split())
    signals = [signal for signal in erst["signals"] if same_tokens or not signal.get("tokens")]
    edges, signals = _anchored(erst["edges"], signals, ids, same_relation)
    if lost := describe(len(erst["signals"]) - len(signals), len(erst["edges"]) - len(edges)):
        warn(title(document), f"dropped {lost} whose nodes or tokens have changed")

    moved = []
    for edge in edges:
        source, target = ids[edge["source"]], ids[edge["target"]]
        moved.append(edge | {"id": f"{source}-{target}", "source": source, "target": target})
    ids |= {_edge_id(old): new["id"] for old, new in zip(edges, moved, strict=True)}
    return moved, [signal | {"source": ids[signal["source"]]} for signal in signals]


def describe(signals: int, edges: int) -> str:
    parts = [f"{signals} signal(s)"] * bool(signals) + [f"{edges} secondary edge(s)"] * bool(edges)
    return " and ".join(parts)


def _edge_id(edge: dict[str, str]) -> str:
    return edge.get("id") or f"{edge['source']}-{edge['target']}"


def _anchored(
    edges: list[dict[str, str]],
    signals: list[dict[str, str]],
    ends: Collection[str],
    sources: Collection[str],
) -> tuple[list[dict[str, str]], list[dict[str, str]]]:
    """Keep the edges between `ends`, and the signals of those edges and of `sources`."""
    edges = [edge for edge in edges if edge.get("source") in ends and edge.get("target") in ends]
    anchors = {*sources, *map(_edge_id, edges)}
    return edges, [signal for signal in signals if signal.get("source") in anchors]
