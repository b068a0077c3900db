"""A component for training only, by which a shared token encoder learns a teacher's vectors."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Linear, Model, NumpyOps, Optimizer, chain, with_array

from ..annotation import get_token_states, same_tokens, teacher_of_states
from ..errors import DiscourseError
from ..models.layers import is_version_2
from ._word_lessons import WordLessons


class Imitator(TrainablePipe):
    """Has its `tok2vec`, a listener, predict the states that a teacher stored for each token.

    Each teacher has an output of its own.
    """

    def __init__(self, vocab: Vocab, name: str, tok2vec: Model, width: int, weight: float) -> None:
        self.vocab, self.name = vocab, name
        self.cfg: dict[str, Any] = {}
        self.model: Model = chain(tok2vec, with_array(Linear(None, tok2vec.get_dim("nO"))))
        self.model.layers[1].layers[0].ops = NumpyOps(use_blis=False)  # numpy's BLAS is faster
        self._width, self._weight = width, weight
        self._teachers: dict[str | None, int] = {}
        self._lessons: WordLessons | None = None

    def __call__(self, doc: Doc) -> Doc:
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Any:
        return iter(stream)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        words_from: str | None = None,
    ) -> None:
        """words_from: a built-in language model, from whose embeddings the word table learns."""
        teachers = {teacher_of_states(example.reference) for example in get_examples()} - {None}
        self._teachers = {name: i for i, name in enumerate(sorted(teachers, key=str))}
        output = self.model.layers[1].layers[0]
        output.set_dim("nO", self._width * max(1, len(teachers)), force=True)
        self.model.initialize()
        if words_from is None or nlp is None:
            return
        models = (getattr(pipe, "model", None) for _, pipe in nlp.pipeline)
        encoders = [model for model in models if model is not None and is_version_2(model)]
        if not encoders:
            raise DiscourseError(
                f"{self.name} needs a tok2vec with spacy_discourse.TokenEncoder.v2"
            )
        docs = {id(example.reference): example.reference for example in get_examples()}
        self._lessons = WordLessons(encoders[0], words_from, docs.values())

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        examples, losses = list(examples), {} if losses is None else losses
        guesses, backprop = self.model.begin_update([example.predicted for example in examples])
        errors = [np.zeros_like(guess) for guess in guesses]
        for example, guess, error in zip(examples, guesses, errors, strict=True):
            states = get_token_states(example.reference) if same_tokens(example) else None
            if states is None:
                continue
            if len(states.T) != self._width:
                raise DiscourseError(
                    f"{self.name}: set its width to the teacher's, {len(states.T)}"
                )
            start = self._width * self._teachers.get(teacher_of_states(example.reference), 0)
            columns = slice(start, start + self._width)
            error[:, columns] = guess[:, columns] - states
        backprop([self._weight * error for error in errors])
        if self._lessons is not None:
            self._lessons.teach()
        if sgd:
            self.finish_update(sgd)
        loss = self._weight * sum(float(np.vdot(error, error)) for error in errors) / 2
        losses[self.name] = losses.get(self.name, 0.0) + loss
        return losses
