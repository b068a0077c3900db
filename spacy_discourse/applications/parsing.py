"""Parse the documents that the commands and the adapters chunk or summarise."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc

from ..annotation import edu_bounds, set_edu_starts, set_meta, set_tree, to_doc, word_mask
from ..decoders import in_windows
from ..features import outline
from ..features.layout import get_blocks, sentence_mask
from ..formats import is_unspaced
from ..text import check_length
from ..text.blocks import META_KEY, Block
from ..text.tokenizers import MultilingualTokenizer
from ..tree import Attachment, Document, Tree
from ._arguments import Length, Ruler, require_tree

_NOT_PROSE = ("table", "code", "markup")
_RELATIONS = ("organization", "elaboration", "joint")


def parse_document(document: Document, nlp: Language) -> Doc:
    """Run the pipeline on a document, keeping its blocks and any EDUs."""
    return nlp(_tokenized(document, nlp))


def _tokenized(document: Document, nlp: Language) -> Doc:
    """Return the `Doc` for the pipeline to run on. One over the limit is refused at once."""
    check_length(len(document.text))
    if is_unspaced(document.text) and isinstance(nlp.tokenizer, Tokenizer):
        # A tokenizer that splits at spaces would make one token of a Chinese paragraph.
        nlp = Language(nlp.vocab, create_tokenizer=lambda own: MultilingualTokenizer(own.vocab))
    return to_doc(document, nlp)


class _Unit(NamedTuple):
    """The tokens of a block, or of a table's row."""

    block: Block
    start: int
    end: int


def parse_for_chunks(document: Document, nlp: Language, budget: int, length: Length | None) -> Doc:
    """Return a `Doc` that can be chunked at `budget`. Given EDUs and turns get a full parse.

    Only the blocks of prose that are over the budget are parsed. Every other block is one EDU, and
    layout joins them. So the result is no analysis of the text, and gives no overlap or context.
    """
    doc = _tokenized(document, nlp)
    ruler = Ruler(doc, length)
    blocks = get_blocks(doc, ruler.text)
    units = list(_units(doc, blocks, ruler))
    if not units or document.edus is not None or any(block.kind == "turn" for block in blocks):
        return nlp(doc)
    long = [u for u in units if u.block.kind not in _NOT_PROSE and ruler(u.start, u.end) > budget]
    parsed = dict(zip(long, nlp.pipe(_alone(doc, unit) for unit in long), strict=True))

    starts: list[int] = []
    sentences = np.full(len(doc), -1)
    sentences[0] = 1
    trees = []
    for unit in units:
        if (part := parsed.get(unit)) is None:
            trees.append(Tree([None]))
            starts.append(unit.start)
        else:
            trees.append(require_tree(part, "chunk"))
            starts += (unit.start + edu_bounds(part)[:, 0]).tolist()
            sentences[unit.start : unit.end][sentence_mask(part)] = 1
        sentences[unit.start] = 1
    doc.from_array(["SENT_START"], cast(Any, sentences.astype(np.uint64)))
    set_edu_starts(doc, starts)
    offsets = ruler.starts[[unit.start for unit in units]]
    set_tree(doc, _grafted(_layout_tree(ruler.text, blocks, offsets), trees))
    return doc


def _units(doc: Doc, blocks: list[Block], ruler: Ruler) -> Iterator[_Unit]:
    words = np.flatnonzero(word_mask(doc))
    parts = [
        (block, start)
        for block in blocks
        for start, _ in (block.parts(ruler.text) if block.kind == "table" else [block[1:3]])
    ]
    edges = ruler.starts[words].searchsorted([start for _, start in parts]).tolist()
    for (block, _), (first, last) in zip(parts, pairwise([*edges, len(words)]), strict=True):
        if first < last:
            yield _Unit(block, int(words[first]), int(words[last - 1]) + 1)


def _alone(doc: Doc, unit: _Unit) -> Doc:
    """The block as a document of its own, with the same tokens."""
    span = doc[unit.start : unit.end]
    part = Doc(doc.vocab, [t.text for t in span], [bool(t.whitespace_) for t in span])
    set_meta(part, {META_KEY: [[unit.block.kind, 0, len(span.text), unit.block.level]]})
    return part


def _layout_tree(text: str, blocks: list[Block], offsets: np.ndarray) -> Tree:
    """A tree over the units. Where layout does not decide, each elaborates the one before."""

    def chains(pieces: list[tuple[int, np.ndarray]]) -> list[Tree]:
        return [
            Tree([None, *(Attachment(i, "elaboration", "NS", 1) for i in range(len(edus) - 1))])
            for _, edus in pieces
        ]

    groups = outline(text, blocks, offsets, _RELATIONS)
    return in_windows([np.zeros(len(offsets))], chains, len(offsets) + 1, [groups])[0]


def _grafted(outer: Tree, inner: list[Tree]) -> Tree:
    """Put each inner tree in place of an EDU of the outer one."""
    firsts = np.cumsum([0, *map(len, inner)]).tolist()
    arcs: list[Attachment | None] = []
    for first, tree in zip(firsts, inner, strict=False):
        arcs += [arc and arc._replace(head=first + arc.head) for arc in tree]
    for i, arc in enumerate(outer):
        if arc is not None:
            head, order = firsts[arc.head] + inner[arc.head].roots[0], len(inner[arc.head])
            arcs[firsts[i] + inner[i].roots[0]] = arc._replace(head=head, order=order + arc.order)
    return Tree(arcs)
