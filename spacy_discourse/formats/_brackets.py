"""Read and write bracketed trees. The RST Discourse Treebank and GUM have .dis:

( Root (span 1 2)
  ( Nucleus (leaf 1) (rel2par span) (text _!We stayed in_!) )
  ( Satellite (leaf 2) (rel2par cause) (text _!because it rained.<P>_!) )
)

HILDA, and Feng and Hirst's parser, put the roles and the relation on the parent:

(Explanation[N][S] _!We stayed in!_ _!because it rained . <P>!_)

HILDA itself prints each EDU on a line with no delimiters. Wrappers of both parsers print
ParseTree('Explanation[N][S]', ['We stayed in', ...]). All these forms are read.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..errors import DiscourseError
from ..tree import Constituent, Document, to_constituents
from ._arcs import NestedArcs
from ._edu_text import from_marked, marked_texts, split_lines, unmark
from ._messages import shown, warn
from ._relations import relation_name

_TEXT_END = r"(?:_!|!_)\s*\)\s*(?:\)|\(\s*rel2par)"  # some parsers mirror the delimiter
_DIS_DELIMITER = re.compile(f"(?={_TEXT_END}).", re.IGNORECASE)
_DIS_TOKEN = re.compile(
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
_HILDA_TOKEN = re.compile(
    rf"""\s*+(?:\(\s*{_LABEL}
      | _!(?P<edu>.*?)(?:_!|!_)(?=\s+_!|\s*(?:[()]|\Z))
      | (?P<close>\))
      | (?!_!)(?P<line>[^\n]*?\S)(?=\)*+[ \t]*+$)
    )""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_DELIMITER = re.compile(r"(?=(?:_!|!_)(?:[\s()]|\Z)).")


@dataclass
class _Node:
    line: int
    first: int  # the number of leaves before it
    fields: dict[str, str]  # the named groups of its tokens
    children: list["_Node"] = field(default_factory=list)
    head: int = 0

    def error(self, cause: str) -> DiscourseError:
        return DiscourseError(f"line {self.line}: {cause}")


def read_dis(text: str, source: str) -> Document:
    texts: list[str] = []
    arcs, faults = NestedArcs(), []  # the faults are numbers that disagree with the brackets
    last = None
    for node, is_top in _nodes(text, _DIS_TOKEN, "a .dis tree", texts):
        numbers = list(map(int, node.fields.get("range", "").split()))
        if node.children:
            _attach(node, arcs)
            if numbers and numbers[-1] - numbers[0] + 1 != (size := len(texts) - node.first):
                cause = f"span {numbers[0]} to {numbers[-1]} holds {size} leaves"
                faults.append(node.error(cause))
        else:
            if numbers and last is not None and numbers[0] != last + 1:
                faults.append(node.error(f"leaf {numbers[0]} follows leaf {last}"))
            last = numbers[0] if numbers else None
        if is_top and node.first and _role(node) != "R":
            raise node.error("this node is outside the Root; check the brackets")
    if faults:
        more = f" ({len(faults) - 1} more like it)" * (len(faults) > 1)
        warn(source, f"{faults[0]}{more}; the brackets were followed")
    return replace(from_marked(texts), tree=arcs.tree(len(texts)))


def read_hilda(text: str, source: str) -> Document:
    pattern = _PYTHON_TOKEN if re.match(r"\s*\w*Tree\(", text) else _HILDA_TOKEN
    texts: list[str] = []
    arcs = NestedArcs()
    for node, _ in _nodes(text, pattern, "a tree like (Cause[N][S] …)", texts):
        if roles := re.findall("[NS]", node.fields.get("roles", "")):
            if len(node.children) != len(roles):
                raise node.error(f"this node has {len(node.children)} part(s), not {len(roles)}")
            for child, role in zip(node.children, roles, strict=True):
                child.fields |= {"role": role, "relation": node.fields["relation"]}
            _attach(node, arcs)
    return replace(from_marked(texts), tree=arcs.tree(len(texts)))


