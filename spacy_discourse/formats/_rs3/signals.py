"""Keep the signals and secondary edges of rs4 files (enhanced RST) in `meta["erst"]`.

They refer to nodes by id, and ids mean nothing outside their file. So the EDUs and the relation of
each such node are stored too, and a signal is written back only if the tree still has its node.
"""

import re
from collections.abc import Collection, Iterator
from typing import Any

from ...tree import META_KEY, Document, Enhancements, coarse_label, signals_of
from .._edu_text import edu_texts, unmark
from .._messages import title, warn

Span = tuple[int, int]


def own_signals(document: Document) -> Enhancements | None:
    """The signals, unless they are an rs4 file's as it was read, which formats keep as they are."""
    return signals_of(document) if META_KEY in document.meta else None


def collect(
    elements: dict[str, list[Any]],
    nodes: dict[str, tuple[int, int, str]],
    segments: list[str],
    source: str,
) -> dict[str, Any] | None:
    """Gather the enhancements of a file, given each node's first EDU, end and relation by id."""
    types, edges, signals = (
        [{k: v for k, v in each.items() if "}" not in k} for each in elements.get(tag, [])]
        for tag in ("sig", "secedge", "signal")
    )
    if not (types or edges or signals):
        return None
    kept_edges, kept_signals = _anchored(edges, signals, nodes, nodes)
    if lost := describe(len(signals) - len(kept_signals), len(edges) - len(kept_edges)):
        warn(source, f"dropped {lost} whose nodes do not exist")
    tokens = list(_tokens(segments))
    for signal in kept_signals:
        numbers = map(int, re.findall(r"\d{1,9}", signal.get("tokens", "")))
        words = [word for k in numbers if 0 < k <= len(tokens) for word in tokens[k - 1]]
        signal["tokens"] = ",".join(map(str, words))
    used = {item.get(end) for item in kept_edges + kept_signals for end in ("source", "target")}
    return {
        "types": types,
        "edges": kept_edges,
        "signals": kept_signals,
        "nodes": {id: list(node) for id, node in nodes.items() if id in used},
        "tokens": sum(map(len, tokens)),
    }


def _tokens(segments: list[str]) -> Iterator[list[int]]:
    """For each of rstWeb's tokens, yield the numbers of the text's words that it holds.

    rstWeb splits a segment at each plain space. So its token may be empty, or have a no-break
    space in it, or be a mark such as <P>. The text's words are split at any whitespace.
    """
    done = 0
    for segment in segments:
        before, text, _ = unmark(segment)
        size, at = len(text.split()), 1 - len(f"{before}x".split())
        for token in segment.strip().split(" "):
            first, at = at, at + len(token.split())
            yield [done + i + 1 for i in range(max(first, 0), min(at, size))]
        done += size


def surviving(document: Document, relations: dict[Span, str]) -> dict[str, Any]:
    """Return `meta["erst"]` without what no longer fits a tree that has these nodes."""
    erst = document.meta["erst"]
    nodes = {id: node for id, node in erst["nodes"].items() if (node[0], node[1]) in relations}
    same_relation = {
        id
        for id, (start, end, old) in nodes.items()
        if relations[start, end] in (old, old and coarse_label(old))
    }
    same_tokens = erst["tokens"] == len(" ".join(edu_texts(document)).split())
    signals = [signal for signal in erst["signals"] if same_tokens or not signal.get("tokens")]
    edges, signals = _anchored(erst["edges"], signals, nodes, same_relation)
    if lost := describe(len(erst["signals"]) - len(signals), len(erst["edges"]) - len(edges)):
        warn(title(document), f"dropped {lost} whose nodes or tokens have changed")
    return {**erst, "edges": edges, "signals": signals, "nodes": nodes}


def is_valid(erst: Any) -> bool:
    """Whether data from a JSON file has the shape that `collect` gives."""
    shape = {"types": list, "edges": list, "signals": list, "nodes": dict, "tokens": int}
    if not isinstance(erst, dict) or any(type(erst.get(k)) is not t for k, t in shape.items()):
        return False
    return all(map(is_element, erst["types"] + erst["edges"] + erst["signals"])) and all(
        isinstance(node, list) and list(map(type, node)) == [int, int, str]
        for node in erst["nodes"].values()
    )


def is_element(item: Any) -> bool:
    """Whether the item can be written as the attributes of an XML element."""
    return isinstance(item, dict) and all(
        re.fullmatch(r"[^\W\d][\w.-]*", key) and isinstance(value, str)
        for key, value in item.items()
    )


def restore(
    document: Document, nodes: dict[Span, tuple[str, str]]
) -> tuple[list[dict[str, str]], list[dict[str, str]]]:
    """Return the secondary edges and signals for a tree with these ids and relations by span."""
    if not document.meta.get("erst"):
        return [], []
    erst = surviving(document, {span: relation for span, (_, relation) in nodes.items()})
    ids = {old: nodes[start, end][0] for old, (start, end, _) in erst["nodes"].items()}
    edges, signals = erst["edges"], erst["signals"]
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
