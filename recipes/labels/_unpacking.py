"""Join kept labels with their texts, as `Doc`s for a student to train on."""

import random
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_discourse.annotation import (
    edu_bounds,
    set_edu_starts,
    set_token_probabilities,
    set_tree,
    set_tree_probabilities,
)

from ._changed_cues import added_reports, changed_cues
from ._editing import Labelled
from ._noise import IN_DOCUMENTS, IN_PASSAGES, Noise, with_noise
from ._records import read_records, text_hash, unpack

# The shares of documents and of passages that also come with noise.
_NOISY_DOCUMENTS, _NOISY_PASSAGES = 0.08, 0.4
_CHANGED_CUES, _ADDED_REPORTS = 150, 400


def labelled(folder: Path, texts: Iterable[str]) -> Iterator[Labelled]:
    """The labels in a folder that belong to one of the texts, or to a passage of one."""
    by_hash = {text_hash(text): text for text in texts}
    for record in read_records(folder):
        if text := by_hash.get(record["text"]):
            yield Labelled(text[slice(*record.get("range", [None]))], unpack(record))


def document_examples(documents: Iterable[Labelled]) -> Iterator[Labelled]:
    return _and_noise(documents, _NOISY_DOCUMENTS, IN_DOCUMENTS)


def passage_examples(passages: list[Labelled]) -> Iterator[Labelled]:
    """The passages, some with another cue, and some of both as people type them."""
    draw = random.Random(0)
    changed = list(changed_cues(passages, _CHANGED_CUES, draw))
    reported = added_reports(passages, _ADDED_REPORTS, draw)
    return _and_noise([*passages, *changed, *reported], _NOISY_PASSAGES, IN_PASSAGES)


def _and_noise(
    examples: Iterable[Labelled], share: float, kinds: list[Noise]
) -> Iterator[Labelled]:
    draw = random.Random(0)
    for example in examples:
        yield example
        if draw.random() < share:
            yield with_noise(example, draw.choice(kinds))


def to_docs(examples: Iterable[Labelled], syntax: Language, name: str) -> Iterator[Doc]:
    """Annotate each text in the tokens of `syntax`. A boundary inside one moves to its start, and
    a text in which that leaves an EDU empty is passed over."""
    # Lemmas are slow, and no student reads them.
    pairs = syntax.pipe(examples, as_tuples=True, disable=["lemmatizer"], batch_size=32)
    for doc, labels in pairs:
        offsets = doc.to_array("IDX").astype(np.int64)
        set_edu_starts(doc, offsets.searchsorted(labels.starts, "right") - 1)
        if len(edu_bounds(doc)) != len(labels.starts):
            continue
        set_tree(doc, labels.tree)
        probabilities = np.zeros(len(doc))
        tokens = offsets.searchsorted(list(labels.boundaries), "right") - 1
        np.maximum.at(probabilities, tokens, list(labels.boundaries.values()))
        set_token_probabilities(doc, probabilities)
        if labels.probabilities is not None:
            set_tree_probabilities(doc, labels.probabilities)
        doc._.discourse_name = name
        yield doc
