"""Run several networks side by side."""

from collections.abc import Callable
from typing import Any

from spacy.pipeline.tok2vec import Tok2VecListener
from thinc.api import Model, NumpyOps

from ...errors import DiscourseError


def ensemble(build: Callable[[Model], Model], tok2vec: Model, members: int) -> Model:
    """Networks that learn side by side, each with its own `tok2vec`, loss and random start.

    The output is the list of theirs. The loss sets gradients on the `Var`s in it, and the
    callback's argument is not read.
    """
    if members < 1:
        raise DiscourseError(f"members is {members}: give 1 or more")
    listens = any("listener" in node.name for node in tok2vec.walk())
    if members > 1 and listens and not isinstance(tok2vec, Tok2VecListener):
        raise DiscourseError("members cannot share this kind of listener: set members = 1")
    layers = [build(tok2vec), *(build(_copy(tok2vec)) for _ in range(members - 1))]
    refs: dict[str, Model | None] = {"tok2vec": tok2vec}
    return Model("ensemble", _run_all, init=_init_all, layers=layers, refs=refs, ops=NumpyOps())


def _copy(model: Model) -> Model:
    """`Model.copy` gives every layer the current default ops, which may be a GPU's."""
    if isinstance(model, Tok2VecListener):  # spaCy finds each listener by its class
        return Tok2VecListener(model.upstream_name, model.get_dim("nO"))
    copy = model.copy()
    for original, node in zip(model.walk(), copy.walk(), strict=True):
        node.ops = original.ops
    return copy


def _run_all(model: Model, inputs: Any, is_train: bool) -> tuple[list[Any], Callable]:
    outputs, callbacks = zip(*(member(inputs, is_train) for member in model.layers), strict=True)

    def backprop(_: Any = None) -> None:
        for callback in callbacks:
            callback(None)

    return list(outputs), backprop


def _init_all(model: Model, X: Any = None, Y: Any = None) -> None:
    for member in model.layers:
        member.initialize(X=X, Y=Y)
