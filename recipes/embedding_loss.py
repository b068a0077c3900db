"""Teach a token encoder's word table which words a language model takes to be alike."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import spacy
from spacy.tokens import Doc
from thinc.api import Model

from spacy_discourse.features import two_table_features
from spacy_discourse.models.encoders import Safetensors, encoder_folder
from spacy_discourse.models.layers import sparse_rows

_WORDS_A_STEP = 2000
# The size of the taught vectors, which is near that of the sum of a token's other features.
_DEVIATION = 0.15
_FEWEST_USES = 3
_WHOLE_WORD = re.compile("[Ġ▁]([A-Za-z]+)")


class EmbeddingLoss:
    """A loss on words drawn evenly from the language model's vocabulary and from `docs`.

    A common word's vector is shaped by the task. This loss places rare and unseen ones near it.
    """

    def __init__(self, encoder: Model, teacher: str, docs: Iterable[Doc]) -> None:
        from tokenizers import Tokenizer

        folder, settings = encoder_folder(teacher), encoder.attrs["settings"]
        tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        table = Safetensors(folder / "model.safetensors")["model.embed_tokens.weight"]
        found = map(_WHOLE_WORD.fullmatch, tokenizer.get_vocab())
        # Of two spellings, the one in lower case stands for both.
        spellings = {m[1].lower(): m[1] for m in sorted(filter(None, found), key=lambda m: m[1])}
        words = list((_common_words(docs) | spellings).values())
        subwords = (tokenizer.encode(f" {word}", add_special_tokens=False).ids for word in words)
        vectors = np.stack([table[ids].mean(axis=0) for ids in subwords])
        targets = _reduced(vectors, settings["word_width"])
        self._features = word_features(Doc(spacy.blank("en").vocab, words), settings["rows"][0])
        # Any rotation would do, so take the one that is nearest to what the table knows already.
        known = np.asarray(encoder.get_param("words"))[self._features].sum(axis=1)
        left, _, right = np.linalg.svd(targets.T @ known)
        self._targets = targets @ (left @ right)
        self._encoder = encoder

    def backprop(self) -> None:
        chosen = np.random.randint(len(self._targets), size=_WORDS_A_STEP)
        table = np.asarray(self._encoder.get_param("words"))
        matrix = sparse_rows(self._features[chosen], len(table))
        errors = matrix @ table - self._targets[chosen]
        self._encoder.inc_grad("words", matrix.T @ errors)


def _common_words(docs: Iterable[Doc]) -> dict[str, str]:
    counts: Counter[int] = Counter()
    strings: Any = {}
    for doc in docs:
        counts.update(doc.to_array("LOWER").tolist())
        strings = doc.vocab.strings
    common = (strings[key] for key, count in counts.items() if count >= _FEWEST_USES)
    return {word: word for word in common if word.isalpha()}


def _reduced(vectors: np.ndarray, width: int) -> np.ndarray:
    """The main components, each of the same variance, in rows of the same length."""
    vectors = vectors - vectors.mean(axis=0)
    variances, axes = np.linalg.eigh(vectors.T @ vectors)
    reduced = vectors @ (axes[:, -width:] / np.sqrt(variances[-width:]))
    return _DEVIATION * reduced / np.sqrt(np.square(reduced).mean(axis=1, keepdims=True))


def word_features(doc: Doc, word_rows: int) -> np.ndarray:
    """The indices into a token encoder's word table that depend on the word alone."""
    return two_table_features(doc, False, word_rows, 1)[0][:, :3]
