"""Measure how similar the words of two EDUs are in WordNet (Li et al. 2014, section 4.1)."""

import io
import os
import warnings
from collections import Counter, defaultdict
from functools import cache, cached_property
from math import log
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from spacy.tokens import Doc

from ..errors import DiscourseError

__all__ = ["MEASURES", "WordNet", "edu_similarity", "load_wordnet"]

MEASURES = ("path", "wup", "res", "jcn", "lin")

_DEBIAN_FOLDER = "/usr/share/wordnet"
_FILES = ["cntlist.rev"] + [
    name
    for pos in ("noun", "verb", "adj", "adv")
    for name in (f"index.{pos}", f"data.{pos}", f"{pos}.exc")
]
_PARTS_OF_SPEECH = {"NOUN": "n", "PROPN": "n", "VERB": "v"}  # the others have no hypernyms
_LONGEST_EDU = 64  # nouns and verbs; matching is cubic

Synset = Any  # NLTK's, which is an extra


class WordNet:
    """Looks up word senses, and computes five measures of how similar they are."""

    def __init__(self, reader: Any) -> None:
        self._reader = reader
        self._ancestors: dict[Synset, dict[Synset, int]] = {}

    def sense(self, word: str, pos: str) -> Synset | None:
        """The most frequent sense of a noun ("n") or verb ("v")."""
        return next(iter(self._reader.synsets(word, pos)), None)

    def information_content(self, sense: Synset) -> float:
        """Return how rare a sense and those below it are: -log P, from WordNet's counts plus 1."""
        counts = self._counts
        return -log((counts[sense] + 1) / (counts[sense.pos()] + 1))

    def similarities(self, senses: list[Synset]) -> np.ndarray:
        """Return the similarity of each two senses as `[measure, sense, sense]`: see `MEASURES`.

        All are 0 for senses with no common hypernym. Jiang and Conrath's measure, which is
        infinite for equal senses, is cut off at 1.
        """
        below = defaultdict(list)
        for i, sense in enumerate(senses):
            for ancestor, steps in self._hypernyms(sense).items():
                below[ancestor].append((i, steps))
        path, wup, res, jcn, lin = result = np.zeros((len(MEASURES), len(senses), len(senses)))
        for ancestor, members in below.items():
            indices, steps = np.array(members).T
            pairs = np.ix_(indices, indices)
            distance = steps[:, None] + steps
            depth = 2 * (ancestor.max_depth() + 1)
            path[pairs] = np.maximum(path[pairs], 1 / (distance + 1))
            wup[pairs] = np.maximum(wup[pairs], depth / (depth + distance))
            res[pairs] = np.maximum(res[pairs], self.information_content(ancestor))
        content = np.array([self.information_content(sense) for sense in senses])
        total = content[:, None] + content
        jcn[:] = (path > 0) / np.maximum(total - 2 * res, 1)
        np.divide(2 * res, total, out=lin, where=total > 0)
        return result

    def _hypernyms(self, sense: Synset) -> dict[Synset, int]:
        """The sense and all above it, with the fewest steps to each."""
        if sense not in self._ancestors:
            found: dict[Synset, int] = {}
            level, steps = [sense], 0
            while level := [s for s in level if s not in found]:
                found.update(dict.fromkeys(level, steps))
                level = [up for s in level for up in s.hypernyms() + s.instance_hypernyms()]
                steps += 1
            self._ancestors[sense] = found
        return self._ancestors[sense]

    @cached_property
    def _counts(self) -> Counter[Synset | str]:
        """How often each sense or one below it was tagged, and each part of speech in all."""
        counts: Counter[Synset | str] = Counter()
        with self._reader.open("cntlist.rev") as file:
            lines = file.read().splitlines()
        for key, number, count in map(str.split, lines):
            lemma, _, kind = key.partition("%")
            pos = {"1": "n", "2": "v"}.get(kind[0])
            senses = self._reader.synsets(lemma, pos) if pos else []
            if 0 < int(number) <= len(senses):
                above = [pos, *self._hypernyms(senses[int(number) - 1])]
                counts.update(dict.fromkeys(above, int(count)))
        return counts


def load_wordnet() -> WordNet:
    """Open WordNet 3.0 in `$WNSEARCHDIR`, or else Debian's copy, or else NLTK's own."""
    return _load(os.environ.get("WNSEARCHDIR"))


