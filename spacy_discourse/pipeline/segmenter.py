"""The `edu_segmenter` component."""

from collections.abc import Callable, Iterable

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from ..annotation import get_token_probabilities, has_edus, set_edu_starts
from ..annotation._gold import gold_bounds, same_tokens
from ..errors import DiscourseError
from ..features._tokens import syntax_classes, word_positions
from ..features.layout import paragraph_mask
from ..models.layers._maths import expit
from ..models.segmenter._loss import boundary_loss
from ..models.segmenter._network import SYNTAX_CLASSES
from ._calibration import calibrated
from ._component import Component, has_words

__all__ = ["EduSegmenter"]


class EduSegmenter(Component):
    """Cuts a document into EDUs.

        nlp.add_pipe("edu_segmenter")
        nlp("We left because it rained.")._.edus

    Sets `doc._.edus` and `token._.edu`. Scores: `edu_p`, `edu_r`, `edu_f`.

    threshold: an EDU starts at each word above this probability, and at each paragraph.
    overwrite: segment anew a document that has EDUs already.
    """

    factory = "edu_segmenter"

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
        if not 0 < threshold < 1:
            raise DiscourseError(f"threshold is {threshold}: give a number between 0 and 1")
        super().__init__(vocab, model, name, scorer)
        self.threshold = threshold
        self.overwrite = overwrite

    def predict(self, docs: Iterable[Doc]) -> list[np.ndarray | None]:
        """Return each token's uncalibrated probability of starting an EDU, or None for a
        document that keeps its own EDUs."""
        docs = list(docs)
        found: list[np.ndarray | None] = [
            np.zeros(len(doc)) if self.overwrite or not has_edus(doc) else None for doc in docs
        ]
        todo = [(doc, p) for doc, p in zip(docs, found, strict=True) if p is not None]
        todo = [(doc, probabilities) for doc, probabilities in todo if has_words(doc)]
        if not todo:
            return found
        batch = [doc for doc, _ in todo]
        with self._predicting(batch):
            members = self.model.predict(batch)
        scores = expit(np.mean([member.starts.value[:, 0] for member in members], axis=0))
        for doc, probabilities in todo:
            words = word_positions(doc)
            probabilities[words], scores = scores[: len(words)], scores[len(words) :]
            probabilities[paragraph_mask(doc)] = 1
        return found

    def set_annotations(self, docs: Iterable[Doc], scores: list[np.ndarray | None]) -> None:
        for doc, probabilities in zip(docs, scores, strict=True):
            if probabilities is not None:
                starts = np.flatnonzero(probabilities > self.threshold)
                confidence = probabilities[starts]
                if weights := self.cfg.get("calibration"):
                    confidence = np.where(
                        confidence < 1, calibrated(confidence[:, None], weights), 1
                    )
                set_edu_starts(doc, starts.tolist(), confidence.round(4).tolist())

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        start_from: str | None = None,
    ) -> None:
        """Prepare for training, from random weights or those of the pipeline at `start_from`."""
        for example in self._examples(get_examples):
            gold_bounds(example)
        self._start(get_examples, start_from)

    def _learn(self, examples: list[Example]) -> float:
        starts = np.concatenate([_start_targets(example) for example in examples])
        syntax = np.concatenate([_syntax_targets(example) for example in examples])
        members, backprop = self.model.begin_update([example.predicted for example in examples])
        losses = [boundary_loss(member, starts, syntax) for member in members]
        backprop(None)
        return float(np.mean(losses))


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
