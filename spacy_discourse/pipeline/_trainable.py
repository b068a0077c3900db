"""How a neural component learns: its first weights, its loss and its updates."""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from spacy.tokens import Doc
from spacy.training import Example, validate_examples, validate_get_examples
from thinc.api import Optimizer, set_dropout_rate

from ..annotation import treebank_of
from ..errors import DiscourseError, DiscourseWarning
from ..models.encoders import caching_vectors
from ._stored import VERSION, StoredPipe

# How many documents for each treebank the layers see when they are initialised.
_SAMPLE_DOCS = 12


class LearningPipe(StoredPipe):
    """spaCy's training interface, for a subclass that gives `_inputs` and `_loss`."""

    #: What each member of the model gives.
    _scores_type: type

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn from a batch, and add its loss to `losses`."""
        validate_examples(examples, f"{type(self).__name__}.update")
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples = list(examples)
        if not any(has_words(example.predicted) for example in examples):
            return losses
        self.ensure_weights()
        if self.cfg.get("calibration"):
            warnings.warn(
                f"{self.name} loses its calibration, which was fitted to the weights as they were: "
                "call spacy_discourse.training.calibration.calibrate after training",
                DiscourseWarning,
                stacklevel=2,
            )
            self.cfg["calibration"] = None
        set_dropout_rate(self.model, drop)
        with caching_vectors():
            scores, backprop = self.model.begin_update(self._inputs(examples))
        loss, gradient = self.get_loss(examples, scores)
        backprop(gradient)
        losses[self.name] += loss
        if sgd:
            self.finish_update(sgd)
        return losses

    def get_loss(self, examples: Iterable[Example], scores: Any) -> tuple[float, Any]:
        """Return the loss of a batch, and the gradient to pass to the model's callback.

        `scores` is the model's output, which takes the gradient in place. The output of `predict`
        is accepted too, but no longer holds the scores, so the model then runs again.
        """
        validate_examples(examples, f"{type(self).__name__}.get_loss")
        examples = list(examples)
        if not any(has_words(example.predicted) for example in examples):
            return 0.0, scores
        self.ensure_weights()
        if not (len(scores) and isinstance(scores[0], self._scores_type)):
            scores = self.model.predict(self._inputs(examples))
        return self._loss(examples, scores), scores

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        # spaCy would pass our `labels`, which is not the scorer's setting of that name.
        return {} if self.scorer is None else self.scorer(examples, **kwargs)

    def _inputs(self, examples: list[Example]) -> Any:
        """What the model takes, to be trained on these examples."""
        raise NotImplementedError

    def _loss(self, examples: list[Example], members: list[Any]) -> float:
        """Add the batch's gradients to each member's scores, and return their mean loss."""
        raise NotImplementedError

    def _start(
        self,
        examples: list[Example],
        start_from: str | None,
        labels: list[list[str]] | None = None,
    ) -> None:
        """Give the model random weights, or those of a saved pipeline."""
        if start_from is not None:
            self._take_weights(Path(start_from))
            return
        treebanks = list(filter(None, dict.fromkeys(treebank_of(eg.reference) for eg in examples)))
        stride = -(-len(examples) // (_SAMPLE_DOCS * max(1, len(treebanks))))
        sample = [example.predicted for example in examples[::stride]]
        with caching_vectors():
            self.model.initialize(X=sample, Y=labels or treebanks)
        cfg = {"version": VERSION, "lang": self.vocab.lang, "calibration": None}
        cfg |= {"treebanks": treebanks}
        self._set_cfg(cfg | ({"labels": labels} if labels else {}))

    def _examples(self, get_examples: Callable[[], Iterable[Example]]) -> list[Example]:
        """The training documents that have words, once each."""
        validate_get_examples(get_examples, f"{type(self).__name__}.initialize")
        examples: list[Example] = []
        for example in get_examples():
            # A reader may give one document several times running.
            repeated = examples and example.reference is examples[-1].reference
            if not repeated and has_words(example.predicted):
                examples.append(example)
        if not examples:
            raise DiscourseError(f"{self.name} found no training documents: check paths.train")
        return examples


def has_words(doc: Doc) -> bool:
    return not all(token.is_space for token in doc)
