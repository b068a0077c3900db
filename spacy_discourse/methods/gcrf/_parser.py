"""Feng and Hirst's parser: it builds a tree for each sentence, then one over the sentences."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from spacy.tokens import Doc

from ...errors import DiscourseError
from ...features.entity_grid import entity_grid
from ...tree import Split, debinarize, join_forest, to_splits
from .._base import GoldTree, Parse, Parser, State
from .._linear import LinearModel, prune
from ._building import LEAF, LONGEST_SENTENCE, Level, Unit, join, post_edit, walk
from ._features import EduFeatures, GcrfFeatures, depth_features
from ._models import Crf, Features, Predictor
from ._training import STRUCTURE_LABELS, Chains, GoldSplit, Oracle, fit_crf

_SEED = 0
_LEAST_WEIGHT = 0.3


@dataclass(kw_only=True, eq=False)
class GcrfParser(Parser):
    """Merges units greedily. `crfs` has four local models, or eight with post-editing."""

    name = "gcrf_parser"
    labels: str = "coarse"
    window: int = 4000
    post_editing: bool = True
    structure_l2: float = 100.0
    relation_l2: float = 10.0
    iterations: int = 30

    def __post_init__(self) -> None:
        super().__post_init__()
        if min(self.structure_l2, self.relation_l2, self.iterations) <= 0:
            settings = "structure_l2, relation_l2 and iterations"
            raise DiscourseError(f"'{self.name}' needs {settings} above 0.")
        self.crfs: dict[str, Crf] = {}

    def parse(self, doc: Doc, bounds: np.ndarray) -> Parse:
        if self.post_editing and _name("P", True, "struct") not in self.crfs:
            advice = "set post_editing = false, or train it again"
            raise DiscourseError(f"'{self.name}' was trained without post-editing: {advice}.")
        text = EduFeatures(self.facts(doc, bounds))
        splits: dict[Split, Sequence[float]] = {}
        trees = [self._tree(sentence, splits) for sentence in _sentences(text)]
        self._tree(_whole_text(text, trees), splits)
        tree, scores = Parse.of_splits(len(bounds), splits)
        return Parse(debinarize(tree), scores)

    def _tree(self, features: GcrfFeatures, splits: dict[Split, Sequence[float]]) -> Unit:
        """Build a tree, and add its nodes with their scores to `splits`."""
        if len(features.bottom) == 1:
            return features.bottom[0]
        models = self._predictor("M", features, features.intra)
        if self.post_editing and len(features.bottom) == 2:
            # There is one possible shape, and the editor will label it anew.
            tree = join(features.bottom[0], features.bottom[1], label="")
        else:
            tree = Level(features.bottom, models).build_tree()
        if self.post_editing:
            depths = depth_features(tree)
            models = self._predictor("P", lambda *x: features(*x) + depths(*x), features.intra)
            tree = post_edit(tree, features.bottom, models)
        for unit, _ in walk(tree):
            if unit.children:
                nuclearity, relation = unit.label[:2], unit.label[3:]
                split = Split(unit.start, unit.children[0].end, unit.end, nuclearity, relation)
                splits[split] = models.scores(unit.children)
        return tree

    def _predictor(self, stage: str, features: Features, intra: bool) -> Predictor:
        structure, relation = (self.crfs[_name(stage, intra, job)] for job in ("struct", "rel"))
        return Predictor(structure, relation, features, intra)

    def fit(self, gold: Sequence[GoldTree]) -> None:
        sentences, texts, labels = [], [], set()
        random = np.random.default_rng(_SEED)
        for doc, bounds, tree in gold:
            splits = {
                split.middle: GoldSplit(rank, f"{split.nuclearity} {split.relation}")
                for rank, split in enumerate(to_splits(join_forest(tree)))
            }
            labels |= {split.label for split in splits.values()}
            priority = random.uniform(0.5, 1, len(bounds)).tolist()
            text = EduFeatures(self.facts(doc, bounds))
            oracles = [Oracle(sentence, splits, priority) for sentence in _sentences(text)]
            sentences += oracles
            texts.append(Oracle(_whole_text(text, [x.tree for x in oracles]), splits, priority))
        self.crfs = {}
        for intra, oracles in ((True, sentences), (False, texts)):
            self._fit_scope([x for x in oracles if x.tree.children], sorted(labels), intra)

    def _fit_scope(self, oracles: list[Oracle], labels: list[str], intra: bool) -> None:
        def structure_crf(some: list[Oracle], share: float = 1.0) -> Crf:
            data = Chains.of((x.structure_chains, x.structure_item) for x in some)
            return fit_crf(data, STRUCTURE_LABELS, self.structure_l2 * share, self.iterations)

        def relation_crf() -> Crf:
            data = Chains.of((x.relation_chains, x.relation_item) for x in oracles)
            relations = sorted(set(data.labels) - {LEAF}) or labels
            return fit_crf(data, [LEAF, *relations], self.relation_l2, self.iterations)

        relation = self.crfs[_name("M", intra, "rel")] = relation_crf()
        # A model makes few errors on its training data, so each half gets the other half's model.
        halves = oracles[::2], oracles[1::2]
        for half, other in zip(halves[::-1], [structure_crf(x, 0.5) for x in halves], strict=True):
            for oracle in half:
                oracle.explore(other, relation)
        self.crfs[_name("M", intra, "struct")] = structure_crf(oracles)
        if self.post_editing:
            for oracle in oracles:
                oracle.add_depths()
            self.crfs[_name("P", intra, "struct")] = structure_crf(oracles)
            self.crfs[_name("P", intra, "rel")] = relation_crf()

    def prune(self) -> None:
        for crf in self.crfs.values():
            prune([crf.linear], _LEAST_WEIGHT)

    def _relations(self) -> list[str]:
        crfs = [crf for name, crf in self.crfs.items() if name.endswith("rel")]
        return [label[3:] for crf in crfs for label in crf.labels if label != LEAF]

    def linear_models(self) -> dict[str, LinearModel]:
        return {name: crf.linear for name, crf in self.crfs.items()}

    def get_state(self) -> State:
        return {name: crf.get_state() for name, crf in self.crfs.items()}

    def set_state(self, state: State) -> None:
        self.crfs = {name: Crf.from_state(crf) for name, crf in state.items()}


def _name(stage: str, intra: bool, job: str) -> str:
    return f"{stage}_{'intra' if intra else 'multi'}_{job}"


def _sentences(text: EduFeatures) -> list[GcrfFeatures]:
    """The features within each sentence, over its EDUs."""
    facts = text.facts
    edus = [Unit(edu, edu + 1, edu) for edu in range(len(facts))]
    grid = entity_grid(facts.doc, facts.bounds)
    return [
        GcrfFeatures(text, edus[start:end], grid[start:end], intra=True)
        for start, end in facts.sentences(LONGEST_SENTENCE)
    ]


def _whole_text(text: EduFeatures, trees: list[Unit]) -> GcrfFeatures:
    """The features across sentences, whose trees become the bottom-level constituents."""
    bottom = [Unit(x.start, x.end, x.head, x.label, below=x.subtree_labels) for x in trees]
    edus = text.facts.bounds
    bounds = np.array([(edus[unit.start, 0], edus[unit.end - 1, 1]) for unit in bottom])
    return GcrfFeatures(text, bottom, entity_grid(text.facts.doc, bounds), intra=False)
