"""Read and write .dis, the bracketed trees of the RST Discourse Treebank and of GUM.

( Root (span 1 2)
  ( Nucleus (leaf 1) (rel2par span) (text _!We stayed in_!) )
  ( Satellite (leaf 2) (rel2par cause) (text _!because it rained.<P>_!) )
)
"""

import re
from dataclasses import dataclass, field, replace
from typing import NoReturn

from ..errors import DiscourseError
from ..tree import Constituent, Document, to_constituents
from ._arcs import NestedArcs
from ._edu_text import from_marked, indent, marked_texts, relation_name, split_lines, unmark
from ._messages import shown, warn

_TEXT_END = r"(?:_!|!_)\s*\)\s*(?:\)|\(\s*rel2par)"  # some parsers mirror the delimiter
_TOKEN = re.compile(
    rf"""\s*+(?:
        (?P<comment>//[^\n]*)
      | \(\s*(?P<role>Root|Nucleus|Satellite)\b
      | \(\s*(?:leaf|span)\s+(?P<range>\d{{1,9}}(?:\s+\d{{1,9}})?)\s*\)
      | \(\s*rel2par\s(?P<relation>[^()]*)\)
      | \(\s*text\s*_!(?P<text>.*?)(?={_TEXT_END})..\s*\)
      | \(\s*text\s++(?!_!)(?P<bare>[^\n]*?)\)(?=[ \t]*\)[ \t)]*$)
      | \(\s*(?P<ignored>prom|promotion)\b[^()]*\)
      | (?P<close>\))
    )""",
    re.VERBOSE | re.DOTALL | re.IGNORECASE | re.MULTILINE,
)


@dataclass
class _Node:
    role: str
    offset: int
    first: int  # the number of leaves before it
    range: tuple[int, ...] = ()
    relation: str = ""
    text: str | None = None
    head: int = 0
    children: list["_Node"] = field(default_factory=list)


def read(text: str, source: str) -> Document:
    return _Reader("\n".join(split_lines(text)).rstrip(), source).read()


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source
        self.texts: list[str] = []
        self.faults: list[tuple[int, str]] = []  # numbers that disagree with the brackets
        self.arcs = NestedArcs()
        self.last_leaf: int | None = None

    def read(self) -> Document:
        stack: list[_Node] = []
        at = 0
        while at < len(self.text):
            token = _TOKEN.match(self.text, at)
            if token is None or not (stack or token["role"] or token["comment"]):
                rest = self.text[at:].lstrip()
                found = shown(rest.partition("\n")[0])
                self._fail(len(self.text) - len(rest), f"{found} is no part of a .dis tree")
            at = token.end()
            if token["role"]:
                stack.append(_Node(token["role"].lower(), token.start("role"), len(self.texts)))
            elif token["range"]:
                stack[-1].range = tuple(map(int, token["range"].split()))
            elif token["relation"]:
                stack[-1].relation = relation_name(token["relation"])
            elif token.lastgroup in ("text", "bare"):
                stack[-1].text = token[token.lastgroup]
            elif token["close"]:
                node = stack.pop()
                self._close_leaf(node) if not node.children else self._close_span(node)
                if stack:
                    stack[-1].children.append(node)
                elif node.role != "root" and node.first:
                    self._fail(node.offset, "this node is outside the Root; check the brackets")
        if stack:
            self._fail(stack[-1].offset, "the file ends before this node's closing bracket")
        if self.faults:
            offset, cause = self.faults[0]
            more = f" ({len(self.faults) - 1} more like it)" * (len(self.faults) > 1)
            warn(self.source, f"{self._line(offset)}: {cause}{more}; the brackets were followed")
        return replace(from_marked(self.texts), tree=self.arcs.tree(len(self.texts)))

    def _close_leaf(self, node: _Node) -> None:
        text = node.text or ""
        if not unmark(text)[1]:
            self._fail(node.offset, "this node has neither text nor children")
        if node.range and self.last_leaf is not None and node.range[0] != self.last_leaf + 1:
            self.faults.append((node.offset, f"leaf {node.range[0]} follows leaf {self.last_leaf}"))
        self.last_leaf = node.range[0] if node.range else None
        node.head = len(self.texts)
        self.texts.append(text)

    def _close_span(self, node: _Node) -> None:
        nuclei = [child for child in node.children if child.role == "nucleus"]
        others = [child for child in node.children if child.role != "nucleus"]
        if node.text is not None:
            self._fail(node.offset, "this node has both text and children")
        if not nuclei:
            self._fail(node.offset, "this node has no Nucleus")
        if node.range and node.range[-1] - node.range[0] + 1 != len(self.texts) - node.first:
            span = f"{node.range[0]} to {node.range[-1]}"
            cause = f"span {span} holds {len(self.texts) - node.first} leaves"
            self.faults.append((node.offset, cause))
        node.head = nuclei[0].head
        for child in nuclei[1:] + others:
            if child.role == "root":
                self._fail(child.offset, "a Root inside another node; check the brackets")
            if child.role == "nucleus" and child.relation == "span":
                child.relation = nuclei[0].relation
            if not child.relation:
                self._fail(child.offset, "this node has no rel2par")
        self.arcs.attach(node.head, {c.head: c.relation for c in nuclei[1:]}, nuclei=True)
        self.arcs.attach(node.head, {c.head: c.relation for c in others}, nuclei=False)
        node.children = []

    def _line(self, offset: int) -> str:
        return "line " + str(self.text.count("\n", 0, offset) + 1)

    def _fail(self, offset: int, cause: str) -> NoReturn:
        raise DiscourseError(f"{self._line(offset)}: {cause}")


def write(document: Document) -> str:
    tree, texts = document.tree, marked_texts(document)
    if tree is None or not texts:
        return ""
    lines = []
    stack: list[tuple[Constituent | None, int]] = [(to_constituents(tree)[0], 0)]
    while stack:
        node, depth = stack.pop()
        space = indent(depth)
        if node is None:
            lines.append(f"{space})")
            continue
        role = {"N": "Nucleus", "S": "Satellite", "R": "Root"}[node.nuclearity]
        label = re.sub(r"[()]", "_", node.relation or "")
        relation = f" (rel2par {label})" if depth else ""
        if node.children:
            lines.append(f"{space}( {role} (span {node.start + 1} {node.end}){relation}")
            stack.append((None, depth))
            stack += [(child, depth + 1) for child in reversed(node.children)]
        else:
            # The format has no escapes, so a space breaks up what would end the text.
            text = re.sub(f"(?={_TEXT_END}).", r"\g<0> ", texts[node.start], flags=re.IGNORECASE)
            lines.append(f"{space}( {role} (leaf {node.end}){relation} (text _!{text}_!) )")
    return "\n".join(lines) + "\n"
