"""The `discourse_signals` component."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, compress, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import load_config
from spacy.vocab import Vocab
from thinc.api import Model

from ..annotation import (
    ARC_CONFIDENCE,
    SIGNALS,
    DocCache,
    edu_bounds,
    get_confidence,
    get_enhancements,
    get_tree,
    gold_tree,
    has_signals,
    require_edus,
    store,
    text_of,
    to_document,
)
from ..errors import DiscourseError
from ..models import batches, calibrated
from ..models.signals import (
    Found,
    Labels,
    SignalScorer,
    Structure,
    Targets,
    find_labels,
    interpreted,
    other_signals,
    signal_loss,
    tagged_connectives,
)
from ..tree import Enhancements, SignalRecord, Tree
from ._component import Component, has_words
from ._manifest import model_names
from ._networks import Settings, read_saved
from ._signal_alignment import Words, gold_in_batch, read_words, trim_arguments
from ._weights import FOLDER, PARSER, bundled_encoder, encoder_of, frozen_layer

__all__ = ["DiscourseSignals"]

# Documents go through the network in groups of about this many tokens, which keeps arrays small.
_GROUP_TOKENS = 3000
_DIGITS = 3
# F1 is highest if the connectives are kept whose calibrated confidence is above half of it.
_LEAST_CONFIDENCE = 0.45
# How far a sense goes by the relation of an arc that the parser made, and not by the text alone.
_TRUST_IN_PARSER = 0.5

# A batch of one document comes back in every epoch, so its targets are kept.
_known_targets: DocCache[Targets] = DocCache()


class _Prediction(NamedTuple):
    """What was found in a document, with uncalibrated confidence."""

    connectives: list[Found]
    others: list[SignalRecord]
    bounds: np.ndarray
    """The document's EDUs."""