def _nodes(
    text: str, pattern: re.Pattern[str], example: str, texts: list[str]
) -> Iterator[tuple[_Node, bool]]:
    """Yield each node after its children, and whether it has no parent. Add EDUs to `texts`."""
    text = "\n".join(split_lines(text)).rstrip()
    stack: list[_Node] = []
    at, line = 0, 1
    while at < len(text):
        token = pattern.match(text, at)
        if token is None or not (stack or token.lastgroup in ("role", "roles", "edu", "comment")):
            rest = text[at:].lstrip()
            line += text.count("\n", at, len(text) - len(rest))
            found = shown(rest.partition("\n")[0])
            raise DiscourseError(f"line {line}: {found} is no part of {example}")
        at, line, kind = token.end(), line + token[0].count("\n"), token.lastgroup or ""
        is_leaf = kind in ("edu", "line", "quoted")
        if is_leaf or kind in ("role", "roles"):
            stack.append(_Node(line, len(texts), {"relation": token["relation"] or ""}))
        if stack:
            stack[-1].fields[kind] = token[kind]
        if is_leaf or kind == "close":
            node = stack.pop()
            if not node.children and "roles" not in node.fields:
                node.head = len(texts)
                texts.append(_leaf_text(node))
            if stack:
                stack[-1].children.append(node)
            yield node, not stack
    if stack:
        raise stack[-1].error("the file ends before this node's closing bracket")


def _leaf_text(node: _Node) -> str:
    text = next(filter(None, map(node.fields.get, ("text", "bare", "edu", "line"))), "")
    if quoted := node.fields.get("quoted"):
        try:
            text = re.sub(r"\A_!(.*)(?:_!|!_)\Z", r"\1", ast.literal_eval(quoted))
        except (SyntaxError, ValueError):
            raise node.error(f"{shown(quoted)} has a broken escape") from None
    if not unmark(text)[1]:
        raise node.error("the EDU has no text")
    return text


def _role(node: _Node) -> str:
    return node.fields["role"][0].upper()


def _attach(node: _Node, arcs: NestedArcs) -> None:
    """Find a node's head, which is that of its first nucleus, and attach the other children."""
    if "text" in node.fields or "bare" in node.fields:
        raise node.error("this node has both text and children")
    if not (first := next((child for child in node.children if _role(child) == "N"), None)):
        raise node.error("this node has no nucleus")
    dependents: dict[str, dict[int, str]] = {"N": {}, "S": {}}
    for child in (child for child in node.children if child is not first):
        role, relation = _role(child), relation_name(child.fields["relation"])
        if role == "R":
            raise child.error("a Root inside another node; check the brackets")
        if role == "N" and relation == "span":
            relation = relation_name(first.fields["relation"])
        if not relation:
            raise child.error("this node has no rel2par")
        dependents[role][child.head] = relation
    node.head, node.children = first.head, []
    for role, edus in dependents.items():
        arcs.attach(node.head, edus, nuclei=role == "N")


def write_dis(document: Document) -> str:
    lines, texts = [], marked_texts(document)
    for node, indent in _outline(document):
        if node is None:
            lines.append(f"{indent})\n")
            continue
        role = {"N": "Nucleus", "S": "Satellite", "R": "Root"}[node.nuclearity]
        relation = f" (rel2par {re.sub('[()]', '_', node.relation)})" if node.relation else ""
        if node.children:
            lines.append(f"{indent}( {role} (span {node.start + 1} {node.end}){relation}\n")
        else:
            text = _escaped(texts[node.start], _DIS_DELIMITER)
            lines.append(f"{indent}( {role} (leaf {node.end}){relation} (text _!{text}_!) )\n")
    return "".join(lines)


def write_hilda(document: Document) -> str:
    """Write a tree that is binary."""
    lines, texts = [], marked_texts(document, " ")
    for node, indent in _outline(document):
        if node is None:
            lines.append(")")
        elif node.children:
            labelled = max(node.children, key=lambda child: (child.nuclearity, child.start))
            label = re.sub(r"[\s()\[\]'\"]", "_", labelled.relation or "")
            roles = "".join(f"[{child.nuclearity}]" for child in node.children)
            lines.append(f"\n{indent}({label}{roles}")
        else:
            lines.append(f"\n{indent}_!{_escaped(texts[node.start], _DELIMITER)}!_")
    return "".join(lines)[1:] + "\n" if lines else ""


def _outline(document: Document) -> Iterator[tuple[Constituent | None, str]]:
    """Yield each node with its indent, and `None` where a node with children ends."""
    roots = to_constituents(document.tree) if document.tree else []
    stack: list[tuple[Constituent | None, int]] = [(root, 0) for root in roots]
    while stack:
        node, depth = stack.pop()
        yield node, "  " * min(depth, 60)  # or a deep tree's file would grow quadratically
        if node and node.children:
            stack += [(None, depth), *((child, depth + 1) for child in reversed(node.children))]


def _escaped(text: str, delimiter: re.Pattern[str]) -> str:
    """The formats have no escapes, so a space breaks up what would look like a delimiter."""
    while delimiter.search(text):
        text = delimiter.sub(r"\g<0> ", text)
    return text
