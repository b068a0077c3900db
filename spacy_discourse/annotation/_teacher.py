"""Store a teacher's probabilities and hidden states on a `Doc`, for its student."""

from typing import NamedTuple

import numpy as np
import srsly
from spacy.tokens import Doc, SpanGroup

_GROUP, _STATES = "discourse_teacher", "discourse_teacher_states"
# States have a root mean square of 1, and are stored in 8 bits.
_STEP = np.float32(1 / 24)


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


def set_token_states(doc: Doc, states: np.ndarray, teacher: str = "") -> None:
    """`teacher` tells teachers apart, as each has a vector space of its own."""
    counts = np.rint(states / _STEP).clip(-127, 127).astype(np.int8)
    attrs = {"data": counts.tobytes(), "teacher": teacher}
    doc.spans[_STATES] = SpanGroup(doc, name=_STATES, attrs=attrs)


def teacher_of_states(doc: Doc) -> str | None:
    return doc.spans[_STATES].attrs.get("teacher", "") if _STATES in doc.spans else None


def get_token_states(doc: Doc) -> np.ndarray | None:
    """The vector that the teacher's parser had for each token."""
    if _STATES not in doc.spans:
        return None
    return np.frombuffer(doc.spans[_STATES].attrs["data"], np.int8).reshape(len(doc), -1) * _STEP
