"""Copy a treebank's own syntax to our tokens, for the segmenter to learn as a second task."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from spacy.tokens import Doc

from spacy_discourse.annotation import word_offsets


def borrow_syntax(docs: Iterable[Doc], parses: Iterable[Doc]) -> Iterator[Doc]:
    """Give each `Doc` the syntax of the parse that has its text, whitespace aside, if one does."""
    by_text = {"".join(parse.text.split()): parse for parse in parses}
    for doc in docs:
        parse = by_text.get("".join(doc.text.split()))
        yield _copy(parse, doc) if parse is not None and parse.has_annotation("DEP") else doc


def _copy(parse: Doc, doc: Doc) -> Doc:
    """A token that holds several words stands for the highest. A word's further tokens hang
    from its first, and whitespace from the token before it."""
    (ours, our_starts), (theirs, their_starts) = word_offsets(doc), word_offsets(parse)
    holder = np.zeros(len(parse), np.int64)
    holder[theirs] = ours[our_starts.searchsorted(their_starts, "right") - 1]
    index = np.arange(len(doc))
    heads = np.maximum(index - 1, ours[0])
    heads[ours] = holder[theirs[their_starts.searchsorted(our_starts, "right") - 1]]
    labels = [("X", "goeswith")] * len(doc)
    for word in sorted((parse[i] for i in theirs.tolist()), key=lambda w: -len([*w.ancestors])):
        heads[holder[word.i]] = holder[word.head.i]
        labels[holder[word.i]] = word.pos_, word.dep_.partition(":")[0]
    ids = np.array([[doc.vocab.strings.add(name) for name in pair] for pair in labels], np.uint64)
    array: Any = np.column_stack([ids, (heads - index).astype(np.uint64)])
    return doc.from_array(["TAG", "DEP", "HEAD"], array)
