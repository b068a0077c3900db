"""The base class of the neural components: it finds their weights, and runs, trains and saves them.

A component has the weights that it was initialised or loaded with. Until then it stands for a
bundled model, whose weights it reads on first use: the one that `weights` names, or else the first
that has the network in `model`. Whenever weights bring another network than the config gave, the
component writes theirs to the config.
"""

from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any, Self

import numpy as np
import srsly
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example, validate_examples, validate_get_examples
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, set_dropout_rate

from ..annotation import check_size, is_corpus, mark_as_corpus, treebank_of, warn_of_other_language
from ..errors import DiscourseError, check_choice, warn
from ..features import Reading
from ..legacy import CFG_VERSION, migrate
from ..models import batches, with_treebank
from ._manifest import DEFAULT_MODEL, model_names
from ._networks import Settings, architecture, build_model, has_network, read_saved
from ._weights import bundled_cfg, bundled_settings, find_bundled, has_weights, read_bundled

# Batches are bounded in tokens too, so that memory does not grow with the documents' length.
_BATCH_TOKENS = 20_000
# How many documents for each treebank the layers see when they are initialised.
_SAMPLE_DOCS = 12


class Component(TrainablePipe):
    """A trainable component over one of our networks. A subclass gives `_inputs` and `_loss`.

    `cfg` holds what training found. What the user sets lives in the pipeline's config.
    """

    #: The factory's name, under which bundled weights are filed.
    factory: str
    #: What each member of the model gives.
    _scores_type: type

    def __init__(self, vocab: Vocab, model: Model, name: str, scorer: Callable | None) -> None:
        # The pipeline, until it has added the component, and then the component's part of its
        # config.
        self._nlp: Language | None = None
        self._config: dict[str, Any] = {}
        self.vocab, self.model, self.name, self.scorer = vocab, model, name, scorer
        self.cfg: dict[str, Any] = {}
        #: Whose guidelines and labels to follow, of `treebanks`. None takes the first.
        self.treebank: str | None = None
        self._weights: str | None = None
        # The bundled model whose weights fit the network, if any.
        self._bundled = find_bundled(self.factory, model)
        # The network's settings if they replaced those that the config gave, and the factory's
        # default ones if it gave these.
        self._settings: Settings | None = None
        self._default: Settings | None = None
        self._warned = False

    def _set_up(self, nlp: Language, weights: str | None, treebank: str | None = None) -> None:
        """Apply the factory's settings. `weights` replaces the default network by its own."""
        self._nlp, self._weights, self.treebank = nlp, weights, treebank
        if weights is None:
            return
        check_choice("model", weights, model_names())
        default = (nlp.get_factory_meta(self.factory).default_config or {})["model"]
        if has_weights(weights, self.factory) and has_network(self.model, default):
            self._default = default
            self._use_network(bundled_settings(weights, self.factory))
        self._bundled = find_bundled(self.factory, self.model, weights)
        self._treebank_number()

    def __setattr__(self, key: str, value: Any) -> None:
        # spaCy stores a component's config only after the factory has returned. It then sets the
        # component's name, which is the first chance to say there what network was chosen.
        super().__setattr__(key, value)
        if key == "name" and self._nlp is not None and value in self._nlp.component_names:
            self._config, self._nlp = self._nlp.get_pipe_config(value), None
            self._update_config()

    def _use_network(self, settings: Settings) -> None:
        if not has_network(self.model, settings):
            self.model, self._settings = build_model(settings), settings
            self._update_config()

    def _update_config(self) -> None:
        if self._settings is not None:
            self._config.update(model=deepcopy(self._settings), weights=self._weights)

    def _set_cfg(self, cfg: dict[str, Any]) -> None:
        """The settings go with the weights, for a pipeline that is built from the first config."""
        self.cfg = cfg if self._settings is None else cfg | {"model": self._settings}

    def ensure_weights(self) -> None:
        """Load the bundled weights, unless something was initialised or loaded."""
        if self.cfg:
            return
        if self._weights and not has_weights(self._weights, self.factory):
            raise DiscourseError(f"the model {self._weights!r} has no weights for {self.factory}")
        if self._weights and not self._bundled:
            raise DiscourseError(f"{self.name}: give either weights or a model of your own")
        if self._bundled is None:
            raise DiscourseError(
                f"{self.name} is untrained, and no bundled weights fit its model settings: "
                "train it with `spacy train`, or leave the model at its defaults"
            )
        self._set_cfg(read_bundled(self._bundled, self.factory, self.model))

    def _load_if_bundled(self) -> None:
        if not self.cfg and self._bundled:
            self.ensure_weights()

    def _known_cfg(self) -> dict[str, Any]:
        """`cfg`, or the one that the bundled weights will bring."""
        return self.cfg or (bundled_cfg(self._bundled, self.factory) if self._bundled else {})

    def _prepare(self) -> None:
        """Report an unknown treebank, or an encoder that is missing or damaged, now and not at
        each document, and write its graphs. One of the user's own is checked when it is opened."""
        from ..models.encoders import built_in, needs_of, require

        self._treebank_number()
        for encoder, libraries in {each[:2] for each in needs_of(self.model)}:
            if built_in(encoder):
                require(encoder, libraries)
            self._load_if_bundled()
        for needs in needs_of(self.model) if self.cfg else ():
            needs.convert()

    @property
    def treebanks(self) -> tuple[str, ...]:
        """The treebanks whose guidelines the weights can follow, the default first."""
        return tuple(self._known_cfg().get("treebanks", ()))

    def _treebank_number(self, doc: Doc | None = None) -> int:
        """The treebank to follow: a corpus document's own, or else the component's."""
        names = self.treebanks
        if not self.cfg and not names:  # saved weights are yet to be loaded
            return 0
        name = (names and doc is not None and treebank_of(doc)) or self.treebank
        if name and name not in names:
            choice = f"choose from {', '.join(names)}" if names else "leave it out"
            advice = "" if len(names) > 1 else ", or use the model 'multilingual'"
            cause = f"{self.name} does not know the treebank {name!r}"
            raise DiscourseError(f"{cause}: {choice}{advice}")
        return names.index(name) if name else 0

    def _with_treebank(self, evidence: np.ndarray, doc: Doc) -> np.ndarray:
        return with_treebank(evidence, self._treebank_number(doc), len(self.treebanks))

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for docs in batches(stream, _BATCH_TOKENS, max(batch_size, 1)):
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

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn from a batch, and add its loss to `losses`."""
        from ..models.encoders import caching_vectors

        validate_examples(examples, f"{type(self).__name__}.update")
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples = list(examples)
        if not any(has_words(example.predicted) for example in examples):
            return losses
        self._before_update(examples)
        if self.cfg.get("calibration"):
            warn(
                f"{self.name} loses its calibration, which was fitted to the weights as they were: "
                "call spacy_discourse.training.calibration.calibrate after training"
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

    def _before_update(self, examples: list[Example]) -> None:
        self.ensure_weights()

    def _inputs(self, examples: list[Example]) -> Any:
        """What the model takes, to be trained on these examples."""
        raise NotImplementedError

    def _loss(self, examples: list[Example], members: list[Any]) -> float:
        """Add the batch's gradients to each member's scores, and return their mean loss."""
        raise NotImplementedError

    def _start(self, examples: list[Example], start_from: str | None, labels: Any = None) -> None:
        """Give the model random weights, or those of a saved pipeline."""
        from ..models.encoders import caching_vectors

        if start_from is not None:
            self._start_from(Path(start_from))
            return
        treebanks = list(filter(None, dict.fromkeys(treebank_of(eg.reference) for eg in examples)))
        stride = -(-len(examples) // (_SAMPLE_DOCS * max(1, len(treebanks))))
        sample = [example.predicted for example in examples[::stride]]
        with caching_vectors():
            self.model.initialize(X=sample, Y=labels or treebanks)
        cfg = {"version": CFG_VERSION, "lang": self.vocab.lang, "calibration": None}
        self._set_cfg(cfg | {"treebanks": treebanks} | ({"labels": labels} if labels else {}))

    def _start_from(self, pipeline: Path) -> None:
        """Take the weights of a saved component's first members. Its network must be ours, unless
        ours is the default one, or the saved one is a `small` of any size."""
        saved, settings, cfg = read_saved(pipeline, self.name)
        first = architecture(saved.layers[0])
        if first != architecture(self.model.layers[0]):
            default = bundled_settings(DEFAULT_MODEL, self.factory)
            if has_network(self.model, default) and "upstream" not in settings["tok2vec"]:
                self._use_network(settings)
            elif _kind(settings) == _kind(default):
                warn(f"{self.name} takes the network of {pipeline}, and not its config's", 4)
                self._use_network(settings)
        members = self.model.layers
        if len(members) > len(saved.layers) or first != architecture(members[0]):
            raise DiscourseError(f"{pipeline}: its {self.name} has other model settings than ours")
        for ours, theirs in zip(members, saved.layers, strict=False):
            ours.from_bytes(theirs.to_bytes())
        self._set_cfg(cfg)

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

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        self._load_if_bundled()  # a later release may bundle other weights
        return super().to_bytes(exclude=exclude)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        self._load_if_bundled()
        super().to_disk(path, exclude=exclude)

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        parts: Any = srsly.msgpack_loads(data)
        if "cfg" in parts and "cfg" not in exclude:
            self._take_cfg(srsly.json_loads(parts["cfg"]), self.name)
        return super().from_bytes(data, exclude=[*exclude, "cfg"])

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        if "cfg" not in exclude:
            self._take_cfg(srsly.read_json(Path(path) / "cfg"), str(path))
        return super().from_disk(path, exclude=[*exclude, "cfg"])

    def _take_cfg(self, stored: Any, source: str) -> None:
        """Make ready for stored weights. Unless they name a network, it is the config's."""
        cfg = migrate(stored, source)
        if settings := cfg.get("model") or self._default:
            self._use_network(settings)
            self._bundled = find_bundled(self.factory, self.model, self._weights)
        self.cfg = cfg


def _kind(settings: Settings) -> str:
    """Each release's `small` has the same kind of token encoder, though not of the same size."""
    return settings["tok2vec"]["@architectures"]


def has_words(doc: Doc) -> bool:
    return not all(token.is_space for token in doc)
