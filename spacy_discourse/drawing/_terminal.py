"""Draw a tree as text: one EDU a line, indented under its head."""

from collections import defaultdict

from ..tree import Document, Tree, projectivize
from ._escape import for_terminal
from ._signals import ShownSignals

# Indenting without a limit would make the output quadratic in the depth.
_MAX_INDENT = 16


def text_tree(document: Document) -> str:
    """Draw the tree for a terminal. `→ 2` marks a satellite of EDU 2, `= 2` a fellow nucleus."""
    if not document.edus:
        text = for_terminal(document.text)
        return f"{text}\n" if text else ""
    tree = document.tree
    branches = _branches(tree) if tree is not None else []
    width = len(str(len(document.edus)))
    signals, lines = ShownSignals(document), []
    secondary: dict[int, str] = defaultdict(str)
    for number, edge in enumerate(signals.edges):
        label = f"{for_terminal(edge.relation)} ⇢ {edge.head + 1}"
        secondary[edge.dependent] += f"[{label}{_cues(signals.connectives(f's{number}'))}] "
    for i, (start, end) in enumerate(document.edus):
        cues = _cues(signals.connectives(f"a{i}"))
        link = f"{branches[i]}[{_label(tree, i)}{cues}] " if tree is not None else ""
        link += secondary[i]
        if loose := signals.connectives(f"in{i}"):
            link += f"[connective{_cues(loose)}] "
        lines.append(f"{i + 1:>{width}}  {link}{for_terminal(document.text[start:end])}\n")
    if tree is not None and not tree.is_projective:
        lines.append("(Some arcs cross: the numbers give the heads, the lines only come close.)\n")
    return "".join(lines)


def _cues(connectives: list[str]) -> str:
    return f": {for_terminal(', '.join(connectives))}" if connectives else ""


def _label(tree: Tree, i: int) -> str:
    link = tree[i]
    if link is None:
        return "root"
    sign = "=" if link.nuclearity == "NN" else "→"
    return f"{for_terminal(link.relation)} {sign} {link.head + 1}"


def _branches(tree: Tree) -> list[str]:
    tree = projectivize(tree)
    branches = [""] * len(tree)
    # With each head go the lines that pass its dependents above it, and those below it.
    stack = [(root, 0, "", "") for root in tree.roots]
    while stack:
        head, depth, above, below = stack.pop()
        dependents = sorted(tree.dependents(head))
        for i in dependents:
            passing = above if i < head else below
            if depth >= _MAX_INDENT:
                branches[i] = f"{passing}… "
                stack.append((i, depth, passing, passing))
                continue
            top, bottom = i < head and i == dependents[0], i > head and i == dependents[-1]
            branches[i] = passing + ("┌─ " if top else "└─ " if bottom else "├─ ")
            over, under = ("   " if is_end else "│  " for is_end in (top, bottom))
            stack.append((i, depth + 1, passing + over, passing + under))
    return branches
