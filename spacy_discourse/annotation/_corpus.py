"""Store on a training `Doc` its treebank's name, and a teacher's probabilities for its student."""

from typing import NamedTuple

import numpy as np
import srsly
from spacy.tokens import Doc, SpanGroup

_KEY, _GROUP = "spacy_discourse.treebank", "discourse_teacher"


def mark_as_corpus(doc: Doc, treebank: str = "") -> Doc:
    """Mark a `Doc` as training data, which allows an encoder to cache its vectors on disk."""
    doc.user_data[_KEY] = treebank
    return doc


def is_corpus(doc: Doc) -> bool:
    return _KEY in doc.user_data


def treebank_of(doc: Doc) -> str:
    """The name that `mark_as_corpus` was given, or an empty string."""
    return doc.user_data.get(_KEY, "")


class TreeProbabilities(NamedTuple):
    """What a parser believes about a document with n EDUs, beyond the tree that it chose."""

    #: The relation and nuclearity of each column of `node_labels` and `arc_labels`.
    labels: list[list[str]]
    #: (n - 1, labels), for the binary nodes of the chosen tree in pre-order.
    node_labels: np.ndarray
    #: (n, labels), for the arc from each EDU to its head in the chosen tree.
    arc_labels: np.ndarray
    #: (n, n), as [dependent, head]. The diagonal is the probability of being the root.
    arcs: np.ndarray
    #: (spans, 2), the start and end of each likely constituent, and (spans,) its probability.
    spans: np.ndarray
    span_weights: np.ndarray
    #: For each span in turn, the probability of each place at which it may split.
    splits: np.ndarray


def set_tree_probabilities(doc: Doc, probabilities: TreeProbabilities) -> None:
    fields = [
        np.asarray(value, np.float16) if getattr(value, "dtype", int) in ("f4", "f8") else value
        for value in probabilities
    ]
    doc.spans[_GROUP] = SpanGroup(doc, name=_GROUP, attrs={"data": srsly.msgpack_dumps(fields)})


def get_tree_probabilities(doc: Doc) -> TreeProbabilities | None:
    if _GROUP not in doc.spans:
        return None
    return TreeProbabilities(*srsly.msgpack_loads(doc.spans[_GROUP].attrs["data"]))
