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

from ._changed_cues import added_reports, changed_cues, contradicts_its_cue, ends_in_a_report
from ._editing import Labelled
from ._excerpts import excerpts
from ._noise import IN_DOCUMENTS, IN_PASSAGES, Noise, with_noise
from ._records import read_records, text_hash, unpack

# The shares of documents and of passages that come with noise.
_NOISY_DOCUMENTS, _NOISY_PASSAGES = 0.08, 0.35
_CHANGED_CUES, _ADDED_REPORTS, _EXCERPTS, _REPORTS = 50, 1200, 6000, 1200


def labelled(folder: Path, texts: Iterable[str]) -> Iterator[Labelled]:
    """The labels in a folder that belong to one of the texts, or to a passage of one."""
    by_hash = {text_hash(text): text for text in texts}
    for record in read_records(folder):
        if text := by_hash.get(record["text"]):
            yield Labelled(text[slice(*record.get("range", [None]))], unpack(record))


def document_examples(documents: Iterable[Labelled]) -> Iterator[Labelled]:
    return _with_some_noise(documents, _NOISY_DOCUMENTS, IN_DOCUMENTS)


def passage_examples(
    mined: Iterable[Labelled], documents: Iterable[Labelled]
) -> Iterator[Labelled]:
    """Mined passages and excerpts, some with another cue or a report, and some as people type."""
    draw = random.Random(0)
    mined = [each for each in mined if not contradicts_its_cue(each)]
    cut = [each for whole in documents for each in excerpts(whole)]
    cut = [each for each in cut if not contradicts_its_cue(each)]
    reports = [each for each in cut if ends_in_a_report(each)]
    examples = [
        *mined,
        *draw.sample(cut, min(len(cut), _EXCERPTS)),
        *draw.sample(reports, min(len(reports), _REPORTS)),
        *changed_cues(mined + cut, _CHANGED_CUES, draw),
        *added_reports(mined + cut, _ADDED_REPORTS, draw),
    ]
    return _with_some_noise(examples, _NOISY_PASSAGES, IN_PASSAGES)


def _with_some_noise(
    examples: Iterable[Labelled], share: float, kinds: list[Noise]
) -> Iterator[Labelled]:
    draw = random.Random(0)
    for example in examples:
        yield with_noise(example, draw.choice(kinds)) if draw.random() < share else example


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