class DiscourseSignals(Component):
    """Finds connectives, the other signals of each arc, and secondary edges.

        nlp.add_pipe("discourse_signals")
        nlp("We left because it rained.")._.connectives

    It needs EDUs, and changes neither them nor the tree. Without a tree it finds only connectives.
    Sets `doc._.discourse_signals`, `doc._.connectives` and `doc._.secondary_arcs`.
    Scores: `connective_f`, `sense_acc`, `signal_f`, `secondary_f`.

    overwrite: discard the signals that a document has. By default they stay, and only the arcs
        without any get new ones.
    """

    factory = "discourse_signals"
    _scores_type = SignalScorer

    def __init__(
        self,
        vocab: Vocab,
        model: Model,
        name: str = "discourse_signals",
        *,
        overwrite: bool = False,
        scorer: Callable | None = None,
    ) -> None:
        super().__init__(vocab, model, name, scorer)
        self.overwrite = overwrite
        self._added: list[str] = []

    @property
    def labels(self) -> tuple[str, ...]:  # type: ignore[override]
        """Each `type:subtype` that it can find, besides those of connectives."""
        known = Labels(*cfg["labels"]).subtypes if (cfg := self._known_cfg()) else []
        return tuple(dict.fromkeys([*known, *self._added]))

    @property
    def _labels(self) -> Labels:
        return Labels(*self.cfg["labels"])

    def add_label(self, label: str) -> int:
        """Add a `type:subtype`, for `initialize` to use besides those of its examples."""
        if not isinstance(label, str) or ":" not in label:
            raise DiscourseError(f"{self.name}: a label is 'type:subtype', not {label!r}")
        if label in self._added or (self.cfg and label in self._labels.subtypes):
            return 0
        if self.cfg:
            raise DiscourseError(f"{self.name} has its weights: add {label!r} before training")
        self._added.append(label)
        return 1

    def predict(self, docs: Iterable[Doc]) -> list[_Prediction]:
        """Return each document's connectives and other signals, with uncalibrated confidence."""
        docs = list(docs)
        groups = batches(filter(has_words, docs), _GROUP_TOKENS)
        found = chain.from_iterable(map(self._predict_group, groups))
        return [next(found) if has_words(d) else _Prediction([], [], edu_bounds(d)) for d in docs]

    def _predict_group(self, docs: list[Doc]) -> list[_Prediction]:
        for doc in docs:
            require_edus(doc, self.name)
        results = [_Prediction([], [], edu_bounds(doc)) for doc in docs]
        readings = [self._reading(doc, r.bounds) for doc, r in zip(docs, results, strict=True)]
        trees, labels = list(map(get_tree, docs)), self._labels
        s = self._structure([r.doc for r in readings], [r.bounds for r in readings], trees)
        [scorer] = self.model.predict(s)
        offsets = zip(docs, readings, s.word_offsets.tolist(), s.edu_offsets.tolist(), strict=False)
        words = [Words(*read_words(doc, reading), *at) for doc, reading, *at in offsets]
        given = [
            own.to_batch(signal)
            for doc, own in zip(docs, words, strict=True)
            for signal in self._given(doc).signals
            if signal.is_connective
        ]
        tagged = tagged_connectives(scorer, labels)
        rated = self._calibrated(tagged, "confidence", "connective")
        likely = compress(tagged, (each.confidence > _LEAST_CONFIDENCE for each in rated))
        connectives = _without_overlaps([*given, *likely])
        trust = np.concatenate(list(map(_trust, docs, np.diff(s.edu_offsets))))
        texts = [text_of(doc) for doc in docs]
        doc_of_edu, doc_of_word = s.doc_of.tolist(), s.doc_of[s.edu_of].tolist()
        for signal, edge in interpreted(scorer, connectives, labels, trust):
            own = words[k := doc_of_word[signal.words[0][0]]]
            if edge:
                edge = edge._replace(head=edge.head - own.edu, dependent=edge.dependent - own.edu)
            signal = trim_arguments(own.to_document(signal), texts[k])
            results[k].connectives.append(Found(signal, edge))
        for signal in other_signals(scorer, labels):
            k = doc_of_edu[signal.edu or 0]
            results[k].others.append(words[k].to_document(signal))
        return results

    def _given(self, doc: Doc) -> Enhancements:
        return (None if self.overwrite else get_enhancements(doc)) or Enhancements()

    def set_annotations(self, docs: Iterable[Doc], scores: list[_Prediction]) -> None:
        """Calibrate the confidences, and store the signals on the documents."""
        # All of a batch's at once, as most documents have only a few.
        signals = [found.signal for each in scores for found in each.connectives]
        signals = self._calibrated(signals, "confidence", "connective")
        signals = self._calibrated(signals, "sense_confidence", "sense")
        edges = [found.edge for each in scores for found in each.connectives]
        connectives = map(Found, signals, self._calibrated(edges, "confidence", "edge"))
        unrated = [signal for each in scores for signal in each.others]
        others = iter(self._calibrated(unrated, "confidence", "signal"))
        for doc, each in zip(docs, scores, strict=True):
            own = islice(connectives, len(each.connectives)), islice(others, len(each.others))
            store(doc, _merged(self._given(doc), *own), each.bounds)

    def _calibrated(self, records: Sequence[Any], field: str, kind: str) -> list[Any]:
        result = list(records)
        rated = [i for i, each in enumerate(result) if each and getattr(each, field) is not None]
        values = np.array([getattr(result[i], field) for i in rated], np.float64)
        if weights := (self.cfg.get("calibration") or {}).get(kind):
            values = calibrated(values[:, None], weights)
        for i, value in zip(rated, values.round(_DIGITS).tolist(), strict=True):
            result[i] = result[i]._replace(**{field: value})
        return result

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        base: str | None = None,
    ) -> None:
        """Prepare for training, on examples whose references have trees and signals.

        base: a bundled model or a saved pipeline, whose parser's encoder is read and not trained.
        """
        examples = [eg for eg in self._examples(get_examples) if has_signals(eg.reference)]
        if not examples:
            raise DiscourseError(f"{self.name} found no signals to learn from: train on rs4 files")
        references = (example.reference for example in examples)
        gold = ((to_document(doc), get_enhancements(doc) or Enhancements()) for doc in references)
        labels = find_labels(gold, self._added)
        if base is not None or self._bundled:
            self._use_encoder(nlp, base)
        self._start(examples, None, list(labels))
        self.cfg["treebanks"] = []

    def _use_encoder(self, nlp: Language | None, base: str | None) -> None:
        """Put the encoder of `base` under the network. A bundled network gives way to the default
        one, as its encoder comes only with its weights."""
        default = (Language.get_factory_meta(self.factory).default_config or {})["model"]
        config = self._config if nlp is None else nlp.config.interpolate()["components"][self.name]
        own = default if self._bundled else config.get("model", default)
        if base is None:
            self._use_network(own)
            return
        encoder, settings = _encoder_of_base(base)
        pretrained = {"@architectures": "spacy_discourse.Frozen.v1", "encoder": settings}
        self._use_network(own | {"tok2vec": own["tok2vec"] | {"pretrained": pretrained}})
        frozen_layer(self.model).layers[0] = encoder

    def _inputs(self, examples: list[Example]) -> Structure:
        examples = [example for example in examples if has_words(example.predicted)]
        bounds, trees = zip(*map(gold_tree, examples), strict=True)
        return self._structure([eg.predicted for eg in examples], bounds, trees)

    def _structure(
        self, docs: list[Doc], bounds: Sequence[np.ndarray], trees: Sequence[Tree | None]
    ) -> Structure:
        reach = self.model.layers[0].attrs["settings"].get("reach", 0)
        return Structure(docs, bounds, trees, self._labels.relations, reach)

    def _loss(self, examples: list[Example], members: list[SignalScorer]) -> float:
        [scorer], examples = members, [eg for eg in examples if has_words(eg.predicted)]
        s = scorer.structure

        def targets() -> Targets:
            gold = map(gold_in_batch, examples, s.word_offsets.tolist(), s.edu_offsets.tolist())
            return Targets(s, list(gold), self._labels)

        if len(examples) > 1:
            return signal_loss(scorer, targets())
        key = examples[0].reference.spans.get(SIGNALS), self.cfg["labels"]
        return signal_loss(scorer, _known_targets.fetch(examples[0].predicted, key, targets))


