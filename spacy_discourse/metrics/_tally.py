"""Count the right and wrong EDUs, nodes and arcs of each predicted document."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..errors import DiscourseError
from ..tree import Document
from ._counts import Confusion, Counts, confuse, match
from ._extents import edu_extents, paragraph_extents, sentence_extents, text_difference
from ._units import LEVELS, Variant, by_level, count_arcs, count_nodes, units_of

TREE_FAMILIES = ("parseval", "rst_parseval", "dependency")


@dataclass
class Tally:
    segmentation: Counts
    inside_sentences: Counts
    trees: dict[str, dict[str, Counts]] = field(default_factory=dict)
    levels: dict[str, dict[str, Counts]] = field(default_factory=dict)
    span_confusion: Confusion = field(default_factory=Counter)
    arc_confusion: Confusion = field(default_factory=Counter)

    def by_keys(self) -> dict[tuple[str, ...], Counts]:
        """The counts of each F1, under the keys that lead to it in a report."""
        return {
            ("segmentation", "f"): self.segmentation,
            ("segmentation_inside_sentences", "f"): self.inside_sentences,
            **{(family, m): c for family, own in self.trees.items() for m, c in own.items()},
            **{("levels", name, m): c for name, own in self.levels.items() for m, c in own.items()},
        }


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

    wanted = units_of(gold.tree, gold_edus, variant)
    found = units_of(predicted.tree, predicted_edus, variant)
    if variant.level == "sentence":
        # As Soricut and Marcu do, leave out the sentences that have no gold subtree.
        subtrees = {node.span for node in wanted.decisions}.union(gold_edus)
        sentences = [sentence for sentence in sentences if sentence in subtrees]
        wanted, found = wanted.inside(sentences), found.inside(sentences)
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
    ours, theirs = (by_level(side.decisions, sentences, paragraphs) for side in (wanted, found))
    result.levels = {level: count_nodes(ours[level], theirs[level], "SNRF") for level in LEVELS}
    labels = [{node.span: node.relation for node in side.decisions} for side in (wanted, found)]
    result.span_confusion = confuse(*labels)
    result.arc_confusion = confuse(*({arc[:2]: arc.relation for arc in side} for side in arcs))
    return result
