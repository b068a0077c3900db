"""The parser's network: vectors for EDUs in context, and scores for splits, arcs and labels."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from spacy.tokens import Doc
from thinc.api import Model

from ...features import EduFacts, word_positions
from .. import layers
from ..layers import Packing, Tape, Var
from ._features import EDU_ROWS, PAIR_KINDS, SPLIT_ROWS, EduSequences

#: Some EDUs of one document of the batch, in order: (document index, EDU indices).
Piece = tuple[int, np.ndarray]

# How many EDUs each span scorer reads by position: the four at the edges, and the two heads.
_SLOTS = {"split": 4, "label": 6}
_LABEL_OUTPUTS = ("label.output", "pair.output")


def tree_network(tok2vec: Model, width: int, depth: int, hidden_width: int) -> Model:
    settings = {"width": width, "depth": depth, "hidden": hidden_width}
    return layers.layer("trees", _forward, _init, settings, [tok2vec])


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    """X is a sample of documents, and Y the labels."""
    settings = model.attrs["settings"]
    width, hidden = settings["width"], settings["hidden"]
    model.set_dim("nO", len(Y), force=True)
    model.attrs["knows_syntax"] = False
    layers.init_affine(model, "edu", 5 * layers.init_tok2vec(model, X), width)
    layers.init_table(model, "edu.features", (EDU_ROWS, width), 0.1)
    layers.init_lstms(model, width, settings["depth"])
    for name, outputs in (("split", 1), ("label", len(Y))):
        layers.init_affine(model, f"{name}.edges", width, _SLOTS[name] * hidden, gain=0.3)
        layers.init_affine(model, f"{name}.means", width, 2 * hidden, gain=0.3)
        layers.init_table(model, f"{name}.features", (SPLIT_ROWS, hidden), 0.1)
        layers.init_affine(model, f"{name}.output", hidden, outputs, gain=0.3)
    layers.init_affine(model, "arc.head", width, hidden)
    layers.init_affine(model, "arc.dependent", width, hidden)
    layers.init_affine(model, "arc.query", hidden, hidden, gain=0.1)
    layers.init_affine(model, "arc.bias", hidden, PAIR_KINDS, gain=0.1)
    layers.init_affine(model, "pair.ends", width, 2 * hidden, gain=0.5)
    layers.init_table(model, "pair.features", (PAIR_KINDS, hidden), 0.1)
    layers.init_affine(model, "pair.output", hidden, len(Y), gain=0.3)


def with_labels(model: Model, mixture: np.ndarray, bias: np.ndarray) -> Model:
    """Return the network with other labels, whose scores are the old ones `@ mixture + bias`.

    It is a new layer, so that an optimiser does not reuse its averages of the old arrays.
    """
    settings = model.attrs["settings"]
    other = tree_network(model.layers[0], settings["width"], settings["depth"], settings["hidden"])
    other.attrs.update(model.attrs)
    other.set_dim("nO", len(bias))
    for name in model.param_names:
        value: Any = np.asarray(model.get_param(name))
        owner, _, part = name.rpartition(".")
        if owner in _LABEL_OUTPUTS:
            value = (value @ mixture + (bias if part == "b" else 0)).astype(value.dtype)
        other.set_param(name, value)
    return other


def _forward(
    model: Model, inputs: tuple[list[Doc], list[np.ndarray]], is_train: bool
) -> tuple["EduVectors", Callable]:
    tape = Tape(model, is_train)
    return EduVectors(tape, *inputs), lambda _: tape.backward()


class EduVectors:
    """Each EDU of a batch on its own: its edges, its mean, and its place in the dominance set."""

    def __init__(self, tape: Tape, docs: list[Doc], bounds: list[np.ndarray]) -> None:
        self.tape = tape
        self.facts: list[EduFacts] = []
        self.offsets = np.cumsum([0, *map(len, bounds)])
        vectors = tape.dropout(layers.word_vectors(tape, docs), 0.5)
        places, offset = [], 0
        for doc, edus in zip(docs, bounds, strict=True):
            words = word_positions(doc)
            facts = EduFacts(doc, edus, syntax=layers.reads_syntax(tape.model, doc, tape.is_train))
            first, last = edus[:, 0], edus[:, 1] - 1
            tokens = np.stack([first, last, facts.head_token, facts.attachment_token])
            places.append(np.where(tokens >= 0, np.searchsorted(words, tokens) + offset, -1))
            offset += len(words)
            self.facts.append(facts)
        rows = np.concatenate(places, axis=1)
        parts = [tape.rows(vectors, index) for index in rows]
        parts.append(tape.mix(edu_means(rows[0], offset), vectors))
        self.vectors = tape.affine(tape.concat(parts, 1), "edu")

    def scorer(self, pieces: Sequence[Piece], edus: EduSequences) -> "TreeScorer":
        tape = self.tape
        rows = np.concatenate([self.offsets[doc] + chosen for doc, chosen in pieces])
        features = layers.sparse_rows(edus.edu_features, EDU_ROWS)
        layout = tape.mix(features, tape.param("edu.features"))
        x = tape.normalize(tape.add(tape.rows(self.vectors, rows), layout))
        packing = Packing(edus.lengths)
        for i in range(tape.model.attrs["settings"]["depth"]):
            context = layers.bilstm(tape, tape.dropout(x), f"lstm{i}", packing)
            x = tape.add(tape.scale(x, 0.5), tape.scale(context, 2.0))
        return TreeScorer(tape, tape.dropout(x), edus)


def in_context(members: Sequence[EduVectors], pieces: Sequence[Piece]) -> list["TreeScorer"]:
    """Have each member read each piece as a sequence of its own."""
    edus = EduSequences([(members[0].facts[doc], chosen) for doc, chosen in pieces])
    return [member.scorer(pieces, edus) for member in members]


def edu_means(starts: np.ndarray, words: int) -> csr_array:
    pointers = np.append(starts, words)
    sizes = np.diff(pointers)
    weights = np.repeat(1 / sizes, sizes).astype(np.float32)
    return csr_array((weights, np.arange(words), pointers), shape=(len(starts), words))


class TreeScorer:
    """Scores on demand. Indices count EDUs from the start of the first sequence."""

    def __init__(self, tape: Tape, vectors: Var, edus: EduSequences) -> None:
        self.tape = tape
        self.vectors = vectors
        self.edus = edus
        self._hidden = tape.model.attrs["settings"]["hidden"]
        self._tables: dict[str, Var] = {}

    def splits(self, nodes: csr_array) -> Var:
        """(n, 1) logits for the splits of `nodes`."""
        return self._output("split", nodes, self._span_table("split"))

    def split_labels(self, nodes: csr_array) -> Var:
        """(n, labels) logits for `nodes` that were given their heads."""
        return self._output("label", nodes, self._span_table("label"))

    def arcs(self, sequence: int) -> Var:
        """(n, n) logits, [dependent, head], for one sequence. The diagonal stands for the root."""
        start = self.edus.starts[sequence]
        index = np.arange(start, start + self.edus.lengths[sequence])
        keys, queries, biases = (self.tape.rows(table, index) for table in self._arc_tables)
        return self.tape.pair_scores(keys, queries, biases, self.edus.all_pair_kinds[sequence])

    def arc_labels(self, head: np.ndarray, dependent: np.ndarray) -> Var:
        """(n, labels) logits for arcs."""
        table = self._pair_table
        kinds = 2 * len(self.vectors.value) + self.edus.pair_kinds(head, dependent)
        columns = np.stack([2 * head, 2 * dependent + 1, kinds], axis=1)
        return self._output("pair", layers.sparse_rows(columns, len(table.value)), table)

    def nodes(
        self, start: np.ndarray, middle: np.ndarray, end: np.ndarray, *heads: np.ndarray
    ) -> csr_array:
        """Describe the nodes that divide [start, end) at `middle`, for any member to score."""
        # The hidden layer is linear in the EDUs' vectors, so each EDU is projected once, and a
        # candidate costs only a weighted sum of table rows. Means come from prefix sums.
        size, slots = len(self.vectors.value), _SLOTS["label" if heads else "split"]
        edges = np.stack([start, middle - 1, middle, end - 1, *heads], axis=1)
        sums = np.stack([2 * middle - 2, 2 * start - 2, 2 * end - 1, 2 * middle - 1], axis=1)
        features = self.edus.split_features(start, middle, end) + (slots + 2) * size
        edges = edges * slots + np.arange(slots)
        columns = np.hstack([sums.clip(0) + slots * size, edges, features])
        weights = np.ones(columns.shape, np.float32)
        weights[:, 0] = 1 / (middle - start)
        weights[:, 1] = -weights[:, 0] * (start > self.edus.first[start])
        weights[:, 2] = 1 / (end - middle)
        weights[:, 3] = -weights[:, 2]
        return layers.sparse_rows(columns, (slots + 2) * size + SPLIT_ROWS, weights)

    def _output(self, name: str, matrix: csr_array, table: Var) -> Var:
        tape = self.tape
        return tape.affine(tape.dropout(tape.relu(tape.mix(matrix, table)), 0.5), f"{name}.output")

    def _span_table(self, name: str) -> Var:
        if name not in self._tables:
            tape = self.tape
            edges = tape.affine(self.vectors, f"{name}.edges")
            sums = tape.prefix_sums(tape.affine(self.vectors, f"{name}.means"), self.edus.lengths)
            parts = [tape.reshape(part, self._hidden) for part in (edges, sums)]
            self._tables[name] = tape.concat([*parts, tape.param(f"{name}.features")], 0)
        return self._tables[name]

    @cached_property
    def _arc_tables(self) -> tuple[Var, Var, Var]:
        tape = self.tape
        head = tape.dropout(tape.relu(tape.affine(self.vectors, "arc.head")), 0.5)
        dependent = tape.dropout(tape.relu(tape.affine(self.vectors, "arc.dependent")), 0.5)
        queries = tape.scale(tape.affine(dependent, "arc.query"), 0.25)
        return head, queries, tape.affine(dependent, "arc.bias")

    @cached_property
    def _pair_table(self) -> Var:
        ends = self.tape.reshape(self.tape.affine(self.vectors, "pair.ends"), self._hidden)
        return self.tape.concat([ends, self.tape.param("pair.features")], 0)
