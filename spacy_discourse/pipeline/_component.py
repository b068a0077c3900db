"""The base class of the neural segmenter and parser: it checks, batches and reads documents."""

from collections.abc import Iterable, Iterator
from typing import Self

import numpy as np
from spacy.tokens import Doc

from ..annotation import check_size, is_corpus, mark_as_corpus, treebank_of, warn_of_other_language
from ..errors import DiscourseError
from ..features import Reading
from ..models.encoders import built_in, needs_of, require
from ._trainable import LearningPipe, has_words

__all__ = ["Component", "has_words"]

# Batches are bounded in tokens too, so that memory does not grow with the documents' length.
_BATCH_TOKENS = 20_000


class Component(LearningPipe):
    """A trainable component over one of our networks."""

    _warned = False

    reads_structure, structure_version = True, 2  # until `_unwrap.py` stops asking

    def _choose(self, weights: str | None, treebank: str | None) -> Self:
        """Apply the factory's `weights` and `treebank` settings."""
        self.treebank = treebank
        if weights is not None:
            self._choose_weights(weights)
        return self

    def _check_usable(self) -> None:
        """Report an unknown treebank, or an encoder that is missing or damaged, now and not at
        each document. An encoder of the user's own is checked when it is opened."""
        self._treebank_number()
        for encoder, libraries in {each[:2] for each in needs_of(self.model)}:
            if built_in(encoder):
                require(encoder, libraries)

    def _prepare(self) -> None:
        """Check all that it needs, and write or check its encoders' graphs."""
        self._check_usable()
        if needs_of(self.model):
            self._load_if_bundled()
        if self.cfg:
            for needs in needs_of(self.model):
                needs.convert()

    def _treebank_number(self, doc: Doc | None = None) -> int:
        """The treebank to follow: a corpus document's own, or else the component's."""
        names = self.treebanks
        if not self.cfg and not names:  # saved weights are yet to be loaded
            return 0
        name = (names and doc is not None and treebank_of(doc)) or self.treebank
        if name and name not in names:
            choice = f"choose from {', '.join(names)}" if names else "leave it out"
            advice = "" if len(names) > 1 else ", or use the model 'multilingual'"
            raise DiscourseError(
                f"{self.name} does not know the treebank {name!r}: {choice}{advice}"
            )
        return names.index(name) if name else 0

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for docs in _batches(stream, batch_size):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def _reading(self, doc: Doc, bounds: np.ndarray | None = None) -> Reading:
        """Check a document, and prepare it for the model."""
        self.ensure_weights()
        check_size(doc)
        # A listener has vectors only for the real Doc.
        listens = any("listener" in node.name for node in self.model.walk())
        reading = Reading(doc, bounds, rewrite=not listens)
        if is_corpus(doc):
            mark_as_corpus(reading.doc, treebank_of(doc))
        if not self._warned:
            self._warned = warn_of_other_language(reading.doc, self.cfg["lang"], self.name)
        return reading


def _batches(stream: Iterable[Doc], size: int) -> Iterator[list[Doc]]:
    docs, tokens = [], 0
    for doc in stream:
        docs.append(doc)
        tokens += len(doc)
        if len(docs) >= size or tokens >= _BATCH_TOKENS:
            yield docs
            docs, tokens = [], 0
    if docs:
        yield docs
