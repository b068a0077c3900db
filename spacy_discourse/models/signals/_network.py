"""The signal network: which words are connectives, what they join, and what else marks an arc."""

from collections.abc import Callable
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import numpy as np
from thinc.api import Model

from .. import layers
from ..layers import Tape, Var
from ..parser import edu_means
from . import _features as features
from ._features import MORE_TABLES, TABLES, Connectives, Relations
from ._labels import Labels
from ._structure import Structure

OUTSIDE, BEGINS, INSIDE = range(3)
#: What a connective points at among the EDUs around it.
POINTERS = ("arg1_first", "arg1_last", "arg2_first", "arg2_last", "dependent", "head")

# Each dense layer's inputs, in multiples of the width. Its output has the width.
_HIDDEN = {
    "edu": 3,
    "tag.word": 1,
    "tag.edus": 2,
    "arc.ends": 2,
    "pair.word": 1,
    "pair.arc": 1,
    "arc.pooled": 2,
    "connective": 4,
    "option": 3,
    "window.connective": 1,
    "window.edu": 1,
}
# In training, the share of arcs that hide their relation, and of batches that hide all classes too.
# The network so learns to do without, as it must for a treebank with other labels.
_HIDDEN_RELATIONS, _HIDDEN_CLASSES = 0.08, 0.08


def signal_network(tok2vec: Model, dilations: list[int], reach: int | None = None) -> Model:
    """With a `reach`, it also has the cohesion features: a lexicon, and how alike two sides are."""
    settings: dict[str, Any] = {"dilations": list(dilations)}
    if reach is not None:
        settings["reach"] = reach
    return layers.layer("signals", _forward, _init, settings, [tok2vec])


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    """X is a sample of documents, and Y the `Labels`."""
    width, labels, settings = layers.init_tok2vec(model, X), Labels(*Y), model.attrs["settings"]
    for i in range(len(settings["dilations"])):
        layers.init_affine(model, f"conv{i}", 3 * width, width, gain=0.5)
    for name, inputs in _HIDDEN.items():
        layers.init_affine(model, name, inputs * width, width, gain=0.7)
    for name, rows in (TABLES | MORE_TABLES if "reach" in settings else TABLES).items():
        layers.init_table(model, f"{name}.features", (rows, width), 0.05)
    outputs = {"tags": 3, "subtypes": len(labels.subtypes), "words": len(labels.subtypes)}
    outputs |= {"senses": len(labels.senses), "relations": len(labels.relations)}
    for name, size in (outputs | {"options": 1, "orphan": 1, "pointers": len(POINTERS)}).items():
        layers.init_affine(model, name, width, max(size, 1), gain=0.1)
    for name in ("subtypes.b", "words.b"):  # most answers are no
        model.set_param(name, model.get_param(name) - 3)


def _forward(model: Model, structure: Structure, is_train: bool) -> tuple["SignalScorer", Callable]:
    tape = Tape(model, is_train)
    return SignalScorer(tape, structure), lambda _: tape.backward()


class _Layers:
    def __init__(self, tape: Tape) -> None:
        self.tape = tape

    def _look_up(self, table: str, rows: np.ndarray) -> Var:
        return self.tape.embed(self.tape.param(f"{table}.features"), rows)

    def _dense(self, name: str, *parts: Var) -> Var:
        return self.tape.affine(self.tape.concat(parts, 1) if parts[1:] else parts[0], name)

    def _hidden(self, *parts: Var) -> Var:
        return self.tape.dropout(self.tape.relu(reduce(self.tape.add, parts)), 0.5)


