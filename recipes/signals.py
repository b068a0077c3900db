"""Train, calibrate and measure `discourse_signals` on GUM, over a finished base model."""

import random
from collections.abc import Iterable
from pathlib import Path
from typing import Any, cast

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import fix_random_seed
from thinc.api import Adam

from spacy_discourse.annotation import get_tree, mark_as_corpus, set_tree, to_document
from spacy_discourse.io import read
from spacy_discourse.loading import load
from spacy_discourse.metrics import Side, characters_of, score_signals, second_level
from spacy_discourse.metrics.calibration import expected_calibration_error
from spacy_discourse.models import fit_calibration
from spacy_discourse.pipeline import FOLDER
from spacy_discourse.pipeline.bundled import SIGNALS, SIGNALS_MODEL
from spacy_discourse.pipeline.signals import DiscourseSignals
from spacy_discourse.training import unannotated

from .bundling import bundle_weights
from .gum import is_open
from .gum_signals import add_gum_signals

_RATE, _WARM_UP_STEPS, _DROPOUT, _DECAY = 0.004, 60, 0.25, 0.05
# Connectives are calibrated and measured on the parser's own trees, and the rest on gold trees.
_FROM_RAW_TEXT = ("connective", "sense")
_SOURCE = (
    "Georgetown University Multilayer corpus (GUM) 11.1 without Reddit, with its eRST signals and "
    "its PDTB layer (GDTB)"
)


def train_signals(
    base: str,
    gum: Path,
    corpus: str = "corpus",
    epochs: int = 10,
    reach: int | None = None,
    **tok2vec: int,
) -> None:
    """Train on `corpus/train.spacy`, calibrate on dev, and bundle the weights with those of `base`.

    reach: chooses the architecture Signals.v2, which is larger, slower and more accurate.
    tok2vec: settings of the network's own token encoder, such as `width` and `word_rows`.
    """
    model = SIGNALS_MODEL | {"tok2vec": SIGNALS_MODEL["tok2vec"] | tok2vec}
    if reach is not None:
        model |= {"@architectures": "spacy_discourse.Signals.v2", "reach": reach}
    fix_random_seed(0)
    nlp = load(base, "none")
    train, dev = (gold_docs(gum, Path(corpus, f"{split}.spacy"), nlp) for split in ("train", "dev"))
    pipe = cast(DiscourseSignals, nlp.add_pipe(SIGNALS, config={"model": model}))
    # A model for any language never sees syntax, and an English one must do with it and without.
    kinds = (False,) if nlp.lang == "xx" else (True, False)
    examples = [[Example(unannotated(doc, kind, False), doc) for kind in kinds] for doc in train]
    pipe.initialize(lambda: (each[0] for each in examples), nlp=nlp, base=base)
    fit(pipe, examples, epochs)
    runs = _Runs(nlp, dev, kinds[0])
    pipe.cfg["calibration"] = {
        kind: fit_calibration(confidence[:, None], right)
        for kind, (confidence, right) in runs.outcomes(pipe).items()
    }
    scores = runs.scores(pipe)
    print(summary(scores))
    are_open = all(is_open(doc._.discourse_name) for doc in train + dev)
    licence = "CC BY-SA 4.0" if are_open else "CC BY-NC-SA 4.0"
    training = {"name": _SOURCE, "documents": len(train), "licence": licence, "epochs": epochs}
    bundle_weights(FOLDER / base, nlp, SIGNALS, training=training, dev=scores)


def measure_signals(base: str, gum: Path, docs: Path, syntax: bool) -> dict[str, Any]:
    """Score a model's bundled signal weights on a converted split."""
    nlp = load(base, "none", signals=True)
    pipe = cast(DiscourseSignals, nlp.get_pipe(SIGNALS))
    return _Runs(nlp, gold_docs(gum, docs, nlp), syntax).scores(pipe)


def gold_docs(gum: Path, path: Path, nlp: Language) -> list[Doc]:
    return [mark_as_corpus(add_gum_signals(gum, doc)) for doc in read(path, nlp=nlp)]