def _encoder_of_base(base: str) -> tuple[Model, Settings]:
    """The encoder of a bundled model, or of the saved pipeline in the folder `base`."""
    if base in model_names():
        return bundled_encoder(FOLDER / base)
    if not Path(base, "config.cfg").is_file():
        raise DiscourseError(f"{base}: give a saved pipeline, or {', '.join(model_names())}")
    components = load_config(Path(base, "config.cfg"))["components"]
    names = [name for name, config in components.items() if config.get("factory") == PARSER]
    if not names:
        raise DiscourseError(f"{base}: it has no {PARSER}, whose encoder the signals would read")
    parser, settings, _ = read_saved(Path(base), names[0])
    if "upstream" in settings["tok2vec"]:
        raise DiscourseError(f"{base}: its parser has no encoder of its own: assemble it first")
    return encoder_of(parser, settings)


def _without_overlaps(connectives: list[SignalRecord]) -> list[SignalRecord]:
    """Of connectives that share a word, the first."""
    taken: set[int] = set()
    kept = []
    for signal in connectives:
        words = [word for run in signal.words for word in range(*run)]
        if words and taken.isdisjoint(words):
            taken.update(words)
            kept.append(signal)
    return kept


def _trust(doc: Doc, edus: int) -> np.ndarray:
    """For each EDU how far its arc is believed. One without a confidence is somebody's own."""
    values = get_confidence(doc, ARC_CONFIDENCE) or [None] * edus
    return np.array([1.0 if value is None else _TRUST_IN_PARSER for value in values])


def _merged(
    given: Enhancements, connectives: Iterable[Found], others: Iterable[SignalRecord]
) -> Enhancements:
    """Keep all that is given, and add to the arcs that have no signals.

    A connective that starts where a given one does only fills in what that one lacks.
    """
    signals, edges = list(given.signals), list(given.edges)
    annotated = {signal.edu for signal in signals} - {None}
    starts = {s.words[0][0]: i for i, s in enumerate(signals) if s.is_connective}
    # rs4 names an edge by its two ends, so two connectives between the same ends share one.
    numbers = {(edge.head, edge.dependent): i for i, edge in enumerate(edges)}

    def with_edge(found: Found) -> SignalRecord:
        if found.edge is None:
            return found.signal
        if found.edge[:2] not in numbers:
            numbers[found.edge[:2]] = len(edges)
            edges.append(found.edge)
        return found.signal._replace(edge=numbers[found.edge[:2]])

    for found in connectives:
        if (i := starts.get(found.signal.words[0][0])) is None:
            signals += [with_edge(found)] if found.signal.edu not in annotated else []
            continue
        old, new = signals[i], found.signal
        if old.edu is None and old.edge is None and old.node is None:
            new = with_edge(found)
            old = old._replace(type=new.type, subtype=new.subtype, edu=new.edu, edge=new.edge)
        if old.sense is None:
            old = old._replace(sense=new.sense, sense_confidence=new.sense_confidence)
        signals[i] = old if old.arg1 or old.arg2 else old._replace(arg1=new.arg1, arg2=new.arg2)
    signals += [signal for signal in others if signal.edu not in annotated]
    return Enhancements(tuple(signals), tuple(edges))
