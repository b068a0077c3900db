"""The spaCy components that run a published method.

They start with the bundled weights. `initialize` fits them anew, from all the examples at once, and
they ignore `nlp.update`.
"""

from collections.abc import Callable, Iterable
from itertools import starmap
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import load_model

from ..annotation import (
    check_size,
    constraints_of,
    declare_relations,
    edu_bounds,
    gold_bounds,
    gold_tree,
    keep_boundaries,
    needs_edus,
    require_edus,
    set_edu_starts,
    set_tree,
)
from ..errors import DiscourseError
from ..models import calibrated
from ..tree import Tree, is_multinuclear
from ._confidence import arc_evidence, boundary_evidence

if TYPE_CHECKING:
    from ._base import Method, Parser, Segmenter

Scorer = Callable[..., dict[str, Any]]

FOLDER = Path(__file__).parent.parent / "weights" / "methods"
_FILE = "model.npz"


def bundled_file(factory: str) -> Path:
    return FOLDER / f"{factory}.npz"


class MethodComponent(Pipe):
    """Wraps a method for spaCy: saves, loads and scores it.

    `mismatch` says why the bundled weights do not suit it, if they do not.
    """

    def __init__(
        self, name: str, method: "Method", scorer: Scorer | None, mismatch: str | None = None
    ) -> None:
        self.name, self.method, self.scorer, self.mismatch = name, method, scorer, mismatch

    def ensure_weights(self) -> None:
        """Load the bundled weights, unless something was initialised or loaded."""
        self._load_bundled()
        self.method.require_fitted(f", and the bundled weights {self.mismatch}")

    def _load_bundled(self) -> None:
        if not self.method.is_fitted and not self.mismatch:
            file = bundled_file(self.method.name)
            self.method.from_bytes(file.read_bytes(), str(file))

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        # `Pipe.score` would add the component's `labels`, and the scorer has a setting so named.
        return self.scorer(examples, **kwargs) if self.scorer else {}

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        self._load_bundled()  # a later release may bundle others
        return self.method.to_bytes()

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        self.method.from_bytes(data)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        (Path(path) / _FILE).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        file = Path(path) / _FILE
        if not file.is_file():
            raise DiscourseError(f"{file} is missing: copy the whole pipeline, or train it again.")
        self.method.from_bytes(file.read_bytes(), str(file))
        return self

    def _with_syntax(self, doc: Doc, nlp: Language | None) -> Doc:
        """Treebanks hold no syntax, so run the components that will supply it in use."""
        if nlp is None or not self.method.needs_syntax or doc.has_annotation("DEP"):
            return doc
        # `spacy train` disables the frozen components while it initialises the others.
        for name, component in nlp.components:
            if component is self:
                break
            if not any(attr.startswith("doc._.") for attr in nlp.get_pipe_meta(name).assigns):
                doc = component(doc)
        return doc


class MethodSegmenter(MethodComponent):
    """Sets `doc._.edus`. EDUs that are already there stay, unless `overwrite` is set."""

    method: "Segmenter"
    overwrite: bool = False

    def __call__(self, doc: Doc) -> Doc:
        if self.overwrite or needs_edus(doc):
            check_size(doc)
            self._annotate(doc, *self._predict(doc))
        keep_boundaries(doc)
        return doc

    def _annotate(
        self, doc: Doc, starts: np.ndarray, raw: np.ndarray, evidence: np.ndarray
    ) -> None:
        confidence = None
        if weights := self.method.calibration:
            confidence = np.where(raw < 1, calibrated(evidence, weights), 1).round(4).tolist()
        set_edu_starts(doc, starts.tolist(), confidence)

    def _predict(self, doc: Doc) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The tokens that start an EDU, their raw probabilities, and what the calibration reads."""
        self.ensure_weights()
        starts, raw = self.method.predict(doc)
        return starts, raw, boundary_evidence(doc, starts, raw)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        copy_from: str | None = None,
    ) -> None:
        """Fit the method, or copy it from the component of this name in a trained pipeline."""
        from ._base import GoldEdus

        if copy_from is not None:
            source = load_model(copy_from)
            if self.name not in source.component_names:
                raise DiscourseError(f"{copy_from}: this pipeline has no '{self.name}' to copy.")
            trained: Any = source.get_pipe(self.name)
            self.method.from_bytes(trained.to_bytes(), copy_from)
            self.method.require_fitted()
            return
        gold = [(self._with_syntax(eg.predicted, nlp), gold_bounds(eg)) for eg in get_examples()]
        self.method.train(list(starmap(GoldEdus, gold)))


class MethodParser(MethodComponent):
    """Sets the tree over `doc._.edus`."""

    method: "Parser"

    @property
    def labels(self) -> tuple[str, ...]:
        """The relations that the parser can give."""
        self._load_bundled()
        return tuple(self.method.relations)

    def __call__(self, doc: Doc) -> Doc:
        require_edus(doc, self.name)
        check_size(doc)
        if constraints_of(doc) is not None:
            advice = "use a neural model such as 'small', or unfix"
            raise DiscourseError(f"{self.name} cannot keep fixed arcs; {advice}.")
        keep_boundaries(doc)
        tree, evidence = self._predict(doc)
        confidence = None
        if (weights := self.method.calibration) and len(tree) > 1:
            values = zip(calibrated(evidence, weights).round(4).tolist(), tree, strict=True)
            confidence = [value if arc else None for value, arc in values]
        set_tree(doc, tree, confidence)
        declare_relations(doc, [(r, "NN" if is_multinuclear(r) else "NS") for r in self.labels])
        return doc

    def _predict(self, doc: Doc) -> tuple[Tree, np.ndarray]:
        """The tree, and what the calibration reads."""
        self.ensure_weights()
        bounds = edu_bounds(doc)
        tree, scores = self.method.predict(doc, bounds)
        if len(tree) < 2:
            return tree, scores
        return tree, arc_evidence(doc, bounds, tree, scores, self.method.relations)

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        from ._base import GoldTree

        gold = [(self._with_syntax(eg.predicted, nlp), *gold_tree(eg)) for eg in get_examples()]
        self.method.train(list(starmap(GoldTree, gold)))
