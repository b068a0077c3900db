"""Helpers for our thinc layers: make parameters and ensembles, and read from any `tok2vec`."""

from collections.abc import Callable, Hashable, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model, NumpyOps

from ...errors import DiscourseError
from ...features._tokens import word_positions
from ._tape import Tape, Var

#: Outside training, a long text is taken this many words at a time, which keeps the arrays small.
BLOCK_WORDS = 2048

_T = TypeVar("_T")
_memo: ContextVar[dict[Hashable, Any] | None] = ContextVar("memo", default=None)


def layer(
    name: str,
    forward: Callable,
    init: Callable,
    params: Sequence[str],
    settings: dict[str, Any],
    layers: Sequence[Model] = (),
    width: int | None = None,
) -> Model:
    """Make a layer that computes on the CPU, wherever its children do."""
    return Model(
        name,
        forward,
        init=init,
        params=dict.fromkeys(params),
        dims={"nO": width},
        attrs={"settings": settings, "dropout_rate": 0.0, "knows_syntax": False},
        layers=list(layers),
        ops=NumpyOps(),
    )


def affine_names(*names: str) -> list[str]:
    return [f"{name}.{part}" for name in names for part in "Wb"]


def init_table(model: Model, name: str, shape: tuple[int, ...], deviation: float) -> None:
    values: Any = np.random.normal(0, deviation, shape).astype(np.float32)
    model.set_param(name, values)


def init_affine(model: Model, name: str, inputs: int, outputs: int, gain: float = 1.0) -> None:
    init_table(model, f"{name}.W", (inputs, outputs), gain * inputs**-0.5)
    init_table(model, f"{name}.b", (outputs,), 0.0)


def reads_syntax(model: Model, doc: Doc, is_train: bool) -> bool:
    """A layer that never met syntax in training must not be shown any later."""
    if not len(doc) or not doc.has_annotation("DEP"):
        return False
    if is_train:
        model.attrs["knows_syntax"] = True
    return model.attrs["knows_syntax"]


def init_tok2vec(model: Model, docs: list[Doc]) -> int:
    """Initialise the layer's `tok2vec`, and return its width."""
    tok2vec = model.layers[0]
    tok2vec.initialize(X=docs)
    return tok2vec.maybe_get_dim("nO") or tok2vec.predict(docs[:1])[0].shape[1]


def word_vectors(tape: Tape, docs: list[Doc]) -> Var:
    """Run the layer's `tok2vec`, and stack the rows of all tokens but whitespace."""
    tok2vec: Any = tape.model.layers[0]
    arrays, backprop = tok2vec(docs, tape.is_train)
    words = [shared(word_positions, doc) for doc in docs]

    def step(grad: np.ndarray) -> None:
        backprop([tok2vec.ops.asarray(rows) for rows in spread(grad, docs, words)])

    rows = [tok2vec.ops.to_numpy(array)[kept] for array, kept in zip(arrays, words, strict=True)]
    vectors = rows[0] if len(rows) == 1 else np.concatenate(rows)
    if "step" in tok2vec.attrs:  # it counts in 8 bits
        vectors = vectors * np.float32(tok2vec.attrs["step"])
    return tape.record(vectors, step)


def spread(rows: np.ndarray, docs: list[Doc], words: list[np.ndarray]) -> list[np.ndarray]:
    """Turn stacked rows for words into an array a document, with zeros for whitespace."""
    arrays = [np.zeros((len(doc), rows.shape[1]), rows.dtype) for doc in docs]
    start = 0
    for array, kept in zip(arrays, words, strict=True):
        array[kept] = rows[start : start + len(kept)]
        start += len(kept)
    return arrays


def ensemble(build: Callable[[Model], Model], tok2vec: Model, members: int) -> Model:
    """Networks that learn side by side, each with its own `tok2vec`, loss and random start.

    The output is the list of theirs. The loss sets gradients on the `Var`s in it, and the
    callback's argument is not read.
    """
    if members < 1:
        raise DiscourseError(f"members is {members}: give 1 or more")
    if members > 1 and any("listener" in node.name for node in tok2vec.walk()):
        raise DiscourseError("members cannot share a listener: set members = 1")
    layers = [build(tok2vec), *(build(_copy(tok2vec)) for _ in range(members - 1))]
    refs: dict[str, Model | None] = {"tok2vec": tok2vec}
    return Model("ensemble", _run_all, init=_init_all, layers=layers, refs=refs, ops=NumpyOps())


def _copy(model: Model) -> Model:
    """`Model.copy` gives every layer the current default ops, which may be a GPU's."""
    copy = model.copy()
    for original, node in zip(model.walk(), copy.walk(), strict=True):
        node.ops = original.ops
    return copy


def shared(compute: Callable[..., _T], doc: Doc, *arguments: Hashable, **extras: Any) -> _T:
    """Call `compute` once for all of an ensemble's members, whose `extras` must be equivalent."""
    memo = _memo.get()
    if memo is None:
        return compute(doc, *arguments, **extras)
    key = (compute, id(doc), arguments)
    if key not in memo:
        memo[key] = compute(doc, *arguments, **extras)
    return memo[key]


def _run_all(model: Model, inputs: Any, is_train: bool) -> tuple[list[Any], Callable]:
    token = _memo.set({})
    try:
        outputs, callbacks = zip(
            *(member(inputs, is_train) for member in model.layers), strict=True
        )
    finally:
        _memo.reset(token)

    def backprop(_: Any = None) -> None:
        for callback in callbacks:
            callback(None)

    return list(outputs), backprop


def _init_all(model: Model, X: Any = None, Y: Any = None) -> None:
    for member in model.layers:
        member.initialize(X=X, Y=Y)
