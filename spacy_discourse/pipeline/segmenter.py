"""The `edu_segmenter` component."""

from collections.abc import Callable, Iterable

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from ..annotation import (
    get_token_probabilities,
    gold_bounds,
    keep_boundaries,
    needs_edus,
    same_tokens,
    set_edu_starts,
)
from ..errors import DiscourseError
from ..features import ending_mask, syntax_classes, word_positions
from ..models import calibrated
from ..models.layers import expit
from ..models.segmenter import SYNTAX_CLASSES, BoundaryScores, boundary_loss
from ._component import Component, has_words

__all__ = ["EduSegmenter"]


class EduSegmenter(Component):
    """Cuts a document into EDUs.

        nlp.add_pipe("edu_segmenter")
        nlp("We left because it rained.")._.edus

    Sets `doc._.edus` and `token._.edu`. Scores: `edu_p`, `edu_r`, `edu_f`.

    threshold: an EDU starts at each word above this probability, and at each block of text.
    overwrite: segment anew a document that has EDUs already.
    """

    factory = "edu_segmenter"
    _scores_type = BoundaryScores

    def __init__(
        self,
        vocab: Vocab,
        model: Model,
        name: str = "edu_segmenter",
        *,
        threshold: float = 0.5,
        overwrite: bool = False,
        scorer: Callable | None = None,
    ) -> None:
        if not 0 <= threshold <= 1:
            raise DiscourseError(f"threshold is {threshold}: give a number between 0 and 1")
        super().__init__(vocab, model, name, scorer)
        self.threshold = threshold
        self.overwrite = overwrite
        self._weight = 1.0

    def predict(self, docs: Iterable[Doc]) -> list[np.ndarray | None]:
        """Return each token's uncalibrated probability of starting an EDU, or None for a
        document that keeps its own EDUs."""
        docs = list(docs)
        found = [np.zeros(len(d)) if self.overwrite or needs_edus(d) else None for d in docs]
        todo = [(d, p) for d, p in zip(docs, found, strict=True) if p is not None and has_words(d)]
        if not todo:
            return found
        readings = [self._reading(doc) for doc, _ in todo]
        members = self.model.predict([reading.doc for reading in readings])
        scores = expit(np.mean([member.starts.value for member in members], axis=0))
        for (doc, probabilities), reading in zip(todo, readings, strict=True):
            words, own = word_positions(reading.doc), np.zeros(len(reading.doc))
            own[words] = scores[: len(words), self._treebank_number(doc)]
            if self.cfg.get("keep_endings"):
                own[ending_mask(reading.doc)] = 0
            probabilities[:] = reading.edu_starts(own)
            scores = scores[len(words) :]
        return found

    def set_annotations(self, docs: Iterable[Doc], scores: list[np.ndarray | None]) -> None:
        """Start an EDU at each token whose probability is above the threshold, or is 1."""
        for doc, probabilities in zip(docs, scores, strict=True):
            if probabilities is not None:
                starts = np.flatnonzero((probabilities > self.threshold) | (probabilities == 1))
                confidence = probabilities[starts]
                if weights := self.cfg.get("calibration"):
                    fitted = calibrated(self._evidence(doc, confidence), weights)
                    confidence = np.where(confidence < 1, fitted, 1)
                set_edu_starts(doc, starts.tolist(), confidence.round(4).tolist())
            keep_boundaries(doc)

    def _evidence(self, doc: Doc, probabilities: np.ndarray) -> np.ndarray:
        """What the calibration reads, for some of a document's boundaries."""
        return self._with_treebank(probabilities[:, None], doc)

    def add_label(self, label: str) -> int:
        """EDUs have no labels, so nothing is added, and the result is 0."""
        return 0

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        start_from: str | None = None,
        weight: float = 1.0,
        keep_endings: bool = False,
    ) -> None:
        """Prepare for training, from random weights or those of the pipeline at `start_from`.

        weight: multiplies the loss, against those of components that share its `tok2vec`.
        keep_endings: never cut before a Japanese particle or ending. Without Japanese to learn
            from, a model does so, as it does between Chinese characters.
        """
        self._weight = weight
        examples = self._examples(get_examples)
        for example in examples:
            gold_bounds(example)
        self._start(examples, start_from)
        if keep_endings:
            self.cfg["keep_endings"] = True

    def _inputs(self, examples: list[Example]) -> list[Doc]:
        return [example.predicted for example in examples]

    def _loss(self, examples: list[Example], members: list[BoundaryScores]) -> float:
        starts = [_start_targets(example) for example in examples]
        syntax = np.concatenate([_syntax_targets(example) for example in examples])
        numbers = [self._treebank_number(example.reference) for example in examples]
        targets = np.concatenate(starts), syntax, np.repeat(numbers, list(map(len, starts)))
        return float(np.mean([boundary_loss(each, *targets, self._weight) for each in members]))


def _start_targets(example: Example) -> np.ndarray:
    """A teacher's probabilities where the reference has them, and else its EDUs."""
    targets = get_token_probabilities(example.reference) if same_tokens(example) else None
    if targets is None:
        targets = np.zeros(len(example.predicted))
        targets[gold_bounds(example)[:, 0]] = 1
    return np.asarray(targets)[word_positions(example.predicted)]


def _syntax_targets(example: Example) -> np.ndarray:
    """Syntax that only the reference has is a second task, which helps on text without any."""
    doc, reference = example.predicted, example.reference
    hidden = reference.has_annotation("DEP") and not doc.has_annotation("DEP")
    if hidden and same_tokens(example) and has_words(doc):
        return syntax_classes(reference, SYNTAX_CLASSES)
    return np.full((len(word_positions(doc)), 3), -1)
