"""Find the syntax components whose work the discourse components never read."""

from typing import Any

from spacy.language import Language
from spacy.pipeline import AttributeRuler

from ._component import Component
from ._unwrap import REWRAP

_LEMMATIZERS = ("lemmatizer", "trainable_lemmatizer")
_NETWORKS = {"ensemble", "boundaries", "trees", "signals"}
_OWN_LAYERS = _NETWORKS | {"token_encoder", "side_by_side", "frozen"}


def unread_components(nlp: Language) -> list[str]:
    """The lemmatizer and the attribute ruler, if EDUs and trees come out the same without them."""
    from ..models.layers import has_word_table

    names: list[str] = []
    reads_pos = False
    for name, pipe in reversed(nlp.pipeline):
        if isinstance(pipe, Component):
            pipe.ensure_weights()
            layers = list(pipe.model.walk())
            if not all(layer.name in _OWN_LAYERS or "needs" in layer.attrs for layer in layers):
                break
            reads_pos |= any(x.name == "token_encoder" and not has_word_table(x) for x in layers)
        elif nlp.get_pipe_meta(name).factory in _LEMMATIZERS or (
            isinstance(pipe, AttributeRuler) and not reads_pos and all(map(_is_idle, pipe.patterns))
        ):
            names.append(name)
        elif name != REWRAP:
            break
    return names


def _is_idle(rule: Any) -> bool:
    """Whether a rule leaves the tags and the parse of words alone."""
    for_spaces = all(len(each) == 1 and each[0].get("IS_SPACE") for each in rule["patterns"])
    return for_spaces or {str(name).upper() for name in rule["attrs"]} <= {"POS", "MORPH", "LEMMA"}
