"""The base classes of the methods, which handle fitting, edge cases, long documents and storage."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from spacy.tokens import Doc

from ..annotation import word_mask
from ..decoders import in_windows
from ..errors import DiscourseError, check_choice
from ..features import EduFacts, Reading
from ..features.layout import edu_layout
from ..tree import Split, Tree, coarsen, find_inventory, from_splits
from . import _storage
from ._linear import LinearModel

State = dict[str, Any]

# Raise it when a state or the meaning of a feature changes.
VERSION = 2

_SYNTAX: list[Any] = ["HEAD", "DEP"]
_OTHERS: list[Any] = ["TAG", "POS", "LEMMA", "MORPH", "NORM", "ENT_IOB", "ENT_TYPE"]


class GoldEdus(NamedTuple):
    doc: Doc
    bounds: np.ndarray


class GoldTree(NamedTuple):
    doc: Doc
    bounds: np.ndarray
    tree: Tree


class Parse(NamedTuple):
    """A tree, and for each EDU's arc the method's scores of its attachment and of its relation.

    Higher is surer. An arc that a rule made has NaN.
    """

    tree: Tree
    scores: np.ndarray

    @classmethod
    def of_splits(cls, n_edus: int, splits: Mapping[Split, Sequence[float]]) -> Self:
        """From binary nodes with their two scores. Each node makes one arc."""
        scores, heads = np.zeros((n_edus, 2)), list(range(n_edus))
        for split in sorted(splits, key=lambda split: split.end - split.start):
            pair = heads[split.start], heads[split.middle]
            heads[split.start], dependent = pair[::-1] if split.nuclearity == "SN" else pair
            scores[dependent] = splits[split]
        return cls(from_splits(n_edus, splits), scores)


class Method(ABC):
    """A model that is fitted in one go, and stored as plain data and arrays."""

    name: ClassVar[str]  # that of its factory
    calibration: list[float] | None = None  # without it, there is no confidence
    needs_syntax: bool = True
    is_fitted: bool = False

    @abstractmethod
    def get_state(self) -> State:
        """All that prediction needs: nested dicts and lists of JSON values and arrays."""

    @abstractmethod
    def set_state(self, state: State) -> None:
        """Take back the result of `get_state`, in which tuples have become lists."""

    @abstractmethod
    def prune(self) -> None:
        """Make the fitted model several times smaller, at little cost in accuracy."""

    def linear_models(self) -> dict[str, LinearModel]:
        """The linear models that `explain` can list, by name."""
        return {}

    def to_bytes(self) -> bytes:
        state = self.get_state() if self.is_fitted else None
        return _storage.dumps(self.name, VERSION, state, calibration=self.calibration)

    def from_bytes(self, data: bytes, source: str = "The stored model") -> None:
        header = _storage.loads(data, self.name, VERSION, source)
        state, self.calibration = header.get("state"), header.get("calibration")
        if state is not None:
            try:
                self.set_state(state)
            except (KeyError, TypeError) as error:
                raise _storage.damaged(source) from error
        self.is_fitted = state is not None

    def require_fitted(self, remark: str = "") -> None:
        if not self.is_fitted:
            raise DiscourseError(
                f"'{self.name}' is untrained{remark}: run `spacy train` on the config that "
                f"`spacy-discourse config {self.name.partition('_')[0]}` prints, or load a trained "
                "pipeline."
            )

    def _require_syntax(self, doc: Doc) -> None:
        if self.needs_syntax and not doc.has_annotation("DEP"):
            raise DiscourseError(
                f"'{self.name}' needs a dependency parse and the document has none: put it after "
                "the tagger and parser of a pipeline such as en_core_web_sm. To install that: "
                "python -m spacy download en_core_web_sm"
            )

    def _require_gold(self, usable: Sequence[GoldEdus | GoldTree], what: str) -> None:
        if not usable:
            raise DiscourseError(
                f"'{self.name}' found no gold {what} to learn from: train it on discourse "
                "annotation, read with spacy_discourse.Corpus.v1."
            )
        for gold in usable:
            self._require_syntax(gold.doc)


class Segmenter(Method):
    """Subclasses write `fit` and `segment`; callers use `train` and `predict`."""

    threshold: float = 0.5

    @abstractmethod
    def fit(self, gold: Sequence[GoldEdus]) -> None:
        """Learn from documents that each have an EDU or more."""

    @abstractmethod
    def segment(self, doc: Doc) -> np.ndarray:
        """For each token of a document with words, the probability that an EDU starts there."""

    def train(self, gold: Sequence[GoldEdus]) -> None:
        usable = [item for item in gold if len(item.bounds)]
        self._require_gold(usable, "EDUs")
        self.calibration = None
        self.fit(usable)
        self.is_fitted = True

    def predict(self, doc: Doc) -> tuple[np.ndarray, np.ndarray]:
        """The tokens that start an EDU, and their probabilities. Every block of text starts one."""
        self.require_fitted()
        if not word_mask(doc).any():
            return np.zeros(0, dtype=np.int64), np.zeros(0)
        self._require_syntax(doc)
        reading = Reading(doc)
        scores = self.segment(reading.doc)
        starts = np.flatnonzero(reading.edu_starts(scores > self.threshold) & word_mask(doc))
        # Only a block's start is certain.
        return starts, reading.edu_starts(np.minimum(scores, 0.999))[starts]


@dataclass(kw_only=True, eq=False)
class Parser(Method):
    """Subclasses write `fit` and `parse`; callers use `train` and `predict`.

    `labels` is "fine" to learn the relations as they are, or "coarse" to learn their classes.
    `window` is the most EDUs that `parse` gets at once.
    """

    labels: str = "fine"
    window: int = 400

    def __post_init__(self) -> None:
        check_choice("labels", self.labels, ("fine", "coarse"))
        if self.window < 2:
            raise DiscourseError(f"The window of '{self.name}' is {self.window}: give 2 or more.")

    @property
    def relations(self) -> list[str]:
        """The relations that the parser can give, sorted. An untrained one has none."""
        return sorted(set(self._relations())) if self.is_fitted else []

    @abstractmethod
    def _relations(self) -> Iterable[str]:
        """Read the relations off the fitted models, in any order and with repeats."""

    @abstractmethod
    def fit(self, gold: Sequence[GoldTree]) -> None:
        """Learn from documents that each have an arc. Forests and crossing arcs occur."""

    @abstractmethod
    def parse(self, doc: Doc, bounds: np.ndarray) -> Parse:
        """A tree with one root over two EDUs or more, which cover the document."""

    def facts(self, doc: Doc, bounds: np.ndarray) -> EduFacts:
        """The facts of the EDUs, with the sentences that all methods agree on."""
        return EduFacts(doc, bounds, mend_sentences=True)

    def train(self, gold: Sequence[GoldTree]) -> None:
        usable = [item for item in gold if len(item.tree.roots) < len(item.tree)]
        self._require_gold(usable, "trees")
        self.calibration = None
        if self.labels == "coarse":
            inventory = find_inventory({arc.relation for *_, tree in usable for arc in tree if arc})
            usable = [item._replace(tree=coarsen(item.tree, inventory)) for item in usable]
        self.fit(usable)
        self.is_fitted = True

    def predict(self, doc: Doc, bounds: np.ndarray) -> Parse:
        """The tree over any number of EDUs."""
        self.require_fitted()
        scores = np.full((len(bounds), 2), np.nan)
        if len(bounds) < 2:
            return Parse(Tree([None] * len(bounds)), scores)
        self._require_syntax(doc)
        reading = Reading(doc, bounds)
        doc, bounds, groups = reading.doc, reading.bounds, reading.groups(self.relations)
        if len(bounds) <= self.window and not groups:
            return self.parse(doc, bounds)

        layout = edu_layout(doc, bounds)
        excerpts = Excerpts(doc, bounds, layout.paragraph)

        def parse_pieces(pieces: list[tuple[int, np.ndarray]]) -> list[Tree]:
            parses = [self.parse(*excerpts.of(edus)) for _, edus in pieces]
            for (_, edus), (tree, found) in zip(pieces, parses, strict=True):
                attached = [head is not None for head in tree.heads]
                scores[edus[attached]] = found[attached]
            return [parse.tree for parse in parses]

        return Parse(in_windows([layout.strength], parse_pieces, self.window, [groups])[0], scores)


class Excerpts:
    """Copies some EDUs, adjacent or not, with their syntax and paragraphs into a short `Doc`."""

    def __init__(self, doc: Doc, bounds: np.ndarray, paragraph: np.ndarray) -> None:
        self._doc, self._bounds, self._paragraph = doc, bounds, paragraph
        self._attributes = _SYNTAX + _OTHERS if doc.has_annotation("DEP") else _OTHERS
        self._array = doc.to_array(self._attributes)

    def of(self, edus: np.ndarray) -> tuple[Doc, np.ndarray]:
        """The excerpt, and the bounds of its EDUs."""
        doc = self._doc
        source: list[int] = []  # per token of the excerpt; -1 for a paragraph break
        bounds = []
        new_paragraph = np.diff(self._paragraph[edus], prepend=self._paragraph[edus[0]]) > 0
        for (start, end), after_break in zip(self._bounds[edus], new_paragraph, strict=True):
            source += [-1] * int(after_break)
            first = len(source)
            source += [token.i for token in doc[start:end] if not token.is_space]
            bounds.append((first, len(source)))

        words = [doc[i].text if i >= 0 else "\n\n" for i in source]
        excerpt = Doc(doc.vocab, words, [i >= 0 and bool(doc[i].whitespace_) for i in source])
        array: Any = self._array[source]
        is_break = np.array(source) < 0
        array[is_break] = 0
        if "HEAD" in self._attributes:
            # A word whose head was left out becomes a root; a break hangs from the word before it.
            place = {i: k for k, i in enumerate(source)}
            offsets = [place.get(doc[i].head.i, k) - k for k, i in enumerate(source)]
            array[:, 0] = np.where(is_break, -1, offsets).astype(np.uint64)
            array[is_break, 1] = doc.vocab.strings.add("dep")
            array[array[:, 0] == 0, 1] = doc.vocab.strings.add("ROOT")
        return excerpt.from_array(self._attributes, array), np.array(bounds)
