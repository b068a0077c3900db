"""The `discourse_parser` component."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from ..annotation import (
    TreeProbabilities,
    declare_relations,
    edu_bounds,
    get_tree_probabilities,
    gold_bounds,
    gold_tree,
    has_tree,
    keep_boundaries,
    rate_fixed,
    require_edus,
    same_tokens,
    set_edu_starts,
    set_tree,
    treebank_of,
)
from ..errors import DiscourseError, check_choice, warn
from ..models import calibrated
from ..models.parser import (
    EduVectors,
    LabelSet,
    in_context,
    relation_pairs,
    teacher_loss,
    tree_loss,
    tree_targets,
)
from ..tree import Tree
from ._component import Component, has_words
from ._parsing import Parse, parse_documents
from .labels import add_unlikely, in_treebank, label_set, labels_in, learn_labels, listed

__all__ = ["DECODERS", "DiscourseParser"]

DECODERS = ("chart", "top_down", "eisner", "mst", "greedy")

#: The key in `cfg["calibration"]`, beside the decoders' names, of the relations' probabilities.
RELATION_FITS = "relations"


class DiscourseParser(Component):
    """Joins a document's EDUs into one tree.

        nlp.add_pipe("edu_segmenter")
        nlp.add_pipe("discourse_parser", config={"decoder": "eisner"})
        nlp("We left because it rained.")._.discourse_arcs

    Sets `doc._.discourse_arcs` and `doc._.rst_tree`. Scores: Parseval as `rst_s`, `rst_n`,
    `rst_r` and `rst_f`, and `discourse_uas` and `discourse_las`.

    decoder: one of `DECODERS`.
    window: the most EDUs that are decoded together. Longer documents are parsed in pieces.
    """

    factory = "discourse_parser"
    _scores_type = EduVectors

    def __init__(
        self,
        vocab: Vocab,
        model: Model,
        name: str = "discourse_parser",
        *,
        decoder: str = "chart",
        window: int = 300,
        scorer: Callable | None = None,
    ) -> None:
        if window < 2:
            raise DiscourseError(f"window is {window}: give 2 or more")
        super().__init__(vocab, model, name, scorer)
        self.decoder = decoder
        self.window = window
        self._added: list[list[str]] = []

    @property
    def decoder(self) -> str:
        return self._decoder

    @decoder.setter
    def decoder(self, name: str) -> None:
        check_choice("decoder", name, DECODERS)
        self._decoder = name

    @property
    def labels(self) -> tuple[str, ...]:
        """The relations that the parser can give, under the treebank that it follows."""
        return tuple(self._label_set().relations)

    @property
    def label_data(self) -> list[list[str]]:
        """Each label as `initialize` takes it: a relation, its nuclearity, and its treebank
        unless that is the default one."""
        return [*self._known_cfg().get("labels", []), *self._added]

    def add_label(self, label: str) -> int:
        """Add a relation, in each nuclearity, to be learned by `update`. Return 1 if it is new."""
        if not isinstance(label, str) or not label.strip():
            raise DiscourseError(f"{self.name}: a relation needs a name, and {label!r} is none")
        if label in self.labels:
            return 0
        self._added += in_treebank(self, [(label, kind) for kind in ("NN", "NS", "SN")])
        if self.cfg:
            self.ensure_weights()
        return 1

    def ensure_weights(self) -> None:
        """Load the bundled weights if there are no others, and make room for added labels."""
        super().ensure_weights()
        if self._added:
            add_unlikely(self, self._added)
            self._added = []

    def predict(self, docs: Iterable[Doc]) -> list[Parse | None]:
        """Return each document's tree, or None if it has no words."""
        docs = list(docs)
        for doc in docs:
            require_edus(doc, self.name)
            keep_boundaries(doc)
        worded = [doc for doc in docs if has_words(doc)]
        parses = dict(zip(map(id, worded), self._parse(worded) if worded else [], strict=True))
        return [parses.get(id(doc)) for doc in docs]

    def _parse(self, docs: list[Doc]) -> Iterator[Parse]:
        readings = [self._reading(doc, edu_bounds(doc)) for doc in docs]
        labels = [self._label_set(doc) for doc in docs]
        decoder = "joint" if self.decoder == "chart" and self.cfg.get("joint") else self.decoder
        parses = parse_documents(self.model, docs, readings, labels, decoder, self.window)
        for doc, parse in zip(docs, parses, strict=True):
            yield parse._replace(evidence=self._with_treebank(parse.evidence, doc))

    def set_annotations(self, docs: Iterable[Doc], scores: list[Parse | None]) -> None:
        """Store the trees that `predict` returned, with each arc's confidence."""
        fits = self.cfg.get("calibration") or {}
        weights = fits.get(self.decoder)
        for doc, parse in zip(docs, scores, strict=True):
            if parse is None:
                set_edu_starts(doc, [])
                set_tree(doc, Tree([]))
                continue
            confidence = calibrated(parse.evidence, weights) if weights else parse.raw_confidence
            confidence = np.where(parse.is_decoded, confidence, parse.raw_confidence)
            values = zip(confidence.round(4).tolist(), parse.tree.heads, strict=True)
            rated = [None if head is None else p for p, head in values]
            labels, fit = self._label_set(doc), fits.get(RELATION_FITS, {}).get(self._fit_name(doc))
            pairs = relation_pairs(parse.tree, parse.relations, labels, fit)
            for i in parse.fixed:  # only the relation is in doubt
                rated[i] = (own := pairs[i]) and own[0][1] or rated[i]
            set_tree(doc, parse.tree, rated, pairs)
            rate_fixed(doc)
            declared = map(tuple, self.cfg.get("declared_labels", ()))
            declare_relations(doc, [*labels.labels, *declared])

    def _fit_name(self, doc: Doc) -> str:
        """Each treebank's relations have a fit of their own."""
        number = self._treebank_number(doc)
        return self.treebanks[number] if number else "default"

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: list[list[str]] | None = None,
        start_from: str | None = None,
        joint: bool = False,
    ) -> None:
        """Prepare for training, from random weights or those of the pipeline at `start_from`.

        labels: as in `label_data`; by default, those of the examples.
        joint: have the chart decoder weigh labels and arcs too: more accurate, but slower.
        """
        examples = self._examples(get_examples)
        default = next(filter(None, (treebank_of(eg.reference) for eg in examples)), "")
        found: set[tuple[str, ...]] = set()
        for example in filter(_teaches_trees, examples):
            name = treebank_of(example.reference)
            suffix = () if name in (default, "") else (name,)
            found |= {(*label, *suffix) for label in labels_in([example])}
        if not found:
            advice = "give it documents with gold trees of two or more EDUs"
            raise DiscourseError(f"{self.name} found no relations in its training data: {advice}")
        self._start(examples, start_from, labels or [list(label) for label in sorted(found)])
        self._added = [label for label in self._added if label not in self.cfg["labels"]]
        self.ensure_weights()
        if start_from is not None and labels is None:
            learn_labels(self, examples, replace=True)
        if joint:
            self.cfg["joint"] = True

    def _before_update(self, examples: list[Example]) -> None:
        self.ensure_weights()
        learn_labels(self, examples, replace=False)

    def _inputs(self, examples: list[Example]) -> tuple[list[Doc], list[np.ndarray]]:
        # Documents without words stay in the batch, as a shared tok2vec expects all of them.
        return [example.predicted for example in examples], list(map(gold_bounds, examples))

    def _loss(self, examples: list[Example], members: list[EduVectors]) -> float:
        trees = {i: gold_tree(eg)[1] for i, eg in enumerate(examples) if _teaches_trees(eg)}
        labels = {i: self._label_set(examples[i].reference) for i in trees}
        used = {(i, (arc.relation, arc.nuclearity)) for i in trees for arc in trees[i] if arc}
        if unknown := {label for i, label in used if label not in labels[i].index}:
            warn(
                f"{self.name} cannot learn {listed(unknown)}, which it was not initialised with: "
                "call add_label, or give initialize all the labels"
            )
        teachers = {i: _teacher(examples[i], trees[i]) for i in trees}
        total = 0.0
        for taught in (False, True):
            chosen = [i for i in trees if len(trees[i]) and (teachers[i] is not None) == taught]
            if not chosen:
                continue
            width = len(self.cfg["labels"])
            targets = tree_targets([trees[i] for i in chosen], [labels[i] for i in chosen], width)
            soft = [teacher for i in chosen if (teacher := teachers[i]) is not None]
            for scorer in in_context(members, [(i, np.arange(len(trees[i]))) for i in chosen]):
                if taught:
                    total += teacher_loss(scorer, targets, soft, labels[chosen[0]])
                else:
                    total += tree_loss(scorer, targets)
        return total / len(members)

    def _label_set(self, doc: Doc | None = None) -> LabelSet:
        return label_set(self, doc)


def _teaches_trees(example: Example) -> bool:
    """Among several treebanks, some documents may have segments only."""
    return not treebank_of(example.reference) or has_tree(example.reference)


def _teacher(example: Example, tree: Tree) -> TreeProbabilities | None:
    found = get_tree_probabilities(example.reference)
    return found if found and same_tokens(example) and len(found.arcs) == len(tree) else None
