"""Read and write the bracketed trees of HILDA and of Feng and Hirst's parser.

(Explanation[N][S]
  _!We stayed in!_
  _!because it rained . <P>!_)

HILDA itself prints each EDU on a line with no delimiters. Wrappers of both parsers print
ParseTree('Explanation[N][S]', ['We stayed in', ...]). All three forms are read.
"""

import ast
import re
from dataclasses import replace
from typing import NamedTuple

from ..errors import DiscourseError
from ..tree import Constituent, Document, to_constituents
from ._arcs import NestedArcs
from ._edu_text import from_marked, indent, marked_texts, relation_name, split_lines, unmark
from ._messages import shown

_LABEL = r"(?P<relation>[^\s()\[\]'\"]+)(?P<roles>(?:\[[NS]\]){2,})"
_PYTHON_NODE = rf"\w*Tree\(u?['\"]{_LABEL}['\"],\s*\["
OPENING = rf"\(\s*{_LABEL}|\w*Tree\(u?['\"][^\s\[]+\[[NS]\]|_!.*(?:_!|!_)\s*\Z"
_PYTHON_TOKEN = re.compile(
    rf"""[\s,]*+(?:{_PYTHON_NODE}
      | (?P<close>\]\s*\))
      | u?(?P<quoted>'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+")
    )""",
    re.VERBOSE,
)
_TOKEN = re.compile(
    rf"""\s*+(?:\(\s*{_LABEL}
      | _!(?P<text>.*?)(?:_!|!_)(?=\s+_!|\s*(?:[()]|\Z))
      | (?P<close>\))
      | (?!_!)(?P<bare>[^\n]*?\S)(?=\)*+[ \t]*+$)
    )""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_DELIMITER = re.compile(r"(?=(?:_!|!_)(?:[\s()]|\Z)).")


class _Node(NamedTuple):
    line: int
    relation: str
    roles: list[str]
    heads: list[int]  # the head EDU of each child so far


def read(text: str, source: str) -> Document:
    text = "\n".join(split_lines(text)).rstrip()
    pattern = _PYTHON_TOKEN if re.match(r"\s*\w*Tree\(", text) else _TOKEN
    texts: list[str] = []
    arcs = NestedArcs()
    stack = [_Node(1, "", [], [])]  # its children are the file's trees
    at, line = 0, 1
    while at < len(text):
        token = pattern.match(text, at)
        if token is None or (len(stack) == 1 and token.lastgroup not in ("roles", "text")):
            rest = text[at:].lstrip()
            line += text.count("\n", at, len(text) - len(rest))
            found = shown(rest.partition("\n")[0])
            raise DiscourseError(f"line {line}: {found} is no part of a tree like (Cause[N][S] …)")
        at, line = token.end(), line + token[0].count("\n")
        if token["roles"]:
            roles = re.findall("[NS]", token["roles"])
            stack.append(_Node(line, relation_name(token["relation"]), roles, []))
        elif token["close"]:
            node = stack.pop()
            stack[-1].heads.append(_attach(node, arcs))
        else:
            stack[-1].heads.append(len(texts))
            texts.append(_leaf(token, line))
    if len(stack) > 1:
        raise DiscourseError(f"line {stack[-1].line}: the file ends before this node is closed")
    return replace(from_marked(texts), tree=arcs.tree(len(texts)))


def _leaf(token: re.Match[str], line: int) -> str:
    text = token[token.lastgroup or 0]
    if token.lastgroup == "quoted":
        try:
            text = re.sub(r"\A_!(.*)(?:_!|!_)\Z", r"\1", ast.literal_eval(text))
        except (SyntaxError, ValueError):
            raise DiscourseError(f"line {line}: {shown(text)} has a broken escape") from None
    if not unmark(text)[1]:
        raise DiscourseError(f"line {line}: the EDU has no text")
    return text


def _attach(node: _Node, arcs: NestedArcs) -> int:
    """Add the arcs of a finished node, and return its head EDU."""
    if len(node.heads) != len(node.roles):
        raise DiscourseError(
            f"line {node.line}: this node has {len(node.heads)} part(s), not {len(node.roles)}"
        )
    if "N" not in node.roles:
        raise DiscourseError(f"line {node.line}: this node has no nucleus")
    head = node.heads.pop(first := node.roles.index("N"))
    del node.roles[first]
    for role in "NS":
        edus = [edu for edu, own in zip(node.heads, node.roles, strict=True) if own == role]
        arcs.attach(head, dict.fromkeys(edus, node.relation), nuclei=role == "N")
    return head


def write(document: Document) -> str:
    """Write a tree that is binary and has one root."""
    texts = marked_texts(document, " ")
    if document.tree is None or not texts:
        return ""
    lines: list[str] = []
    stack: list[tuple[Constituent | None, int]] = [(to_constituents(document.tree)[0], 0)]
    while stack:
        node, depth = stack.pop()
        start = "\n" + indent(depth)
        if node is None:
            lines.append(")")
        elif node.children:
            labelled = max(node.children, key=lambda child: (child.nuclearity, child.start))
            label = re.sub(r"[\s()\[\]'\"]", "_", labelled.relation or "")
            roles = "".join(f"[{child.nuclearity}]" for child in node.children)
            lines.append(f"{start}({label}{roles}")
            stack += [(None, 0), *((child, depth + 1) for child in reversed(node.children))]
        else:
            lines.append(f"{start}_!{_escaped(texts[node.start])}!_")
    return "".join(lines)[1:] + "\n"


def _escaped(text: str) -> str:
    """The format has no escapes, so a space breaks up what would look like a delimiter."""
    count = 1
    while count:
        text, count = _DELIMITER.subn(r"\g<0> ", text)
    return text
