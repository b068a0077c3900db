"""The two-stage dependency parser of Morey, Muller and Asher (2018, section 4.1)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack
from scipy.special import log_expit
from spacy.tokens import Doc

from ...decoders import eisner
from ...errors import DiscourseError
from ...features import EduFacts, bucket_name
from ...tree import Attachment, Tree
from .._arc_features import GROUPS, ArcFeatures, Arcs, Group
from .._arcs import ArcMatrix, ArcParser, all_arcs, gold_heads, index_features, relation_of
from .._base import GoldTree, Parse, State
from .._confidence import leads
from .._linear import FeatureIndex, LinearModel, prune

_NEAR = 6  # sentences; wrong arcs that are longer are sampled for training
_SAMPLED = 5  # one in so many
_SEED = 0
_LEAST_WEIGHT = 0.5
_STAGES = ("intra", "inter")


class _Candidates(NamedTuple):
    """A document's training arcs, right and wrong, for one stage."""

    features: ArcFeatures
    tree: Tree
    gold: np.ndarray  # each EDU's head in this stage; a root is its own
    heads: np.ndarray
    dependents: np.ndarray
    weights: np.ndarray

    @property
    def is_gold(self) -> np.ndarray:
        return self.gold[self.dependents] == self.heads

    @property
    def arcs(self) -> list[Attachment | None]:
        """The gold ones. One from the root is None."""
        edus = self.dependents[self.is_gold].tolist()
        return [self.tree[edu] if self.gold[edu] != edu else None for edu in edus]


class _Found(NamedTuple):
    """For each EDU: its head so far, or -1, the class of that arc, and the scores of a `Parse`."""

    heads: np.ndarray
    classes: np.ndarray
    scores: np.ndarray


@dataclass(kw_only=True, eq=False)
class MaxentParser(ArcParser):
    """An attachment model and a labelling model within sentences, and the same two across them."""

    name = "maxent_parser"
    attachment_C: float = 0.03
    label_C: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        if min(self.attachment_C, self.label_C) <= 0:
            raise DiscourseError(f"'{self.name}' needs attachment_C and label_C above 0.")
        self.models: dict[str, LinearModel] = {}

    def parse(self, doc: Doc, bounds: np.ndarray) -> Parse:
        features, n = self._features(doc, bounds), len(bounds)
        found = _Found(np.full(n, -1), np.full(n, "", dtype=object), np.zeros((n, 2)))
        self._attach("intra", features, _sentences(features.facts), found)
        self._attach("inter", features, [np.flatnonzero(found.heads < 0)], found)
        return Parse(self._tree(found.heads, list(found.classes), features.facts), found.scores)

    def _features(self, doc: Doc, bounds: np.ndarray) -> ArcFeatures:
        facts = self.facts(doc, bounds)
        groups = [*GROUPS.values(), lambda _: Group(facts.cues, []), _lexical_heads]
        return ArcFeatures(facts, groups)

    def _attach(
        self, stage: str, features: ArcFeatures, groups: list[np.ndarray], found: _Found
    ) -> None:
        """Give each group of EDUs its most probable projective tree, and label the arcs."""
        groups = [edus for edus in groups if len(edus) > 1]
        if not groups:
            return
        attachment, labelling = self.models[f"{stage}_attachment"], self.models[f"{stage}_label"]
        candidates = np.hstack([all_arcs(edus) for edus in groups])
        matrix = ArcMatrix.of(features(*candidates), attachment.index)
        scores = log_expit(matrix.scores(attachment.weights)[:, 0] + attachment.bias)
        chosen, start = [], 0
        for edus in groups:
            n = len(edus)
            arcs = scores[start : start + n * n].reshape(n, n)
            heads = eisner(arcs, arcs.diagonal())
            chosen.append((start + heads * n + np.arange(n))[heads >= 0])
            found.scores[edus, 0] = leads(arcs.T, heads)
            start += n * n
        rows = np.concatenate(chosen)
        new_heads, dependents = candidates[:, rows]
        labels = labelling.scores(matrix.rows(rows))
        best = labels.argmax(axis=1)
        found.heads[dependents] = new_heads
        found.classes[dependents] = [labelling.classes[number] for number in best]
        found.scores[dependents, 1] = leads(labels, best)

    def fit(self, gold: Sequence[GoldTree]) -> None:
        random = np.random.default_rng(_SEED)
        intra, inter = [], []
        for item, tree in zip(gold, self._gold_trees(gold), strict=True):
            features = self._features(item.doc, item.bounds)
            intra.append(_within_sentences(features, tree))
            inter.append(_across_sentences(features, tree, random))
        # A treebank of single sentences, or of sentences as EDUs, teaches one stage only.
        for stage, own, other in (("intra", intra, inter), ("inter", inter, intra)):
            usable = [document for document in own if any(document.arcs)]
            self._fit_stage(stage, usable or [x for x in other if any(x.arcs)])

    def _fit_stage(self, stage: str, documents: list[_Candidates]) -> None:
        of_gold = (x.features(x.heads[x.is_gold], x.dependents[x.is_gold]) for x in documents)
        index = index_features(of_gold, min_count=2)
        of_all = (x.features(x.heads, x.dependents) for x in documents)
        matrix = vstack([ArcMatrix.of(columns, index).rows() for columns in of_all])
        is_gold = np.concatenate([x.is_gold for x in documents])
        weights = np.concatenate([x.weights for x in documents])
        both = _logistic_regression(index, matrix, is_gold, self.attachment_C, weights)
        attachment = LinearModel(index, ["attach"], np.diff(both.weights), np.diff(both.bias))
        relations = np.array([self._class_of(arc) for x in documents for arc in x.arcs])
        labelled = matrix[np.flatnonzero(is_gold)[relations != ""]]
        labelling = _logistic_regression(index, labelled, relations[relations != ""], self.label_C)
        self.models |= {f"{stage}_attachment": attachment, f"{stage}_label": labelling}

    def _relations(self) -> list[str]:
        return [relation_of(x) for stage in _STAGES for x in self.models[f"{stage}_label"].classes]

    def prune(self) -> None:
        for stage in _STAGES:
            prune([self.models[f"{stage}_{job}"] for job in ("attachment", "label")], _LEAST_WEIGHT)

    def linear_models(self) -> dict[str, LinearModel]:
        return self.models

    def get_state(self) -> State:
        models = {name: model.get_state() for name, model in self.models.items()}
        for stage in _STAGES:
            models[f"{stage}_label"]["features"] = []  # those of the attachment model
        return {"models": models} | super().get_state()

    def set_state(self, state: State) -> None:
        self.models = {name: LinearModel.from_state(one) for name, one in state["models"].items()}
        for stage in _STAGES:
            self.models[f"{stage}_label"].index = self.models[f"{stage}_attachment"].index
        super().set_state(state)


