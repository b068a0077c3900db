"""Make one pipeline of several that were trained apart."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

from spacy.language import Language

from ..errors import DiscourseError
from ..loading import load
from ..pipeline import Component, architecture
from ._imitator import Imitator


def join_pipelines(paths: Sequence[str | Path]) -> Language:
    """Load pipelines, and add the others' components to the first.

    Those of the same name become one ensemble.
    """
    nlp, *others = (unshared(load(path, syntax="none")) for path in paths)
    nlp.meta.pop("performance", None)  # that of the first pipeline alone
    for other in others:
        for name, pipe in other.pipeline:
            if name not in nlp.pipe_names:
                nlp.add_pipe(name, source=other)
                continue
            ours = nlp.get_pipe(name)
            if not (isinstance(ours, Component) and isinstance(pipe, Component)) or not _alike(
                ours, pipe
            ):
                raise DiscourseError(
                    f"two pipelines have a {name}: to make an ensemble of them, train both with "
                    "the same model settings and labels"
                )
            ours.model.layers.extend(pipe.model.layers)
            nlp.get_pipe_config(name)["model"]["members"] = len(ours.model.layers)
            if "model" in ours.cfg:
                ours.cfg["model"] = ours.cfg["model"] | {"members": len(ours.model.layers)}
    return nlp


def unshared(nlp: Language) -> Language:
    """Give a student's networks each a copy of the encoder that they shared in training."""
    imitators = [name for name, pipe in nlp.pipeline if isinstance(pipe, Imitator)]
    if imitators:
        for name in imitators:
            nlp.remove_pipe(name)
        for name, listeners in list(cast(Any, nlp.get_pipe("tok2vec")).listener_map.items()):
            # One call replaces only every second listener of an ensemble.
            while listeners and name in nlp.pipe_names:
                nlp.replace_listeners("tok2vec", name, ["model.tok2vec"] * len(listeners))
        nlp.remove_pipe("tok2vec")
    return nlp


def _alike(a: Component, b: Component) -> bool:
    same_layers = architecture(a.model.layers[0]) == architecture(b.model.layers[0])
    return same_layers and all(a.cfg.get(key) == b.cfg.get(key) for key in ("labels", "treebanks"))
