"""How much each EDU is worth to a summary."""

from typing import NamedTuple

import numpy as np
from spacy.attrs import IS_PUNCT, IS_SPACE, IS_STOP, LOWER
from spacy.tokens import Doc

from ..tree import Tree, is_same_unit


class Salience(NamedTuple):
    """Tuned by `benchmarks/summaries.py`."""

    depth: float = 1.0
    """The power by which value falls with depth, where a satellite is one level down."""
    nucleus: float = 0.25
    """How many levels down a nucleus is from the first one of its node."""
    position: float = 0.25
    """The power by which value falls with the distance from the start."""
    topic: float = 1.0
    """The power by which value rises with how often an EDU's content words recur."""
    stop_word: float = 0.5
    """What a function word is worth, where a content word that occurs once is worth 1."""


def edu_values(doc: Doc, bounds: np.ndarray, tree: Tree, salience: Salience) -> np.ndarray:
    """A positive value for each EDU: that of its words, lowered by its depth and position."""
    depths = [0.0] * len(tree)
    for i in tree.preorder:
        if (arc := tree[i]) is not None:
            step = salience.nucleus if arc.nuclearity == "NN" else 1.0
            depths[i] = depths[arc.head] + (0.0 if is_same_unit(arc.relation) else step)
    running = np.append(0.0, np.cumsum(_token_values(doc, salience)))
    words = running[bounds[:, 1]] - running[bounds[:, 0]] + 0.01
    positions = np.arange(1, len(tree) + 1)
    return words / (1 + np.array(depths)) ** salience.depth / positions**salience.position


def _token_values(doc: Doc, salience: Salience) -> np.ndarray:
    lower, stop, punctuation, space = doc.to_array([LOWER, IS_STOP, IS_PUNCT, IS_SPACE]).T
    _, word, counts = np.unique(lower, return_inverse=True, return_counts=True)
    values = np.where(stop, salience.stop_word, (1 + np.log(counts[word])) ** salience.topic)
    return np.where(punctuation | space, 0.0, values)
