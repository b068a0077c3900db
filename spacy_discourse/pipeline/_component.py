"""What the trainable segmenter and parser share: weights, batches, updates and scores."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, Self

import srsly
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example, validate_examples, validate_get_examples
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, set_dropout_rate

from ..annotation._checks import check_size, warn_of_other_language
from ..errors import DiscourseError
from ..models.encoders._transformer import caching_vectors
from ._weights import architecture, find_bundled, read_meta, read_weights

_VERSION = 1
# Batches are bounded in tokens too, so that memory does not grow with the documents' length.
_BATCH_TOKENS = 20_000
_SAMPLE_DOCS = 10


class Component(TrainablePipe):
    """`cfg` holds what training found; what the user sets lives in the pipeline's config."""

    #: The factory's name, under which bundled weights are filed.
    factory: str

    def __init__(self, vocab: Vocab, model: Model, name: str, scorer: Callable | None) -> None:
        self.vocab = vocab
        self.model = model
        self.name = name
        self.scorer = scorer
        self.cfg: dict[str, Any] = {}
        self._warned = False
        self._in_training = False

    def ensure_weights(self) -> None:
        """Load the bundled weights that fit, unless something was initialised or loaded."""
        if self.cfg:
            return
        folder = find_bundled(self.factory, self.model)
        if folder is None:
            raise DiscourseError(
                f"{self.name} is untrained, and no bundled weights fit its model settings: "
                "train it with `spacy train`, or leave the model at its defaults"
            )
        self.cfg = read_weights(folder, self.factory, self.model)

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for docs in _batches(stream, batch_size):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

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
        self.ensure_weights()
        self._in_training = True
        # It was fitted to the weights as they were.
        self.cfg["calibration"] = None
        examples = list(examples)
        if any(has_words(example.predicted) for example in examples):
            set_dropout_rate(self.model, drop)
            with caching_vectors():
                losses[self.name] += self._learn(examples)
            if sgd:
                self.finish_update(sgd)
        return losses

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        # spaCy would pass our `labels`, which is not the scorer's setting of that name.
        return {} if self.scorer is None else self.scorer(examples, **kwargs)

    def _learn(self, examples: list[Example]) -> float:
        """Add the batch's gradients to the model, and return its loss."""
        raise NotImplementedError

    def _start(
        self,
        get_examples: Callable[[], Iterable[Example]],
        start_from: str | None,
        labels: list[list[str]] | None = None,
    ) -> None:
        """Give the model random weights, or those of a saved pipeline."""
        if start_from is not None:
            self._take_weights(Path(start_from))
            return
        sample: list[Doc] = []
        for example in self._examples(get_examples):
            sample.append(example.predicted)
            if len(sample) == _SAMPLE_DOCS:
                break
        with caching_vectors():
            self.model.initialize(X=sample, Y=labels)
        self.cfg = {"version": _VERSION, "lang": self.vocab.lang, "calibration": None}
        if labels is not None:
            self.cfg["labels"] = labels

    def _examples(self, get_examples: Callable[[], Iterable[Example]]) -> Iterator[Example]:
        validate_get_examples(get_examples, f"{type(self).__name__}.initialize")
        previous = None
        for example in get_examples():
            # A reader may give one document several times running.
            if example.reference is not previous and has_words(example.predicted):
                previous = example.reference
                yield example
        if previous is None:
            raise DiscourseError(f"{self.name} found no training documents: check paths.train")

    def _take_weights(self, pipeline: Path) -> None:
        if not (pipeline / self.name / "model").is_file():
            raise DiscourseError(f"{pipeline}: start_from needs a saved pipeline with {self.name}")
        wanted = architecture(self.model)
        with contextlib.suppress(ValueError):
            self.from_disk(pipeline / self.name, exclude=["vocab"])
            if architecture(self.model) == wanted:
                return
        raise DiscourseError(f"{pipeline}: its {self.name} has other model settings than ours")

    def _predicting(self, docs: list[Doc]) -> contextlib.AbstractContextManager:
        """Check the documents. In training, the encoder's vectors for dev are cached too."""
        self.ensure_weights()
        for doc in docs:
            check_size(doc)
            if not self._warned:
                self._warned = warn_of_other_language(doc, self.cfg["lang"], self.name)
        return caching_vectors() if self._in_training else contextlib.nullcontext()

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        self._load_if_bundled()
        return super().to_bytes(exclude=exclude)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        self._load_if_bundled()
        super().to_disk(path, exclude=exclude)

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        parts: Any = srsly.msgpack_loads(data)
        self._expect(srsly.json_loads(parts.get("cfg", "{}")), self.name)
        return super().from_bytes(data, exclude=exclude)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        self._expect(srsly.read_json(Path(path) / "cfg"), str(path))
        return super().from_disk(path, exclude=exclude)

    def _expect(self, cfg: Any, source: str) -> None:
        if cfg.get("version", _VERSION) > _VERSION:
            raise DiscourseError(f"{source}: saved by a newer spacy-discourse: upgrade to open it")
        self.cfg = {}

    def _bundled_cfg(self) -> dict[str, Any]:
        folder = find_bundled(self.factory, self.model)
        return {} if folder is None else read_meta(folder, self.factory)["cfg"]

    def _load_if_bundled(self) -> None:
        if not self.cfg and find_bundled(self.factory, self.model):
            self.ensure_weights()


def has_words(doc: Doc) -> bool:
    return not all(token.is_space for token in doc)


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
