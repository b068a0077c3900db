"""Copy some EDUs of a long document into a short `Doc`, which is quick to parse."""

from typing import Any

import numpy as np
from spacy.tokens import Doc

_SYNTAX: list[Any] = ["HEAD", "DEP"]
_OTHERS: list[Any] = ["TAG", "POS", "LEMMA", "MORPH", "NORM", "ENT_IOB", "ENT_TYPE"]


class Excerpts:
    """Cuts excerpts that keep their syntax and paragraph breaks. The EDUs need not be adjacent."""

    def __init__(self, doc: Doc, bounds: np.ndarray, paragraph: np.ndarray) -> None:
        self._doc, self._bounds, self._paragraph = doc, bounds, paragraph
        self._attributes = _SYNTAX + _OTHERS if doc.has_annotation("DEP") else _OTHERS
        self._array = doc.to_array(self._attributes)

    def of(self, edus: np.ndarray) -> tuple[Doc, np.ndarray]:
        """The excerpt, and the bounds of its EDUs."""
        doc = self._doc
        source: list[int] = []  # per token of the excerpt; -1 for a paragraph break
        bounds = []
        new_paragraph = np.diff(self._paragraph[edus], prepend=self._paragraph[edus[0]]) > 0
        for (start, end), after_break in zip(self._bounds[edus], new_paragraph, strict=True):
            source += [-1] * int(after_break)
            first = len(source)
            source += [token.i for token in doc[start:end] if not token.is_space]
            bounds.append((first, len(source)))

        excerpt = Doc(
            doc.vocab,
            words=[doc[i].text if i >= 0 else "\n\n" for i in source],
            spaces=[i >= 0 and bool(doc[i].whitespace_) for i in source],
        )
        array: Any = self._array[source]
        array[np.array(source) < 0] = 0
        if "HEAD" in self._attributes:
            array[:, :2] = self._heads_and_labels(source)
        return excerpt.from_array(self._attributes, array), np.array(bounds)

    def _heads_and_labels(self, source: list[int]) -> np.ndarray:
        """A word whose head was left out becomes a root; a break hangs from the word before it."""
        strings = self._doc.vocab.strings
        position = {i: k for k, i in enumerate(source)}
        offsets, labels = [], []
        for k, i in enumerate(source):
            offset = position.get(self._doc[i].head.i, k) - k if i >= 0 else -1
            label = self._doc[i].dep_ if i >= 0 else "dep"
            offsets.append(offset)
            labels.append(strings.add(label if offset else "ROOT"))
        return np.column_stack([np.array(offsets).astype(np.uint64), np.array(labels, np.uint64)])
