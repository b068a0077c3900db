"""Corpus readers for `spacy train`."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from spacy.util import load_model, registry

from ..annotation import mark_as_corpus
from ..errors import DiscourseError
from ..io import read
from ._corpus_docs import converted_treebanks, unannotated

__all__ = ["create_corpus", "create_mixture", "create_treebanks"]

_Reader = Callable[[Language], Iterator[Example]]


@registry.readers("spacy_discourse.Corpus.v1")
def create_corpus(
    path: str | None,
    gold_edus: bool = False,
    limit: int = 0,
    syntax: str | None = None,
    with_syntax: int = 1,
    without_syntax: int = 0,
    leave_out: str | None = None,
) -> _Reader:
    """Read a file or folder in any format. The predicted `Doc`s keep its tokens and syntax.

    gold_edus: give the predicted `Doc`s the gold EDUs, to score a parser on its own.
    limit: read only this many documents; 0 is all.
    syntax: a spaCy pipeline that parses the documents that come without a parse.
    with_syntax, without_syntax: how often each document is given as it is, and stripped of syntax.
    leave_out: pass over the documents in whose name this regular expression is found.
    """
    return _Corpus(path, gold_edus, limit, syntax, with_syntax, without_syntax, leave_out)


@registry.readers("spacy_discourse.Treebanks.v1")
def create_treebanks(
    path: str | None,
    split: str,
    gold_edus: bool = False,
    repeats: dict[str, int] | None = None,
    silver: str | None = None,
) -> _Reader:
    """Read one split of several treebanks, from `path/NAME/SPLIT.spacy`.

    The model learns each treebank's own units and labels, and can later follow any of them.
    It is shown no syntax. Where the files have some, a segmenter learns to predict it.
    repeats: for some NAMEs, how often an epoch gives each document; by default once.
    silver: a folder of model-labelled documents to add, which follow GUM's guidelines.
    """

    @cache
    def corpora() -> list[_Corpus]:
        if path is None:
            raise DiscourseError("the treebanks have no path: give --paths.train and --paths.dev")
        found = [
            (str(file), follows, (repeats or {}).get(file.parent.name, 1))
            for file, follows in converted_treebanks(Path(path), split)
        ]
        return [
            _Corpus(source, gold_edus, with_syntax=0, without_syntax=copies, treebank=follows)
            for source, follows, copies in found + ([(silver, "gum", 1)] if silver else [])
        ]

    return lambda nlp: (example for corpus in corpora() for example in corpus(nlp))


@registry.readers("spacy_discourse.Mixture.v1")
def create_mixture(
    main: _Reader, ud: _Reader | None = None, silver: _Reader | None = None
) -> _Reader:
    """Read up to three corpora as one. `ud` and `silver` are left out if they have no path."""

    def mixed(nlp: Language) -> Iterator[Example]:
        yield from main(nlp)
        for other in (ud, silver):
            if other is not None and getattr(other, "path", True) is not None:
                yield from other(nlp)

    return mixed


@dataclass
class _Corpus:
    path: str | None
    gold_edus: bool
    limit: int = 0
    syntax: str | None = None
    with_syntax: int = 1
    without_syntax: int = 0
    leave_out: str | None = None
    treebank: str = ""
    _examples: list[Example] = field(default_factory=list)

    def __call__(self, nlp: Language) -> Iterator[Example]:
        # spaCy reads a corpus many times over, and copies what it annotates.
        if not self._examples or self._examples[0].reference.vocab is not nlp.vocab:
            self._examples = [
                example
                for doc in (mark_as_corpus(each, self.treebank) for each in self._read(nlp))
                for syntax, copies in ((True, self.with_syntax), (False, self.without_syntax))
                if copies
                for example in [Example(unannotated(doc, syntax, self.gold_edus), doc)] * copies
            ]
        return iter(self._examples)

    def _read(self, nlp: Language) -> list[Doc]:
        if self.path is None:
            raise DiscourseError("a corpus has no path: give --paths.train and --paths.dev")
        docs = read(self.path, nlp=nlp)
        if pattern := self.leave_out:
            docs = [doc for doc in docs if not re.search(pattern, doc._.discourse_name or "")]
        docs = docs[: self.limit or None]
        if not docs:
            raise DiscourseError(f"{self.path}: no documents")
        if self.syntax not in (None, "none") and not all(doc.has_annotation("DEP") for doc in docs):
            parser = load_model(str(self.syntax), exclude=["ner"])
            docs = [doc if doc.has_annotation("DEP") else _parsed(doc, parser) for doc in docs]
        return docs


def _parsed(doc: Doc, parser: Language) -> Doc:
    """Parse under the parser's own vocabulary, and come back to the document's."""
    there = Doc(parser.vocab).from_bytes(doc.to_bytes())
    return next(iter(DocBin(docs=[parser(there)]).get_docs(doc.vocab)))
