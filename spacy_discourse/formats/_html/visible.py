"""Walk through what a browser shows of a page, in the order of reading."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .formulas import find_formula
from .scripts import APART, script
from .source import BLOCKS, SHADOW_ROOT, UNSEEN

#: A selector for all that `walk` may leave out or shorten.
MAYBE_HIDDEN = ", ".join(
    [*sorted(UNSEEN), "[hidden]", "[style*=none i]", "[style*=hidden i]", "[aria-hidden]", "dialog"]
)

# The texts of links beside a heading, or after a note.
_PERMALINKS = {"¶", "#", "🔗", "\uf0c1", "↩", "↩\ufe0e", "↩\ufe0f"}
_HIDING_STYLE = re.compile(r"(?:^|[\s;])(?:display\s*:\s*none|visibility\s*:\s*hidden)", re.I)
_SCRIPT_STYLE = re.compile(r"vertical-align\s*:\s*(sup|sub)", re.IGNORECASE)
_NOTE_LINK = re.compile(r"noteref|footnote-?(?:ref|anchor)|fnanchor", re.IGNORECASE)
_SIGNS = {"sup": "^", "sub": "_"}
_STACKED = re.compile(r"\b(?:vlist|msupsub|pstrut|num|den|numerator|denominator)\b")

Event = tuple[str, Any]


class _Host(NamedTuple):
    """An element with a shadow root: its own children, by the slot that shows them."""

    slots: dict[str, list[Any]]
    first_slots: dict[str, int]  # of several slots with one name, only the first is filled
    outer: "_Host | None"


class Part(NamedTuple):
    """An element, with the host whose children fill the slots in it."""

    node: Any
    host: _Host | None = None


def walk(root: Part, is_whole: Callable[[Part], bool] | None = None) -> Iterator[Event]:
    """Yield ("text", string), ("formula", Formula), ("open", node) and ("close", node).

    A block for which `is_whole` is true comes as one ("whole", Part). A superscript or subscript
    comes as one text.
    """
    scripts: list[list[str]] = []  # the texts of the open ones
    for event, item in _events(root, is_whole):
        if event == "script":
            scripts.append([])
        elif event == "script end":
            written = script("".join(scripts.pop()), item) if scripts else ""
            if scripts:
                scripts[-1].append(written)
            elif written:
                yield "text", written
        elif scripts and event in ("text", "formula"):
            scripts[-1].append(item if event == "text" else item.text)
        else:
            if scripts and (event == "whole" or item.tag in BLOCKS or item.tag == "br"):
                yield "text", APART + APART.join(map("".join, scripts))  # it was small print
                scripts.clear()
            yield event, item


def _events(root: Part, is_whole: Callable[[Part], bool] | None) -> Iterator[Event]:
    pending: list[tuple[str, Any, _Host | None]] = [("open", *root)]
    while pending:
        event, node, host = pending.pop()
        if event != "open":
            yield event, node
            continue
        tag = node.tag or "-"
        if tag == "-text":
            yield "text", node.text_content or ""
        if tag[0] in "-!_":
            continue
        attributes = node.attributes
        if (attributes or tag == "dialog") and _is_hidden(node, tag, attributes):
            continue
        if (formula := find_formula(node, tag, attributes)) is not None:
            if formula.text:
                yield "formula", formula
        elif tag in UNSEEN:
            continue
        elif is_whole and tag in BLOCKS and is_whole(Part(node, host)):
            yield "whole", Part(node, host)
        else:
            yield event, node
            pending.append(("close", node, None))
            if sign := _script_sign(tag, attributes):
                yield "script", sign
                pending.append(("script end", sign, None))
            elif attributes and _STACKED.search(attributes.get("class") or ""):
                yield "text", APART
                pending.append(("text", APART, None))
            children, host = _shown_children(node, tag, host)
            pending += [("open", child, host) for child in reversed(children)]


def _shown_children(node: Any, tag: str, host: _Host | None) -> tuple[list[Any], _Host | None]:
    """A shadow root is shown in place of its host's children, which appear only in its slots."""
    if tag == "slot" and host:
        name = node.attributes.get("name") or ""
        if name in host.slots and host.first_slots.setdefault(name, node.mem_id) == node.mem_id:
            return host.slots[name], host.outer
    children = list(node.iter(include_text=True))
    shadow = next((c for c in children if c.tag == SHADOW_ROOT and _is_shadow_root(c)), None)
    if shadow is None:
        return children, host
    slots: dict[str, list[Any]] = {}
    for child in children:
        if child is not shadow:
            is_element = (child.tag or "-")[0] not in "-!_"
            slots.setdefault(is_element and child.attributes.get("slot") or "", []).append(child)
    return list(shadow.iter(include_text=True)), _Host(slots, {}, host)


def _is_shadow_root(node: Any) -> bool:
    return any(name.startswith("shadowroot") for name in node.attributes)


def _is_hidden(node: Any, tag: str, attributes: dict[str, str | None]) -> bool:
    if tag in ("html", "body"):  # hidden only until a script has run
        return False
    if "hidden" in attributes and attributes["hidden"] != "until-found":
        return True
    if tag == "a" and "#" in (attributes.get("href") or ""):
        first = node.child
        if first is not None and first.next is None and first.text_content in _PERMALINKS:
            return True
    is_closed = tag == "dialog" and "open" not in attributes
    return is_closed or bool(_HIDING_STYLE.search(attributes.get("style") or ""))


def _script_sign(tag: str, attributes: dict[str, str | None]) -> str | None:
    """The sign "^" for an element that is raised, and "_" for one that is lowered."""
    if tag in _SIGNS or not attributes or tag not in ("a", "span"):
        return _SIGNS.get(tag)
    if style := _SCRIPT_STYLE.search(attributes.get("style") or ""):
        return _SIGNS[style[1].lower()]
    roles = " ".join(attributes.get(name) or "" for name in ("class", "role", "epub:type"))
    return "^" if _NOTE_LINK.search(roles) else None
