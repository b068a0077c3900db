"""The base class of the neural segmenter and parser: weights, treebanks, batches and updates."""

import contextlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, Self, cast

import numpy as np
import srsly
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example, validate_examples, validate_get_examples
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, set_dropout_rate

from ..annotation._checks import check_size, warn_of_other_language
from ..annotation._corpus import is_corpus, mark_as_corpus, treebank_of
from ..errors import DiscourseError, DiscourseWarning
from ..features._reading import Reading
from ..models.encoders._loading import require_encoder
from ..models.encoders._transformer import encoder_of
from ..models.encoders._vector_cache import caching_vectors
from ._weights import (
    architecture,
    build_model,
    bundled_settings,
    find_bundled,
    other_version,
    read_meta,
    read_weights,
)

_VERSION = 2
# Batches are bounded in tokens too, so that memory does not grow with the documents' length.
_BATCH_TOKENS = 20_000
# How many documents for each treebank the layers see when they are initialised.
_SAMPLE_DOCS = 12


class Component(TrainablePipe):
    """A trainable component that loads bundled weights on first use, unless it has its own.

    `cfg` holds what training found. What the user sets lives in the pipeline's config.
    """

    #: The factory's name, under which bundled weights are filed.
    factory: str
    #: What each member of the model gives.
    _scores_type: type

    def __init__(self, vocab: Vocab, model: Model, name: str, scorer: Callable | None) -> None:
        self.vocab = vocab
        self.model = model
        self.name = name
        self.scorer = scorer
        self.cfg: dict[str, Any] = {}
        #: Whose guidelines and labels to follow, of `treebanks`. None takes the first.
        self.treebank: str | None = None
        self._warned = False
        # The settings of `model`, where they are not those in the pipeline's config.
        self._settings: dict[str, Any] | None = None

    @property
    def treebanks(self) -> tuple[str, ...]:
        """The treebanks whose guidelines the weights can follow, the default first."""
        return tuple((self.cfg or self._bundled_cfg()).get("treebanks", ()))

    @property
    def reads_structure(self) -> bool:
        """Whether it recognises Markdown and layout. Weights saved by release 0.1.0 do not."""
        return not self.cfg or self.cfg.get("structure", False)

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
        self._rebuild(bundled_settings(folder.name, self.factory))
        self._set_cfg(read_weights(folder, self.factory, self.model))

    def _choose(self, weights: str | None, treebank: str | None) -> Self:
        """Apply the factory's `weights` and `treebank` settings."""
        self.treebank = treebank
        if weights is not None:
            if find_bundled(self.factory, self.model) is None:
                raise DiscourseError(f"{self.name}: give either weights or a model of your own")
            self._rebuild(bundled_settings(weights, self.factory))
            # A later release may give this name another model, so the settings are saved too.
            self._settings = bundled_settings(weights, self.factory)
            self._check_usable()
        return self

    def _check_usable(self) -> None:
        """Report an unknown treebank or a missing encoder now, and not at the first document."""
        self._treebank_number()
        layers = [node for node in self.model.walk() if node.name == "transformer"]
        for name in {encoder_of(layer).name for layer in layers}:
            require_encoder(name)

    def _rebuild(self, settings: dict[str, Any]) -> None:
        model = build_model(settings)
        if architecture(model) != architecture(self.model):
            self.model, self._settings = model, settings

    def _set_cfg(self, cfg: dict[str, Any]) -> None:
        self.cfg = cfg if self._settings is None else cfg | {"model": self._settings}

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
        cfg = {"version": _VERSION, "lang": self.vocab.lang, "calibration": None, "structure": True}
        self._set_cfg(cfg | {"treebanks": treebanks} | ({"labels": labels} if labels else {}))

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

    def _take_weights(self, pipeline: Path) -> None:
        if not (pipeline / self.name / "model").is_file():
            raise DiscourseError(f"{pipeline}: start_from needs a saved pipeline with {self.name}")
        if settings := other_version(self.factory, self.model, pipeline, self.name):
            self._rebuild(settings)
        wanted, members = architecture(self.model), self.model.layers
        count, saved = len(members), srsly.read_msgpack(pipeline / self.name / "model")
        # Of a larger ensemble, the first members are taken.
        more = sum(node["name"] == members[0].name for node in cast(Any, saved)["nodes"]) - count
        members += [members[0].copy() for _ in range(more)]
        with contextlib.suppress(ValueError):
            self.from_disk(pipeline / self.name, exclude=["vocab"])
            del members[count:]
            if architecture(self.model) == wanted:
                self._set_cfg(self.cfg)
                return
        raise DiscourseError(f"{pipeline}: its {self.name} has other model settings than ours")

    def _reading(self, doc: Doc, bounds: np.ndarray | None = None) -> Reading:
        """Check a document, and prepare it for the model."""
        self.ensure_weights()
        check_size(doc)
        # A listener has vectors only for the real Doc.
        listens = any("listener" in node.name for node in self.model.walk())
        reading = Reading(doc, bounds, structure=self.reads_structure, rewrite=not listens)
        if is_corpus(doc):
            mark_as_corpus(reading.doc, treebank_of(doc))
        if not self._warned:
            self._warned = warn_of_other_language(reading.doc, self.cfg["lang"], self.name)
        return reading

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
        if "model" in cfg:
            self._rebuild(cfg["model"])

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