def _lexical_heads(arcs: Arcs) -> Group:
    """Describe each EDU's head word, and the sentence that the EDU is in."""
    facts = arcs.facts
    sentences = [
        [
            f"sentence's first word={facts.words[start][0]}",
            f"sentence's last word={facts.words[end - 1][-1]}",
            f"sentence's EDUs={bucket_name(end - start)}",
            f"sentence's boundaries={facts.boundary[start]}|{facts.boundary[end]}",
        ]
        for start, end in pairwise(facts.sentence_edges)
    ]
    of_edus = [
        [f"head word={word.lemma_}", f"lexical head={node.head}", *sentences[number]]
        for word, node, number in zip(facts.head_word, facts.head_node, facts.sentence, strict=True)
    ]
    return Group(of_edus, [arcs.pair("head word tag", [word.tag_ for word in facts.head_word])])


def _sentences(facts: EduFacts) -> list[np.ndarray]:
    return [np.arange(start, end) for start, end in pairwise(facts.sentence_edges)]


def _within_sentences(features: ArcFeatures, tree: Tree) -> _Candidates:
    """All arcs in each sentence. An EDU whose head is in another hangs from the sentence's root."""
    sentence, gold = features.facts.sentence, gold_heads(tree)
    gold = np.where(sentence[gold] == sentence, gold, np.arange(len(gold)))
    arcs = np.hstack([all_arcs(edus) for edus in _sentences(features.facts)])
    heads, dependents = arcs[:, np.bincount(sentence)[sentence[arcs[0]]] > 1]
    return _Candidates(features, tree, gold, heads, dependents, np.ones(len(heads)))


def _across_sentences(
    features: ArcFeatures, tree: Tree, random: np.random.Generator
) -> _Candidates:
    """All arcs between sentences. Each sentence is represented by its highest EDU in the tree."""
    sentence = features.facts.sentence
    tops = np.zeros(sentence[-1] + 1, dtype=np.int64)
    for edu in reversed(tree.preorder):
        tops[sentence[edu]] = edu
    heads, dependents = all_arcs(tops)
    gold = tops[sentence[gold_heads(tree)]]
    # Nearly all pairs are far apart and unrelated: a weighted sample of them is as good.
    is_far = np.abs(sentence[heads] - sentence[dependents]) > _NEAR
    weights = np.where(is_far & (gold[dependents] != heads), _SAMPLED, 1)
    kept = random.random(len(heads)) * weights < 1
    return _Candidates(features, tree, gold, heads[kept], dependents[kept], weights[kept])


def _logistic_regression(
    index: FeatureIndex,
    features: csr_matrix,
    classes: np.ndarray,
    C: float,
    weights: np.ndarray | None = None,
) -> LinearModel:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression

    names = np.unique(classes).tolist()
    if len(names) == 1 or not len(index):  # nothing to learn from
        return LinearModel.zeros(index, names)
    estimator = LogisticRegression(C=C, solver="newton-cg", tol=1e-4, max_iter=25)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        return LinearModel.from_estimator(index, estimator.fit(features, classes, weights))