class SignalScorer(_Layers):
    """Scores the words and arcs of a batch. Every score is a logit."""

    def __init__(self, tape: Tape, structure: Structure) -> None:
        super().__init__(tape)
        self.structure = s = structure
        words = layers.word_vectors(tape, s.docs)
        words = tape.add(words, self._look_up("word", features.word_features(s)))
        words = layers.convolve(tape, words, np.diff(s.word_offsets).tolist())
        self.words = tape.dropout(words, 0.5)
        means = tape.mix(edu_means(s.starts, len(s.lower)), self.words)
        edges = (tape.rows(self.words, index) for index in (s.starts, s.ends - 1))
        self.edus = self._dense("edu", *edges, means)
        before = np.arange(len(s.starts)) - 1
        before[s.edu_offsets[:-1]] = -1
        self.previous_edus = tape.rows(self.edus, before)
        self.relations = _visible_relations(s, tape.is_train)

    def tags(self) -> Var:
        """(words, 3): is a word outside a connective, at its start, or inside it?

        It does not read the tree, so neither the parser's errors nor other labels can mislead it.
        """
        context = self._dense("tag.edus", self.edus, self.previous_edus)
        context = self.tape.rows(context, self.structure.edu_of)
        return self._dense("tags", self._hidden(self._dense("tag.word", self.words), context))

    def subtypes(self) -> Var:
        """(arcs, subtypes): does the arc have a signal of this subtype?"""
        return self._dense("subtypes", self.arcs_and_pairs[0])

    def signal_words(self, pairs: np.ndarray) -> Var:
        """(pairs, subtypes): if the arc has such a signal, is this word part of it?"""
        return self._dense("words", self.tape.rows(self.arcs_and_pairs[1], pairs))

    @cached_property
    def arcs_and_pairs(self) -> tuple[Var, Var]:
        """Each word is read in the light of the arc, and the arc then takes the strongest cues."""
        tape, s = self.tape, self.structure
        repeats = features.repeated(s)
        ends = (tape.rows(self.edus, index) for index in (s.arcs.dependent, s.arcs.partner))
        of_arcs, of_pairs = self._cohesion(repeats)
        rows = features.arc_features(s, self.relations, repeats)
        arcs = self._hidden(self._dense("arc.ends", *ends), self._look_up("arc", rows), *of_arcs)
        # One sparse product sums a pair's word, its arc and its features.
        parts = [self._dense("pair.word", self.words), self._dense("pair.arc", arcs)]
        table = tape.concat([tape.param("pair.features"), *parts], 0)
        words = s.pairs.word + TABLES["pair"]
        own = features.pair_features(s, self.relations, repeats)
        rows = np.column_stack([own, words, s.pairs.arc + TABLES["pair"] + len(s.lower)])
        pairs = tape.relu(reduce(tape.add, of_pairs, tape.embed(table, rows)))
        pooled = tape.dropout(_max_pool(tape, pairs, s.pairs.arc), 0.5)
        return self._hidden(self._dense("arc.pooled", arcs, pooled), arcs), pairs

    def _cohesion(self, repeats: np.ndarray) -> tuple[list[Var], list[Var]]:
        """What cohesion adds to the vectors of arcs and of pairs."""
        model, s = self.tape.model, self.structure
        if "reach" not in model.attrs["settings"]:
            return [], []
        encoder = next((node for node in model.walk() if node.name == "frozen"), None)
        states = None if encoder is None else encoder.predict(s.docs)
        known = s, self.relations, repeats, features.similarities(s, states)
        arcs, pairs = features.arc_cohesion(*known), features.pair_cohesion(*known)
        return [self._look_up("cohesion", arcs)], [self._look_up("lexicon", pairs)]