@cache
def _load(chosen: str | None) -> WordNet:
    try:
        import nltk
    except ImportError:
        raise DiscourseError(
            "WordNet similarity needs NLTK: install spacy-discourse with the extra 'wordnet'."
        ) from None
    folder = Path(chosen or _DEBIAN_FOLDER).resolve()
    missing = [name for name in _FILES if not (folder / name).is_file()]
    if not missing:
        return WordNet(_read_folder(folder))
    if chosen:
        raise DiscourseError(
            f"WNSEARCHDIR is {chosen}, which has no {missing[0]}: "
            "point it at the folder of WordNet's database files."
        )
    try:
        nltk.corpus.wordnet.ensure_loaded()
    except LookupError:
        raise DiscourseError(
            "WordNet similarity needs WordNet's data: run 'apt install wordnet-base' or "
            "'python -m nltk.downloader wordnet omw-1.4', or set WNSEARCHDIR to its folder."
        ) from None
    return WordNet(nltk.corpus.wordnet)


def _read_folder(folder: Path) -> Any:
    """NLTK's reader on a plain WordNet database, which lacks two files of NLTK's own copy."""
    import nltk
    from nltk.corpus.reader.wordnet import WordNetCorpusReader

    if str(folder) not in nltk.data.path:
        nltk.data.path.append(str(folder))  # NLTK reads only the data folders declared here

    class Reader(WordNetCorpusReader):
        def open(self, file: str) -> Any:
            if file == "lexnames":  # names of the lexicographers' files, which we never use
                return io.StringIO("".join(f"{i} file{i} 0\n" for i in range(45)))
            return super().open(file)

        def map_wn(self, version: str = "wordnet") -> None:
            """Skip the mapping to other languages' wordnets, which reads index.sense."""

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The multilingual functions")
        return Reader(str(folder), None)


def edu_similarity(doc: Doc, bounds: np.ndarray, wordnet: WordNet) -> np.ndarray:
    """Return the similarity of each two EDUs as `[measure, EDU, EDU]`, with 0 on the diagonal.

    `bounds` has a token `(start, end)` row for each EDU.
    The nouns and verbs of two EDUs are the sides of a bipartite graph, weighted by the similarity
    of their first senses. The result is the mean weight in its maximum-weight matching.
    """
    numbers: dict[Synset, int] = {}
    edus = []
    for start, end in np.asarray(bounds).tolist():
        senses = (
            wordnet.sense(token.lemma_ or token.text, _PARTS_OF_SPEECH[token.pos_])
            for token in doc[start:end]
            if token.pos_ in _PARTS_OF_SPEECH
        )
        known = [sense for sense in senses if sense is not None][:_LONGEST_EDU]
        edus.append([numbers.setdefault(sense, len(numbers)) for sense in known])
    between_words = wordnet.similarities(list(numbers))

    result = np.zeros((len(MEASURES), len(edus), len(edus)), dtype=np.float32)
    sizes = np.array([len(words) for words in edus])
    # EDUs of one size are stacked, so that only the matching itself is done pair by pair.
    stacks = [np.flatnonzero(sizes == size) for size in np.unique(sizes[sizes > 0])]
    words = [np.array([edus[i] for i in stack]) for stack in stacks]
    for a, shorter in enumerate(stacks):
        for b, longer in enumerate(stacks[a:], a):
            graphs = between_words[:, words[a][:, None, :, None], words[b][None, :, None, :]]
            means = _mean_matched(graphs)
            result[:, shorter[:, None], longer] = result[:, longer, shorter[:, None]] = means
    result[:, np.arange(len(edus)), np.arange(len(edus))] = 0
    return result


def _mean_matched(graphs: np.ndarray) -> np.ndarray:
    """The mean matched weight of each graph `[..., rows, columns]`, with rows <= columns."""
    flat = graphs.reshape(-1, *graphs.shape[-2:])
    partners = flat.argmax(axis=2)
    # Where no two words want the same partner, that is the best matching already.
    wanted = np.sort(np.where(flat.any(axis=2), partners, -1 - np.arange(flat.shape[1])), axis=1)
    weights = flat.max(axis=2)
    contested = np.flatnonzero((wanted[:, 1:] == wanted[:, :-1]).any(axis=1))
    if len(contested):
        matched = np.array([linear_sum_assignment(costs)[1] for costs in -flat[contested]])
        weights[contested] = flat[contested[:, None], np.arange(flat.shape[1]), matched]
    return weights.mean(axis=1).reshape(graphs.shape[:-2])