def fit(pipe: DiscourseSignals, examples: list[list[Example]], epochs: int) -> None:
    """Each step takes one document, in one of its forms. The learning rate falls to zero."""
    optimizer = Adam(_RATE, beta2=0.99, L2=_DECAY, grad_clip=0.0, use_averages=False)
    steps, order = epochs * len(examples), list(examples)
    for epoch in range(epochs):
        random.shuffle(order)
        losses: dict[str, float] = {}
        for step, forms in enumerate(order, epoch * len(order)):
            optimizer.learn_rate = _RATE * min((step + 1) / _WARM_UP_STEPS, 1 - step / steps)
            pipe.update([random.choice(forms)], drop=_DROPOUT, sgd=optimizer, losses=losses)
        print(f"epoch {epoch + 1}: loss {losses[pipe.name]:.0f}")


class _Runs:
    """Gold documents, each also as the parser read it from raw text and with only its gold tree."""

    def __init__(self, nlp: Language, gold: list[Doc], syntax: bool) -> None:
        self.gold = [to_document(doc) for doc in gold]
        with nlp.select_pipes(disable=SIGNALS):
            self.parsed = list(nlp.pipe(unannotated(doc, syntax, False) for doc in gold))
        self.given = [unannotated(doc, syntax, True) for doc in gold]
        for doc, reference in zip(self.given, gold, strict=True):
            set_tree(doc, get_tree(reference))

    def _predicted(self, pipe: DiscourseSignals) -> list[list[Any]]:
        for doc in self.parsed + self.given:
            doc.spans.pop(SIGNALS, None)
        return [list(map(to_document, pipe.pipe(docs))) for docs in (self.parsed, self.given)]

    def outcomes(self, pipe: DiscourseSignals) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each kind of confidence, its values and whether each was right."""
        return self._outcomes(*self._predicted(pipe))

    def _outcomes(self, *runs: list[Any]) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        gold = list(map(Side, self.gold))
        raw, given = (_signal_outcomes(zip(gold, map(Side, run), strict=True)) for run in runs)
        found = given | {kind: raw[kind] for kind in _FROM_RAW_TEXT if kind in raw}
        return {kind: (np.array(p), np.array(right)) for kind, (p, right) in found.items()}

    def scores(self, pipe: DiscourseSignals) -> dict[str, Any]:
        parsed, given = self._predicted(pipe)
        errors = self._outcomes(parsed, given).items()
        return _rounded(
            {
                "raw_text": score_signals(self.gold, parsed),
                "gold_tree": score_signals(self.gold, given),
                "calibration_error": {k: 100 * expected_calibration_error(*x) for k, x in errors},
            }
        )


def _signal_outcomes(
    sides: Iterable[tuple[Side, Side]],
) -> dict[str, tuple[list[float], list[bool]]]:
    """For each kind of predicted confidence, its values and whether each was right."""
    result: dict[str, tuple[list[float], list[bool]]] = {}

    def add(kind: str, confidence: float | None, is_right: bool) -> None:
        if confidence is not None:
            values, hits = result.setdefault(kind, ([], []))
            values.append(confidence)
            hits.append(is_right)

    for right, found in sides:
        subtypes, ends = right.subtypes(), right.secondary_ends()
        for s in found.signals:
            if not s.is_connective:
                add("signal", s.confidence, (s.type, s.subtype, found.ends(s)) in subtypes)
                continue
            answers = right.connectives.get(characters_of(s.words), [])
            add("connective", s.confidence, bool(answers))
            if senses := [second_level(answer.sense) for answer in answers if answer.sense]:
                add("sense", s.sense_confidence, second_level(s.sense or "") in senses)
        for e in found.edges:
            add("edge", e.confidence, {found.edus[e.dependent], found.edus[e.head]} in ends)
    return result


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    return round(value, 1) if isinstance(value, float) else value


def summary(scores: dict[str, Any]) -> str:
    """The main figures of `measure_signals`, a line for each setting."""

    def line(figures: dict[str, Any]) -> str:
        main = {
            k: v.get("f", v.get("accuracy")) if isinstance(v, dict) else v
            for k, v in figures.items()
        }
        return ", ".join(f"{key} {value}" for key, value in main.items() if value is not None)

    lines = scores | {"types": scores["gold_tree"].get("types", {})}
    return "\n".join(f"{setting}: {line(figures)}" for setting, figures in lines.items())
