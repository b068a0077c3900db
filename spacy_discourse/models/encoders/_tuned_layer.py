"""An encoder with adapters as a thinc layer, which gives each token's standardised states."""

import hashlib
import itertools
import weakref
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, Shim

from ...annotation import DocCache
from ..layers import layer
from ._needs import ONNX, Needs, missing, prefers_torch, require
from ._onnx_encoder import OnnxEncoder, shared_encoder
from ._pretrained import Pretrained, Settings, Window, open_pretrained
from ._training_states import kept_windows, may_cache
from ._words import STEP, Words, ends_of_words, standardised

_TORCH = "torch", "tokenizers"
# One pass of the encoder serves every member of every component.
_counts: DocCache[np.ndarray] = DocCache(most_bytes=2**29)
# The layers of one pipeline that start from the same adapters go on sharing them.
_tunings: weakref.WeakValueDictionary[tuple[int, str, str], Any] = weakref.WeakValueDictionary()


class Learner(Shim):
    """What thinc calls after each batch. `rate` is the adapters' share of the learning rate."""

    def __init__(self, rate: float) -> None:
        super().__init__(None)
        self.rate = rate
        self.reset()

    def reset(self) -> None:
        self.tuning: Any = None
        self.layer: Model | None = None
        self._hashed: tuple[Any, str] = None, ""

    def join(self, layer: Model, pretrained: Pretrained, vocab: Vocab) -> Any:
        """Return the `Tuning` in which the layer learns."""
        if self.tuning is None:
            from ._tuning import Tuning

            key = id(vocab), pretrained.identity, self.digest(layer)
            self.layer, self.tuning = layer, _tunings.get(key) or Tuning(pretrained, layer)
            _tunings[key] = self.tuning
            self.tuning.add(self)
        return self.tuning

    def digest(self, layer: Model) -> str:
        """A hash of the layer's adapters. An optimiser changes its averages in place."""
        adapters = layer.get_param("adapters")
        if self.tuning is not None or self._hashed[0] is not adapters:
            data = np.ascontiguousarray(adapters).data
            self._hashed = adapters, hashlib.sha256(data).hexdigest()[:16]
        return self._hashed[1]

    def finish_update(self, optimizer: Optimizer) -> None:
        if self.tuning is not None:
            self.tuning.step(optimizer, self.rate)

    def to_device(self, device_type: str, device_id: int) -> None:
        """Torch uses a GPU where there is one, whatever thinc does."""

    def to_bytes(self) -> bytes:
        return b""

    def from_bytes(self, data: bytes) -> "Learner":
        self.reset()
        return self

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return Learner, (self.rate,)


def tuned_encoder(settings: Settings, rate: float) -> Model:
    stored = settings._asdict() | {"depths": list(settings.depths)}
    model = layer("tuned", _forward, _init, stored)
    model.attrs.update(step=STEP, needs=_needs, steps=0, finished=False)
    model.shims.append(Learner(rate))
    return model


def finish_tuning(model: Model) -> None:
    """Keep the adapters in `model` as they are. Training then changes only the other weights."""
    for node in model.walk():
        if node.name == "tuned":
            node.attrs["finished"] = True
            _learner(node).reset()


def _learner(model: Model) -> Any:
    return model.shims[0]


def _pretrained(model: Model) -> Pretrained:
    stored = model.attrs["settings"]
    return open_pretrained(Settings(**stored | {"depths": tuple(stored["depths"])}))


def _needs(model: Model) -> Needs:
    name = model.attrs["settings"]["name"]
    if prefers_torch():
        return Needs(name, _TORCH, lambda: None)
    return Needs(name, ONNX, lambda: _onnx_encoder(model).convert())


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    """Start new adapters, and measure each dimension's mean and deviation on some documents."""
    require(model.attrs["settings"]["name"], _TORCH)
    _learner(model).reset()
    model.attrs.update(steps=0, finished=False)
    adapters: Any = _pretrained(model).new_adapters()
    model.set_param("adapters", adapters)
    found = _states(model, X, [Words.of(doc) for doc in X])
    rows: Any = np.concatenate([ends.mean(0) for *_, blocks in found for _, ends in blocks])
    model.set_dim("nO", rows.shape[1] + 2, force=True)
    model.set_param("mean", rows.mean(0))
    model.set_param("deviation", rows.std(0) + 1e-5)


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list, Callable]:
    """Give floats while the adapters learn, and else 8-bit counts, which take no gradient."""
    batch, learner = [Words.of(doc) for doc in docs], _learner(model)
    if is_train and docs and learner.rate and not model.attrs["finished"]:
        require(model.attrs["settings"]["name"], _TORCH)
        return learner.join(model, _pretrained(model), docs[0].vocab).forward(model, batch)
    mean, deviation = (np.asarray(model.get_param(name)) for name in ("mean", "deviation"))
    weights = _pretrained(model).identity, learner.digest(model), hash(mean.tobytes())
    arrays = [_counts.get(doc, (weights, each.key)) for doc, each in zip(docs, batch, strict=True)]
    new = [i for i, array in enumerate(arrays) if array is None]
    found = _states(model, [docs[i] for i in new], [batch[i] for i in new])
    for i, (words, subwords, blocks) in zip(new, found, strict=True):
        counts = words.blank(subwords, len(mean), np.int8)
        for block, (first, last) in blocks:
            counts[words.tokens[block], :-2] = np.rint(standardised(first, last, mean, deviation))
        arrays[i] = _counts.put(docs[i], (weights, words.key), counts, counts.nbytes)
    return arrays, lambda _: []


def _states(
    model: Model, docs: list[Doc], batch: list[Words]
) -> Iterator[tuple[Words, np.ndarray, Iterator[tuple[slice, np.ndarray]]]]:
    """Yield each document's words, their first and last subwords, and `ends_of_words`, which must
    be read to its end before the next document's."""
    if not docs:
        return
    pretrained = _pretrained(model)
    cut = [pretrained.windows(words.text) for words in batch]
    windows = [window for _, some in cut for window in some]
    parts = _run(model, windows, keep=all(map(may_cache, docs)))
    for words, (starts, some) in zip(batch, cut, strict=True):
        subwords = words.subwords(starts)
        yield words, subwords, ends_of_words(subwords, itertools.islice(parts, len(some)))


def _run(model: Model, windows: list[Window], keep: bool) -> Iterator[np.ndarray]:
    """Adapters that are new or still learning run in torch, as they are not worth a graph."""
    new = not model.attrs["steps"] and not missing(*_TORCH)
    if not (new or _learner(model).tuning or prefers_torch()):
        require(model.attrs["settings"]["name"], ONNX)
        graph = _onnx_encoder(model)
        return kept_windows(graph.name, windows, graph.states) if keep else graph.states(windows)
    from ._torch_encoder import open_torch_encoder

    encoder = open_torch_encoder(_pretrained(model))
    adapters = None if new else np.asarray(model.get_param("adapters"))
    lower = encoder.kept_lower if keep else encoder.lower

    def run(some: list[Window]) -> Iterator[np.ndarray]:
        return (encoder.states(window, lower(window), adapters) for window in some)

    return kept_windows(encoder.pretrained.identity, windows, run) if keep and new else run(windows)


def _onnx_encoder(model: Model) -> OnnxEncoder:
    adapters = np.asarray(model.get_param("adapters"))
    return shared_encoder(OnnxEncoder(_pretrained(model), _learner(model).digest(model), adapters))
