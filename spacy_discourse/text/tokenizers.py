"""Tokenizers that take linear time on any text."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, Self

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry
from spacy.vocab import Vocab

from ._characters import GRAPHEME, classes

__all__ = ["MULTILINGUAL", "MultilingualTokenizer", "blank_multilingual"]

MULTILINGUAL = "spacy_discourse.MultilingualTokenizer.v1"

# A pattern over the classes of `_characters`. A trained model depends on these exact tokens.
_TOKEN = re.compile(
    r"""(?P<token>
        s++
      | [lu]{2,10}://(?:[-./?#&=%+~:@_,;]*+[lud][ludm]*+)++/?     # an address
      | [luod][luodmvz]*+                                         # a word or number, and its parts
        (?:(?:['\-_@] | (?<=d)[,:](?=d) | (?<=[ludm])\.(?=[ld]) | (?<=u)\.(?=u))
           [luod][luodmvz]*+)*+
      | (?P<mark>[-.*=_#~`])(?P=mark){1,79}+[mvz]*+               # "...", or a ruled line
      | """
    + GRAPHEME
    + ")",
    re.VERBOSE,
)


class MultilingualTokenizer:
    """Splits text in any language into words and punctuation, without a dictionary.

    In scripts that put no spaces between words, such as Chinese, Japanese and Thai, each
    character is a token, together with its combining marks. Whitespace is treated as spaCy's
    tokenizer treats it.
    """

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab

    def __call__(self, text: str) -> Doc:
        words: list[str] = []
        spaces: list[bool] = []
        for match in _TOKEN.finditer(classes(text)):
            word = text[match.start() : match.end()]
            if word[0] == " " and words:
                spaces[-1], word = True, word[1:]
            if word:
                words.append(word)
                spaces.append(False)
        return Doc(self.vocab, words=words, spaces=spaces)

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        return map(self, texts)

    # It has no state to save.
    def to_bytes(self, **_: Any) -> bytes:
        return b""

    def from_bytes(self, data: bytes, **_: Any) -> Self:
        return self

    def to_disk(self, path: str | Path, **_: Any) -> None:
        Path(path).write_bytes(b"")

    def from_disk(self, path: str | Path, **_: Any) -> Self:
        return self


@registry.tokenizers(MULTILINGUAL)
def create_multilingual_tokenizer() -> Callable[[Language], MultilingualTokenizer]:
    return lambda nlp: MultilingualTokenizer(nlp.vocab)


def blank_multilingual() -> Language:
    """Return a pipeline for any language (`xx`) that only tokenises."""
    import spacy

    return spacy.blank("xx", config={"nlp": {"tokenizer": {"@tokenizers": MULTILINGUAL}}})
