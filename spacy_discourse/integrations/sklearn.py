"""A scikit-learn transformer from texts or `Doc`s to features of their discourse structure."""

import json
import os
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
from boltons.cacheutils import LRU
from joblib import Memory
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.feature_extraction import DictVectorizer
from sklearn.utils.validation import check_is_fitted
from spacy.tokens import Doc

from ..analysis.features import PREFIXES, Features, document_features
from ..annotation import has_signals, has_tree, to_document
from ..applications.parsing import parse_document
from ..errors import DiscourseError, check_choice
from ..formats import writing
from ..jobs import ONE_AT_A_TIME, forgetting_words
from ..tree import Document
from ._pipelines import fingerprint, of_names, shared_pipeline

__all__ = ["DiscourseVectorizer"]

# Compressed features. scikit-learn clones a transformer for each fold, so the process keeps them.
_recent: LRU = LRU(max_size=100_000)


@dataclass(eq=False, repr=False)
class DiscourseVectorizer(TransformerMixin, BaseEstimator):
    """Turns each text or `Doc` into named features of its discourse tree.

        model = make_pipeline(DiscourseVectorizer(), StandardScaler(), LogisticRegression())
        model.fit(texts, grades)

    A process parses each text once, however many folds and settings it is used in. A `Doc` that
    has a tree is taken as it is.

    model, syntax, treebank: As in `spacy_discourse.load`.
    features: Any of "relations", "bigrams", "subtrees", "shape" and "connectives".
    labels: "coarse" for classes, or "fine" for relations.
    signals: Find connectives and their senses with `discourse_signals`, and not by a word list.
    min_df: Keep a feature only if at least this many training documents have it.
    sparse: Return a sparse matrix, and not an array.
    memory: A folder in which the features of texts are kept for other processes and later runs.
        They go into its subfolder `spacy-discourse`, which only you can read.
    """

    model: str | Path = "small"
    _: KW_ONLY
    syntax: str | Path | None = "auto"
    treebank: str | None = None
    features: Sequence[str] = tuple(PREFIXES)
    labels: str = "coarse"
    signals: bool = False
    min_df: int = 1
    sparse: bool = False
    memory: str | Path | None = None

    def fit(self, X: Iterable[str | Doc], y: Any = None) -> Self:
        """Learn which features there are."""
        self.fit_transform(X)
        return self

    def transform(self, X: Iterable[str | Doc]) -> Any:
        """Return a row for each document, with the columns of `get_feature_names_out`."""
        check_is_fitted(self)
        return self._matrix(self._features(X))

    def fit_transform(self, X: Iterable[str | Doc], y: Any = None, **_: Any) -> Any:
        """Do both, and read `X` only once."""
        found = self._features(X)
        prefixes = tuple(f"{PREFIXES[family]}:" for family in self._families)
        frequencies = Counter(name for row in found for name in row if name.startswith(prefixes))
        kept = {name: 0.0 for name, n in frequencies.items() if n >= self.min_df}
        if not kept:
            raise ValueError("The documents have no features; give longer texts, or lower min_df.")
        self.vectorizer_ = DictVectorizer(sparse=self.sparse).fit([kept])
        self.vocabulary_ = self.vectorizer_.vocabulary_
        return self._matrix(found)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The columns' names, such as `relation:causal` and `connective:because`."""
        check_is_fitted(self)
        return self.vectorizer_.get_feature_names_out()

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string, tags.input_tags.two_d_array = True, False
        return tags

    def _more_tags(self) -> dict[str, Any]:  # before scikit-learn 1.6
        return {"X_types": ["string"]}

    @property
    def _families(self) -> Sequence[str]:
        return [self.features] if isinstance(self.features, str) else self.features

    def _matrix(self, found: list[Features]) -> Any:
        matrix = self.vectorizer_.transform(found or [{}])[: len(found)]
        if self.vectorizer_.sparse and matrix.nnz < 2**31:  # many estimators take no wider indices
            matrix.indices, matrix.indptr = np.int32(matrix.indices), np.int32(matrix.indptr)
        return matrix

    def _features(self, X: Any) -> list[Features]:
        self._check_settings()
        if isinstance(X, str | Doc):
            raise DiscourseError("DiscourseVectorizer takes a list of documents, not a single one.")
        if len(getattr(X, "shape", ())) == 2:
            if X.shape[1] != 1:
                raise DiscourseError(f"Got {X.shape[1]} columns; give only that of the texts.")
            X = np.asarray(X)[:, 0]
        # The folder counts as a setting, so that one which is named later gets filled too.
        settings = of_names(self.model, self.syntax), self.treebank, self.signals, self.memory
        return [self._of_one(item, i, settings)[self.labels] for i, item in enumerate(X)]

    def _of_one(self, item: Any, number: int, settings: tuple) -> dict[str, Features]:
        """With both kinds of labels: a search may try each, and should not parse again for it."""
        if isinstance(item, Doc) and has_tree(item):
            if self.signals and len(item) and not has_signals(item):
                raise DiscourseError(
                    f"Document {number} has no signals; parse it with load(signals=True)."
                )
            return document_features(item, self.signals)
        if not isinstance(item, str | Doc):
            raise DiscourseError(
                f"Document {number} is a {type(item).__name__}, not a text or a Doc; give an "
                "empty string for a missing text."
            )
        document = Document(str(item)) if isinstance(item, str) else to_document(item)
        key = fingerprint(settings, document.text, document.edus, document.meta)
        if (packed := _recent.get(key)) is None:
            packed = _recent[key] = _stored(self.memory, key, partial(self._parse, document))
        return json.loads(zlib.decompress(packed))

    def _parse(self, document: Document) -> bytes:
        with ONE_AT_A_TIME:
            nlp = shared_pipeline(self.model, self.syntax, self.treebank, self.signals)
            with forgetting_words(nlp):
                features = document_features(parse_document(document, nlp), self.signals)
        return zlib.compress(json.dumps(features).encode())

    def _check_settings(self) -> None:
        if not isinstance(self.model, str | os.PathLike):
            raise DiscourseError(
                f"model is a {type(self.model).__name__}; give a name or a folder. To use a loaded "
                "pipeline, pass its Docs in place of the texts."
            )
        if not self._families or set(self._families) - PREFIXES.keys():
            raise ValueError(f"features is {self.features!r}; choose from {', '.join(PREFIXES)}.")
        check_choice("labels", self.labels, ("coarse", "fine"))
        if not isinstance(self.min_df, int | np.integer) or self.min_df < 1:
            raise ValueError(f"min_df is {self.min_df!r}; give a whole number of documents.")


def _stored(memory: str | Path | None, key: str, compute: Callable[[], bytes]) -> bytes:
    """Compute, unless the folder has the result. joblib stores arguments, so it gets no text."""
    if memory is None:
        return compute()
    folder = Path(memory, "spacy-discourse").expanduser()
    with writing(folder):
        folder.mkdir(0o700, parents=True, exist_ok=True)
    return Memory(folder, verbose=0).cache(_computed, ignore=["compute"])(key, compute)


def _computed(key: str, compute: Callable[[], bytes]) -> bytes:
    return compute()
