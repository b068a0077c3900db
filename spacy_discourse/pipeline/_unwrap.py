"""Run spaCy's tagger and parser on a text's prose, and on a long text in pieces.

Line breaks and markup disturb them. So each stands in the pipeline behind an `_OnProse`, which
shows it the prose and copies its results to the user's Doc. That happens for a Doc that has passed
`unwrap_lines`, and not yet `rewrap_lines`. Every other component gets the user's Doc itself.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import takewhile
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import minibatch_by_words
from spacy.util import minibatch

from ..annotation import DocCache, check_size, word_mask
from ..features import ProseDocs, get_prose, prose_key
from ..features.layout import predicting_sentences
from ._assigning import EDUS, TREE

UNWRAP, REWRAP = "unwrap_lines", "rewrap_lines"

# spaCy's tagger and parser need about 15 kB a token, so longer documents go in pieces.
_PIECE_TOKENS = 10_000
_UNWRAPPED = "spacy_discourse.unwrapped"
_SENTENCE_FACTORIES = {"parser", "senter"}
# Components that set nothing but tokens' attributes and `doc.tensor`, and those that feed them.
_SYNTAX_FACTORIES = _SENTENCE_FACTORIES | {
    *("tok2vec", "transformer", "curated_transformer", "tagger", "morphologizer"),
    *("attribute_ruler", "lemmatizer", "trainable_lemmatizer", "ner"),
}
# All components get the same pieces, since a transformer leaves its states on them.
_pieces: DocCache[ProseDocs] = DocCache()


def add_unwrapping(nlp: Language) -> None:
    """Put `unwrap_lines` and `rewrap_lines` around the syntax components before ours."""
    metas = {name: nlp.get_pipe_meta(name) for name in nlp.component_names}
    leading = takewhile(lambda name: {EDUS, TREE}.isdisjoint(metas[name].assigns), metas)
    names = [name for name in leading if metas[name].factory in _SYNTAX_FACTORIES]
    pipes = map(nlp.get_pipe, names)
    listeners = {each for pipe in pipes for each in getattr(pipe, "listening_components", [])}
    if names and listeners <= set(names) and UNWRAP not in nlp.component_names:
        nlp.add_pipe(UNWRAP, first=True)
        nlp.add_pipe(REWRAP, after=names[-1])


def enclosed_names(nlp: Language) -> list[str]:
    """`unwrap_lines`, `rewrap_lines` and the syntax components between them that are active."""
    names = nlp.pipe_names
    if UNWRAP not in names or REWRAP not in names:
        return []
    between = names[names.index(UNWRAP) : names.index(REWRAP)]
    return [UNWRAP, *(name for name in between if type(nlp.get_pipe(name)) is _OnProse), REWRAP]


def watch_sentences(nlp: Language) -> None:
    """Keep the user's sentences apart from spaCy's, also in a pipeline without `unwrap_lines`."""
    _wrap(nlp, _SENTENCE_FACTORIES)


@Language.component(UNWRAP)
def unwrap_lines(doc: Doc) -> Doc:
    """Mark a Doc, so that the syntax components work on its prose."""
    check_size(doc)
    doc.user_data[_UNWRAPPED] = True
    return doc


@Language.factory(REWRAP)
def rewrap_lines(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    """It is added after the syntax components, also from a saved config, and so can wrap them."""
    _wrap(nlp, _SYNTAX_FACTORIES)
    return _unmark


def _unmark(doc: Doc) -> Doc:
    doc.user_data.pop(_UNWRAPPED, None)
    _pieces.drop(doc)
    return doc


def _wrap(nlp: Language, factories: set[str]) -> None:
    # `replace_pipe` would change the config, which must go on naming spaCy's own factories.
    for i, (name, pipe) in enumerate(nlp.components):
        factory = nlp.get_pipe_meta(name).factory
        if factory in factories and type(pipe) is not _OnProse:
            nlp._components[i] = name, _OnProse(pipe, factory in _SENTENCE_FACTORIES)


class _OnProse:
    """A proxy for a syntax component. It differs from it only in `__call__` and `pipe`."""

    _OWN = ("_wrapped", "_sets_sentences", "_shown", "__call__", "pipe", "__reduce_ex__")

    def __init__(self, wrapped: Any, sets_sentences: bool) -> None:
        own = object.__getattribute__(self, "__dict__")
        # spaCy knows what to train by protocols, for which Python 3.12 looks up names statically.
        own |= dict.fromkeys({*dir(wrapped)} - {*_OnProse._OWN}, True)
        own |= {"_wrapped": wrapped, "_sets_sentences": sets_sentences}

    def __getattribute__(self, name: str) -> Any:
        if name in _OnProse._OWN:
            return object.__getattribute__(self, name)
        return getattr(self._wrapped, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._wrapped, name, value)

    def __delattr__(self, name: str) -> None:
        delattr(self._wrapped, name)

    def __reduce_ex__(self, protocol: Any) -> tuple:
        return _OnProse, (self._wrapped, self._sets_sentences)

    def __call__(self, doc: Doc, **settings: Any) -> Doc:
        with self._shown([doc]) as pieces:
            for piece in pieces:
                self._wrapped(piece, **settings)
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128, **more: Any) -> Iterator[Doc]:
        for docs in minibatch(stream, batch_size):
            with self._shown(docs) as pieces:
                for batch in minibatch_by_words(pieces, _PIECE_TOKENS):
                    list(self._wrapped.pipe(batch, batch_size=batch_size, **more))
            yield from docs

    @contextmanager
    def _shown(self, docs: list[Doc]) -> Iterator[list[Doc]]:
        """The Docs for the component to annotate. Afterwards, `docs` have its results."""
        with ExitStack() as stack:
            pieces = []
            for doc in docs:
                if self._sets_sentences:
                    stack.enter_context(predicting_sentences(doc))
                if prose := _prose_docs(doc):
                    pieces += stack.enter_context(prose.annotating(doc, self._sets_sentences))
                else:
                    pieces.append(doc)
            yield pieces


def _prose_docs(doc: Doc) -> ProseDocs | None:
    """None if syntax is to read the Doc itself, as it does a short and plain one."""
    if _UNWRAPPED not in doc.user_data or not word_mask(doc).any():
        return None
    if known := _pieces.get(doc, key := prose_key(doc)):
        return known
    prose = get_prose(doc)
    if prose.is_unchanged and not prose.sentences.any() and len(doc) <= _PIECE_TOKENS:
        return None
    return _pieces.put(doc, key, ProseDocs(doc, prose, _PIECE_TOKENS))
