"""Tokenizers that take linear time on any text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, cast

import numpy as np
import regex
import spacy
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.util import DummyTokenizer, registry
from spacy.vocab import Vocab

from ._characters import GRAPHEME, MARK, UNSPACED, grapheme_clusters
from ._formulas import note_numbers
from ._inline import ADDRESS, ESCAPE, MISSING_SPACE, TAG

__all__ = ["blank_multilingual"]

MULTILINGUAL = "spacy_discourse.MultilingualTokenizer.v1"
_GUARDED = "spacy_discourse.Tokenizer.v1"

#: A range of the text, and what a tokenizer is shown in its place.
_Edit = tuple[int, int, str]

_PIECE = 5_000  # characters
_CACHED_WORDS = 5_000
_LONG_STRETCH = re.compile(rf"(?<!\S)\S{{{_PIECE},}}")
_PUNCTUATION = re.compile(r"[^\w\s]|_")
_MARKUP = re.compile(
    rf"(?=[\x1b\ufeff\]<*`~?!])(?:(?P<code>{ESCAPE}|\A\ufeff)|\](?P<address>{ADDRESS})"
    rf"|{TAG}|(?<![*`~])(?:\*{{2,3}}+|`{{1,3}}+|~~)(?![*`~])|{MISSING_SPACE})"
)

# A letter or digit of a script with spaces.
_ALNUM = rf"[\p{{Nd}}[\p{{L}}\p{{N}}--[{UNSPACED}]--{MARK}]]"
# A trained model depends on these exact tokens.
_TOKEN = regex.compile(
    rf"""(?V1x)
        [\s\x1c-\x1f]++
      | \p{{LC}}{{2,10}}://                                       # an address
        (?:[\-\u2010\u2011./?\#&=%+~:@_,;]*+[\p{{LC}}\d][\p{{LC}}\d{MARK}]*+)++/?
      | {_ALNUM}[{_ALNUM}{MARK}]*+                                # a word or number, and its parts
        (?:(?:['’\-\u2010\u2011_@] | (?<=\d)[,:\u066b\u066c](?=\d)
             | (?<=[\p{{LC}}\d{MARK}])\.(?=[\p{{Ll}}\d]) | (?<=\p{{Lu}})\.(?=\p{{Lu}}))
           {_ALNUM}[{_ALNUM}{MARK}]*+)*+
      | (?P<mark>[\-.*=_\#~`])(?P=mark){{1,79}}+{MARK}*+          # "...", or a ruled line
      | {GRAPHEME}"""
)


class MultilingualTokenizer(DummyTokenizer):
    """Splits text in any language into words and punctuation, without a dictionary.

    In scripts that put no spaces between words, such as Chinese, Japanese and Thai, each
    character is a token, together with its combining marks. Whitespace is treated as spaCy's
    tokenizer treats it.
    """

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab

    def __call__(self, text: str) -> Doc:
        return _doc(self.vocab, (match[0] for match in _TOKEN.finditer(text)))


@registry.tokenizers(MULTILINGUAL)
def create_multilingual_tokenizer() -> Callable[[Language], MultilingualTokenizer]:
    return lambda nlp: MultilingualTokenizer(nlp.vocab)


def blank_multilingual() -> Language:
    """Return a pipeline for any language (`xx`) that only tokenises."""
    return spacy.blank("xx", config={"nlp": {"tokenizer": {"@tokenizers": MULTILINGUAL}}})


class GuardedTokenizer(Tokenizer):
    """spaCy's tokenizer, without its quadratic time on long runs of punctuation.

    It also parts words from Markdown's markup, from colour codes, from the number of a note, as in
    "patients.12", and after "?" and "!". A link's address is one token. Decomposed accents give the
    tokens of composed ones. It may add a boundary after 5,000 characters without whitespace.
    """

    def __call__(self, text: str) -> Doc:
        if len(text) > _PIECE:
            # spaCy caches no word after a text's first special case, so show it these alone.
            for word, count in Counter(text.split()).most_common(_CACHED_WORDS):
                if count > 2 and len(word) < 40:
                    super().__call__(word)
        edits = sorted([*_long_stretches(text), *_markup(text)])
        return self._tokenize_edited(text, edits) if edits else super().__call__(text)

    def find_suffix(self, string: str) -> int:
        # spaCy searches the whole string again for each suffix that it removes.
        window = 40
        while len(string) > window:
            if (length := super().find_suffix(string[-window:])) < window // 2:
                return length
            window *= 4
        return super().find_suffix(string)

    def _tokenize_edited(self, text: str, edits: list[_Edit]) -> Doc:
        """Tokenise the text as edited, and cut the real text at the same places."""
        pieces, places, done = [], [], 0
        for start, end, shown in [*edits, (len(text), len(text), "")]:
            if start >= done:
                pieces += [text[done:start], shown]
                places += [np.arange(done, start), np.full(len(shown), start)]
                done = end
        found = super().__call__("".join(pieces))
        offsets, norms, words = found.to_array(["IDX", "NORM", "ORTH"]).T
        is_word = np.array([not token.text.isspace() for token in found], dtype=bool)
        real = np.concatenate(places)[offsets[is_word]]
        starts, first = np.unique(real, return_index=True)

        def tokens() -> Iterator[str]:
            for start, end in pairwise([0, *starts.tolist(), len(text)]):
                word = text[start:end].rstrip()
                yield from (word, text[start + len(word) : end])

        doc = _doc(self.vocab, tokens())
        # Special cases, such as "n't", set a norm.
        offsets, own_norms, own_words = doc.to_array(["IDX", "NORM", "ORTH"]).T
        at, norms = offsets.astype(np.int64).searchsorted(starts), norms[is_word][first]
        own_norms[at] = np.where(own_words[at] == words[is_word][first], norms, own_norms[at])
        return doc.from_array(["NORM"], cast(Any, own_norms[:, None].copy()))


def guard_tokenizer(nlp: Language) -> None:
    """Replace spaCy's tokenizer by a `GuardedTokenizer` with the same rules, also when saved.

    A tokenizer of any other class stays as it is.
    """
    if type(nlp.tokenizer) is Tokenizer:
        nlp.tokenizer = guarded(nlp.tokenizer)
        nlp.config["nlp"]["tokenizer"] = {"@tokenizers": _GUARDED}


@registry.tokenizers(_GUARDED)
def create_tokenizer(markup: bool = True, notes: bool = True) -> Callable[[Language], Tokenizer]:
    """Saved configs have the two settings, which are ignored."""
    create = registry.tokenizers.get("spacy.Tokenizer.v1")()
    return lambda nlp: guarded(create(nlp))


def guarded(old: Any) -> Tokenizer:
    """A `GuardedTokenizer` with the rules of one of spaCy's."""
    return GuardedTokenizer(*old.__reduce__()[1], faster_heuristics=old.faster_heuristics)


def _long_stretches(text: str) -> Iterator[_Edit]:
    for stretch in _LONG_STRETCH.finditer(text) if len(text) > _PIECE else ():
        for count, (start, end) in enumerate(pairwise(range(*stretch.span(), _PIECE)), 1):
            piece = text[start:end]
            # The pattern for addresses scans to the end of the stretch from each colon.
            is_slow = 4 * len(_PUNCTUATION.findall(piece)) > _PIECE or piece.count(":") > 50
            if is_slow or count % 20 == 0:
                yield end, end, " "


def _markup(text: str) -> Iterator[_Edit]:
    for match in _MARKUP.finditer(text):
        start, end = match.span()
        cuts = [start, end]
        if match["code"]:
            yield start, end, " x "
            continue
        if match["address"]:
            cuts += [start + 1, end - 1]
            if address := text[start + 2 : end - 1].split(maxsplit=1):
                first = text.index(address[0], start + 2)
                yield first, first + len(address[0]), " x "
        yield from ((cut, cut, " ") for cut in cuts)
    if not unicodedata.is_normalized("NFC", text):
        for start, end in grapheme_clusters(text):
            if (composed := unicodedata.normalize("NFC", text[start:end])) != text[start:end]:
                yield start, end, composed
    yield from ((start, start, " ") for start, _, _ in note_numbers(text))


def _doc(vocab: Vocab, tokens: Iterable[str]) -> Doc:
    """Make a Doc of words and runs of whitespace. One space after a word is no token."""
    words: list[str] = []
    spaces: list[bool] = []
    for word in tokens:
        if word[:1] == " " and words:
            spaces[-1], word = True, word[1:]
        if word:
            words.append(word)
            spaces.append(False)
    return Doc(vocab, words=words, spaces=spaces)