class ConnectiveScorer(_Layers):
    """Scores what some connectives mean and join. `arcs` are those that they signal, or -1."""

    def __init__(self, scorer: SignalScorer, connectives: Connectives) -> None:
        super().__init__(tape := scorer.tape)
        self.scorer, self.connectives, s = scorer, connectives, scorer.structure
        self.edus = s.edu_of[connectives.first]
        self.options = features.options_of(s, connectives)
        #: The arc of each option, or -1.
        self.option_arcs = np.append(s.pairs.arc, -1)[self.options]
        self.windows = features.windows_of(s, connectives)
        parts = [tape.rows(scorer.words, word) for word in (connectives.first, connectives.last)]
        parts += [tape.rows(edus, self.edus) for edus in (scorer.edus, scorer.previous_edus)]
        phrases = self._look_up("phrase", features.phrase_features(s, connectives))
        self._input = tape.add(self._dense("connective", *parts), phrases)
        self._vectors = self._hidden(tape.scale(self._input, 1.0))

    def _link(self, owners: np.ndarray, arcs: np.ndarray) -> Var:
        s, relations = self.scorer.structure, self.scorer.relations
        phrase, edu = self.connectives.phrase[owners], self.edus[owners]
        return self._look_up("link", features.link_features(s, relations, phrase, edu, arcs))

    def attachments(self) -> Var:
        """(connectives, OPTIONS + 1): which of its `options` does it signal? The last is none."""
        tape = self.tape
        owners, slots = np.nonzero(self.options >= 0)
        scores = Var(np.zeros(self.options.shape, np.float32))
        if len(owners):
            arcs, pairs = self.scorer.arcs_and_pairs
            chosen = self.option_arcs[owners, slots]
            parts = tape.rows(pairs, self.options[owners, slots]), tape.rows(arcs, chosen)
            hidden = self._dense("option", *parts, tape.rows(self._vectors, owners))
            found = self._dense("options", self._hidden(hidden, self._link(owners, chosen)))
            places = np.full(self.options.shape, -1)
            places[owners, slots] = np.arange(len(owners))
            scores = tape.reshape(tape.rows(found, places.ravel()), self.options.shape[1])
        return tape.concat([scores, self._dense("orphan", self._vectors)], 1)

    def senses(self, arcs: np.ndarray | None = None) -> Var:
        """(connectives, senses), from the text alone or also from the arcs' relations."""
        if arcs is None:
            return self._dense("senses", self._vectors)
        link = self._link(np.arange(len(arcs)), arcs)
        return self._dense("senses", self._hidden(self._input, link))

    def relations(self) -> Var:
        """(connectives, relations): the relation that it signals, from the text alone."""
        return self._dense("relations", self._vectors)

    def pointers(self, arcs: np.ndarray) -> Var:
        """(connectives * POINTERS, EDUs of a window)."""
        tape, scorer = self.tape, self.scorer
        count, size = self.windows.shape
        s, relations = scorer.structure, scorer.relations
        rows = features.window_features(s, relations, self.connectives, arcs, self.windows)
        edus = tape.rows(self._dense("window.edu", scorer.edus), self.windows.ravel())
        own = self._dense("window.connective", self._vectors)
        owners = np.arange(count).repeat(size)
        hidden = self._hidden(edus, tape.rows(own, owners), self._look_up("window", rows))
        order = np.arange(count * size * len(POINTERS)).reshape(count, size, -1).transpose(0, 2, 1)
        scores = tape.reshape(self._dense("pointers", hidden), 1)
        return tape.reshape(tape.rows(scores, order.ravel()), size)


def _visible_relations(s: Structure, is_train: bool) -> Relations:
    own, group = np.append(s.arcs.relation, 0), np.append(s.arcs.relation_class, 0)
    if is_train and np.random.random() < _HIDDEN_CLASSES:
        return Relations(0 * own, 0 * group)
    if is_train:
        own *= np.random.random(len(own)) >= _HIDDEN_RELATIONS
    return Relations(own, group)


def _max_pool(tape: Tape, x: Var, groups: np.ndarray) -> Var:
    """The largest value of each column in each group. `groups` is sorted, and has no gaps."""
    edges = np.flatnonzero(np.diff(groups, prepend=-1, append=-1)).tolist()
    # A loop is quicker than `np.maximum.reduceat`, which goes down one column at a time.
    largest = np.array([np.maximum.reduce(x.value[a:b]) for a, b in pairwise(edges)])
    return tape.record(
        largest, lambda grad: x.add_grad(grad[groups] * (x.value == largest[groups]))
    )
