"""Draw the trees of `Doc`s and files, for a notebook or to save."""

import re
from dataclasses import replace
from html import escape
from typing import Any

from ..drawing import html, svg
from ..errors import DiscourseError, check_choice
from ..metrics import count_labels, name_of, pair_up, text_difference
from ..tree import Document, coarsen, find_inventory
from ._sources import Source, gather, items_of

__all__ = ["render"]


class _Picture(str):
    """Markup that a notebook shows in place of its source."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(f"<discourse tree: {len(self):,} characters of markup>")


class _Page(_Picture):
    def _repr_html_(self) -> str:
        # A frame keeps pictures apart from each other, and from the notebook's styles and MathJax.
        return (
            '<div><iframe title="Discourse tree" style="width:100%;height:620px;border:0" '
            f'srcdoc="{escape(self)}"></iframe></div>'
        )


class _Drawing(_Picture):
    def _repr_svg_(self) -> str:
        return str(self)


def render(
    docs: Source,
    *,
    format: str = "html",
    view: str = "rst",
    gold: "Source | None" = None,
    labels: str = "fine",
    inventory: str | None = None,
    edus: str | None = None,
) -> str:
    """Draw a Doc, a node, a file or a folder, or several. The string shows in Jupyter.

    format: `html` for an interactive page, or `svg` for a still picture.
    view: `rst` or `dependency`. A page has both, and opens on this one.
    gold: The same texts with their gold trees, to mark where `docs` differ.
    labels: `fine` for the labels as they are, or `coarse` for their classes.
    inventory: Whose classes those are, as in `convert`. By default, found from the labels drawn.
    edus: Such as "12-20", counted from 1, to draw only the smallest subtree with those EDUs.
    """
    check_choice("picture format", format, ("html", "svg"))
    check_choice("labels", labels, ("fine", "coarse"))
    if edus is not None and (gold is not None or not re.fullmatch(r"\d+([-–]\d+)?", str(edus))):
        raise DiscourseError(f"edus takes a range such as 12-20, without gold; got {edus!r}.")
    if not (documents := gather(map(_own_doc, items_of(docs)))):
        raise DiscourseError("There are no documents to draw.")
    if edus is not None:
        documents = [_subtree(d, *map(int, re.findall(r"\d+", str(edus)))) for d in documents]
    references = None if gold is None else _counterparts(documents, gather(gold))
    if labels == "coarse":
        inventory = inventory or find_inventory(count_labels(documents + (references or [])))
        documents = _coarsened(documents, inventory)
        references = references and _coarsened(references, inventory)
    if format == "html":
        return _Page(html(documents, view, references))
    return _Drawing(svg(documents, view, references))


def _own_doc(item: Any) -> Any:
    """A node as a `Doc`, and for a span the smallest node that holds it. Others stay."""
    if hasattr(item, "start_char") and (root := item.doc._.rst_tree):
        around = (n for n in root.walk() if n.span.start <= item.start and item.end <= n.span.end)
        item = [root, *around][-1]
    return item.as_doc() if hasattr(item, "as_doc") else item


def _subtree(document: Document, *numbers: int) -> Document:
    from ..annotation import to_doc

    first, last, size = min(numbers), max(numbers), len(document.tree or ())
    if not 1 <= first <= last <= size:
        raise DiscourseError(f"{name_of(0, document)}: its tree has the EDUs 1 to {size} only.")
    doc = to_doc(document)
    [part] = gather(_own_doc(doc[doc._.edus[first - 1].start : doc._.edus[last - 1].end]))
    return replace(part, name=document.name)


def _coarsened(documents: list[Document], inventory: str | None) -> list[Document]:
    return [replace(d, tree=coarsen(d.tree, inventory)) if d.tree else d for d in documents]


def _counterparts(documents: list[Document], gold: list[Document]) -> list[Document]:
    """The gold document of each; gold may hold more than is being drawn."""
    pairs = pair_up(documents, gold)
    for i, document in enumerate(documents):
        problem = text_difference(document, gold[pairs[i]]) if i in pairs else "it is missing"
        if problem:
            raise DiscourseError(f"{name_of(i, document)}: cannot compare with gold, as {problem}.")
    return [gold[pairs[i]] for i in range(len(documents))]
