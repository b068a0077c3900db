"""HILDA's discourse segmenter (Hernault et al. 2010, section 3.4.1)."""

from collections.abc import Iterator, Sequence

import numpy as np
from spacy.tokens import Doc

from ...features import Rule, gap_rules, word_positions
from ...features.layout import paragraph_mask, sentence_mask
from ...models.layers import expit
from .._base import GoldEdus, Segmenter, State
from .._linear import FeatureIndex, LinearModel
from ._svm import Svm

_BOUNDARY = "boundary"
_LEAST_WEIGHT = 0.5


class HildaSegmenter(Segmenter):
    """The paper's Seg: an SVM that says of each word whether it starts an EDU."""

    name = "hilda_segmenter"

    def __init__(self, kernel: str = "linear", C: float = 0.03, gamma: float = 1.0) -> None:
        self.seg = Svm(kernel, C, gamma)

    def features(self, doc: Doc) -> Iterator[list[str]]:
        return word_features(doc)

    def fit(self, gold: Sequence[GoldEdus]) -> None:
        rows = (row for doc, _ in gold for row in self.features(doc))
        index, matrix = FeatureIndex.fit(rows, min_count=2)
        starts = np.concatenate([np.isin(word_positions(doc), edus[:, 0]) for doc, edus in gold])
        self.seg.fit(index, matrix, [_BOUNDARY if start else "inside" for start in starts])

    def segment(self, doc: Doc) -> np.ndarray:
        probabilities = np.zeros(len(doc))
        probabilities[word_positions(doc)] = expit(self.seg.margins(self.features(doc), _BOUNDARY))
        return probabilities

    def prune(self) -> None:
        self.seg.prune(_LEAST_WEIGHT)

    def linear_models(self) -> dict[str, LinearModel]:
        return self.seg.linear_models("Seg", _BOUNDARY)

    def get_state(self) -> State:
        return {"seg": self.seg.get_state()}

    def set_state(self, state: State) -> None:
        self.seg.set_state(state["seg"])


def word_features(doc: Doc) -> Iterator[list[str]]:
    """For each non-space token i, the contextual features at i-2, i-1 and i."""
    rules = list(gap_rules(doc))
    following = [*rules[1:], None]
    opens = sentence_mask(doc) + 2 * paragraph_mask(doc)
    context: list[list[str]] = [["start of text"]] * 2
    for rule, after in zip(rules, following, strict=True):
        context = [*context[-2:], _contextual_features(doc, rule.token, after)]
        placed = zip(("i-2 ", "i-1 ", "i "), context, strict=True)
        row = [position + feature for position, features in placed for feature in features]
        if opens[rule.token]:
            row.append("i starts a paragraph" if opens[rule.token] > 1 else "i starts a sentence")
        yield row


def _contextual_features(doc: Doc, i: int, rule: Rule | None) -> list[str]:
    """A word, its tag, and the labels and lexical heads of its N_w, N_p and N_r."""
    token = doc[i]
    features = [f"word={token.lower_}", f"tag={token.tag_ or token.pos_}"]
    if rule is None:
        return features
    _, n_p, n_w, n_r, marks = rule
    for name, node in (("N_w", n_w), ("N_p", n_p), ("N_r", n_r)):
        features += [f"{name}={node.label}", f"{name} head={node.head}"]
    return features + [
        # The paper leaves combinations to its RBF kernel. A linear one needs them spelt out.
        f"rule={n_w.label} {marks}",
        f"rule={marks} {n_r.label}",
        f"rule={marks} {n_r}",
        f"rule={n_w.label} {marks} {n_r.label}",
        f"rule={n_w} {marks} {n_r.label}",
        f"rule={n_p.label} -> {marks} {n_r.label}",
    ]
