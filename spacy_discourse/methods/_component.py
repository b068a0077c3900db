"""The spaCy components that run a published method.

They are fitted in `initialize`, from all the examples at once, and ignore `nlp.update`.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import load_model

from ..annotation import edu_bounds, has_edus, set_edu_starts, set_tree
from ..annotation._checks import check_size, require_edus
from ..errors import DiscourseError

if TYPE_CHECKING:
    from ._base import Method, Parser, Segmenter

Scorer = Callable[..., dict[str, Any]]

_FILE = "model.npz"


class MethodComponent(Pipe):
    """Wraps a method for spaCy: saves, loads and scores it."""

    def __init__(self, name: str, method: "Method", scorer: Scorer | None) -> None:
        self.name = name
        self.method = method
        self.scorer = scorer

    @property
    def reads_structure(self) -> bool:
        """Whether it recognises Markdown and layout. Models saved by release 0.1.0 do not."""
        return self.method.reads_structure

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        # `Pipe.score` would add the component's `labels`, and the scorer has a setting so named.
        return self.scorer(examples, **kwargs) if self.scorer else {}

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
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

    def __init__(
        self, name: str, method: "Segmenter", scorer: Scorer | None, overwrite: bool = False
    ) -> None:
        super().__init__(name, method, scorer)
        self.overwrite = overwrite

    def __call__(self, doc: Doc) -> Doc:
        if self.overwrite or not has_edus(doc):
            check_size(doc)
            set_edu_starts(doc, self.method.predict(doc))
        return doc

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        copy_from: str | None = None,
    ) -> None:
        """Fit the method, or copy it from the component of this name in a trained pipeline."""
        from ..annotation._gold import gold_bounds
        from ._base import GoldEdus

        if copy_from is not None:
            source = load_model(copy_from)
            if self.name not in source.component_names:
                raise DiscourseError(f"{copy_from}: this pipeline has no '{self.name}' to copy.")
            trained: Any = source.get_pipe(self.name)
            self.method.from_bytes(trained.to_bytes(), copy_from)
            self.method.require_fitted()
            return
        self.method.train(
            [
                GoldEdus(self._with_syntax(example.predicted, nlp), gold_bounds(example))
                for example in get_examples()
            ]
        )


class MethodParser(MethodComponent):
    """Sets the tree over `doc._.edus`."""

    method: "Parser"

    @property
    def labels(self) -> tuple[str, ...]:
        """The relations that the parser can give."""
        return tuple(self.method.relations)

    def __call__(self, doc: Doc) -> Doc:
        require_edus(doc, self.name)
        check_size(doc)
        set_tree(doc, self.method.predict(doc, edu_bounds(doc)))
        return doc

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        from ..annotation._gold import gold_tree
        from ._base import GoldTree

        self.method.train(
            [
                GoldTree(self._with_syntax(example.predicted, nlp), *gold_tree(example))
                for example in get_examples()
            ]
        )
