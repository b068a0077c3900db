"""Count the right and wrong EDUs, nodes and arcs of each predicted document."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..errors import DiscourseError
from ..tree import Document
from ._counts import Confusion, Counts, confuse, match
from ._extents import (
    Extent,
    edu_extents,
    enclosing,
    paragraph_extents,
    sentence_extents,
    text_difference,
)
from ._units import (
    Arc,
    Node,
    Variant,
    attachment_decisions,
    count_arcs,
    count_levels,
    count_nodes,
    labelled_arcs,
    marcu_nodes,
)

TREE_FAMILIES = ("parseval", "rst_parseval", "dependency")


@dataclass
class Tally:
    segmentation: Counts
    inside_sentences: Counts
    trees: dict[str, dict[str, Counts]] = field(default_factory=dict)
    levels: dict[str, dict[str, Counts]] = field(default_factory=dict)
    span_confusion: Confusion = field(default_factory=Counter)
    arc_confusion: Confusion = field(default_factory=Counter)


class _Units(NamedTuple):
    decisions: list[Node]
    nodes: list[Node]
    arcs: list[Arc]


def name_of(position: int, *documents: Document) -> str:
    return next((d.name for d in documents if d.name), f"document {position + 1}")


def check_pairs(gold: Sequence[Document], predicted: Sequence[Document]) -> None:
    if len(gold) != len(predicted):
        raise DiscourseError(
            f"There are {len(gold)} gold documents and {len(predicted)} predicted: "
            "give one prediction for each."
        )
    for position, pair in enumerate(zip(gold, predicted, strict=True)):
        if difference := text_difference(*pair):
            raise DiscourseError(f"{name_of(position, *pair)}: {difference}.")


def tally_all(
    gold: Sequence[Document], predicted: Sequence[Document], variant: Variant
) -> list[Tally]:
    check_pairs(gold, predicted)
    if not gold:
        raise DiscourseError("There are no documents to score.")
    sides = {"gold": gold, "predicted": predicted}
    trees = all(any(d.tree is not None and d.edus for d in side) for side in sides.values())
    for side, documents in sides.items():
        for position, document in enumerate(documents):
            if lack := what_is_lacking(document, trees=trees):
                name = name_of(position, document, gold[position])
                raise DiscourseError(f"{name}: the {side} document {lack}.")
    return [tally(*pair, variant, trees=trees) for pair in zip(gold, predicted, strict=True)]


def what_is_lacking(document: Document, *, trees: bool) -> str | None:
    if not document.edus:
        return "is plain text without EDUs; parse it first" if document.text.strip() else None
    if trees and document.tree is None:
        return "has no tree, while others have; parse it or leave it out"
    return None


def tally(gold: Document, predicted: Document, variant: Variant, *, trees: bool = True) -> Tally:
    """Count one pair with the same text. A side without a tree has no units."""
    gold_edus, predicted_edus = edu_extents(gold), edu_extents(predicted)
    sentences = sentence_extents(gold, gold_edus)
    starts = [{start for start, _ in edus} for edus in (gold_edus, predicted_edus)]
    outer = {start for start, _ in sentences}
    result = Tally(match(*starts), match(starts[0] - outer, starts[1] - outer))
    if not trees:
        return result

    wanted, found = _units(gold, gold_edus, variant), _units(predicted, predicted_edus, variant)
    if variant.level == "sentence":
        # As Soricut and Marcu do, leave out the sentences that have no gold subtree.
        subtrees = {node.span for node in wanted.decisions}.union(gold_edus)
        sentences = [sentence for sentence in sentences if sentence in subtrees]
        wanted, found = _inside(wanted, sentences), _inside(found, sentences)
    arcs = [
        [a for a in side.arcs if variant.count_root or not a.is_root] for side in (wanted, found)
    ]
    result.trees = {
        "parseval": count_nodes(wanted.decisions, found.decisions),
        "rst_parseval": count_nodes(wanted.nodes, found.nodes),
        "dependency": count_arcs(*arcs),
    }
    paragraphs = paragraph_extents(gold, gold_edus)
    if len(paragraphs) == 1:  # Most treebank files drop the paragraphs that the raw text has.
        paragraphs = paragraph_extents(predicted, predicted_edus)
    result.levels = count_levels(wanted.decisions, found.decisions, sentences, paragraphs)
    result.span_confusion = confuse(
        *({node.span: node.relation for node in side.decisions} for side in (wanted, found))
    )
    result.arc_confusion = confuse(
        *({(arc.dependent, arc.head): arc.relation for arc in side} for side in arcs)
    )
    return result


def _units(document: Document, edus: Sequence[Extent], variant: Variant) -> _Units:
    if document.tree is None or not edus:
        return _Units([], [], [])
    roots = variant.constituents(document.tree)
    return _Units(
        attachment_decisions(roots, edus, variant),
        marcu_nodes(roots, edus, variant),
        labelled_arcs(variant.dependencies(document.tree), edus, variant),
    )


def _inside(units: _Units, sentences: Sequence[Extent]) -> _Units:
    """Treat each sentence as a document: its top node is a root, whatever it hangs from."""
    arcs = []
    for arc in units.arcs:
        if sentence := enclosing(sentences, arc.dependent):
            arcs.append(arc if enclosing(sentences, arc.head) == sentence else Arc(arc.dependent))
    return _Units(
        [node for node in units.decisions if enclosing(sentences, node.span)],
        [node for node in units.nodes if enclosing(sentences, node.span) not in (None, node.span)],
        arcs,
    )
