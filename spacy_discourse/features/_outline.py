"""Turn a document's blocks into the groups of EDUs that must be subtrees."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise

import numpy as np

from ..decoders import Group
from ..text import MARKER
from ..text.blocks import Block

# The relation that layout implies, in the inventories of various treebanks, the best first.
_RELATIONS = {
    "SN": "organization-heading organization heading preparation background context bg-general",
    "NS": "elaboration-additional elaboration elab-addition",
    "NN": "joint-list list joint",
}
_PROSE = ("paragraph", "turn")
_MARKER = re.compile(rf"[>\s]*+({MARKER})")


def outline(
    text: str, blocks: list[Block], offsets: np.ndarray, relations: Collection[str]
) -> list[Group]:
    """Return the sections, lists, items, quotations and tables, as ranges of EDUs.

    offsets: The first character of each EDU. An EDU is in the block that it starts in.
    relations: Those that the parser can give. Where none fits, it chooses by itself.
    """
    if all(block.kind in _PROSE for block in blocks):
        return []
    names = {
        nuclearity: next((name for name in choices.split() if name in relations), "")
        for nuclearity, choices in _RELATIONS.items()
    }
    groups: dict[tuple[int, int], Group] = {}
    for start, end, nuclearity in _ranges(text, blocks, offsets):
        if end - start > 1 and (nuclearity or (start, end) not in groups):
            groups[start, end] = Group(start, end, names.get(nuclearity, ""), nuclearity)
    return list(groups.values())


_Range = tuple[int, int, str]  # EDUs, and the nuclearity of their parts if layout decides it


def _ranges(text: str, blocks: list[Block], offsets: np.ndarray) -> Iterator[_Range]:
    edges = [*offsets.searchsorted([block.start for block in blocks]).tolist(), len(offsets)]
    # Markup is no content: it goes with the EDU before it, or at the start, with the document.
    content = [i for i, b in enumerate(blocks) if b.kind != "markup" and edges[i] < edges[i + 1]]
    if not content:
        return
    starts = [*(edges[i] for i in content), len(offsets)]
    if starts[0]:
        yield from _satellite(0, starts[0], len(offsets))
    for i, (start, end) in zip(content, pairwise(starts), strict=True):
        yield edges[i + 1] - 1, end, "NS"
        if blocks[i].kind == "table":
            rows = offsets.searchsorted([row for row, _ in blocks[i].parts(text)]).tolist()
            yield from _members(sorted({*(row for row in rows if row < edges[i + 1]), end}))
        elif blocks[i].kind not in _PROSE:
            yield start, end, ""
    kept = [blocks[i] for i in content]
    yield from _sections(kept, starts)
    yield from _containers(text, kept, starts)


def _satellite(start: int, middle: int, end: int) -> Iterator[_Range]:
    yield start, middle, ""
    if middle < end:
        yield from [(middle, end, ""), (start, end, "SN")]


def _members(edges: list[int]) -> Iterator[_Range]:
    yield from ((start, end, "") for start, end in pairwise(edges))
    if len(edges) > 2:
        yield edges[0], edges[-1], "NN"


def _sections(blocks: list[Block], starts: list[int]) -> Iterator[_Range]:
    """A section reaches to the next heading of its own level or a higher one."""
    headings: list[int] = []
    for i, block in enumerate([*blocks, Block("heading", 0, 0)]):
        if block.kind == "heading":
            while headings and blocks[headings[-1]].level >= block.level:
                first = headings.pop()
                yield from _satellite(starts[first], starts[first + 1], starts[i])
            headings.append(i)


def _containers(text: str, blocks: list[Block], starts: list[int]) -> Iterator[_Range]:
    """Lists and quotations. A list's items have one level and one style of marker."""
    stack: list[tuple[int, str, list[int]]] = []  # level, style, and where each member starts
    for block, start in zip([*blocks, Block("heading", 0, 0)], starts, strict=True):
        level = 0 if block.kind == "heading" else block.level
        style = "quote" if block.kind == "quote" else ""
        if block.kind == "item":
            marker = _MARKER.match(text, block.start, block.end)
            style = "item" + re.sub(r"[\w\s]", "", marker[1] if marker else "")
        while stack and (
            stack[-1][0] > level or stack[-1][0] == level and style not in ("", stack[-1][1])
        ):
            yield from _members([*stack.pop()[2], start])
        if style and (not stack or stack[-1][0] < level):
            stack.append((level, style, [start]))
        elif block.kind == "item":
            stack[-1][2].append(start)
