"""Have a teacher label raw text, with its probabilities, for a student to learn from."""

import hashlib
import random
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch
from tqdm import tqdm

from spacy_discourse.annotation import (
    set_token_probabilities,
    set_token_states,
    set_tree,
    set_tree_probabilities,
)
from spacy_discourse.models.encoders import caching_vectors
from spacy_discourse.pipeline.parser import DiscourseParser
from spacy_discourse.pipeline.segmenter import EduSegmenter
from spacy_discourse.tree import Document

from ..gum import save
from ._texts import prose, read_parts

_SHARD = 50  # documents
_ALL = slice(None)


def label_folder(
    teacher: Language,
    fingerprint: str,
    text: Path,
    output: Path,
    limit: int,
    share: slice = _ALL,
) -> None:
    """Write shards of labelled documents, passing over those that an earlier run finished.

    A shard's name is a hash of its texts and of `fingerprint`, which stands for the teacher.
    `limit` keeps that many documents, drawn at random with a fixed seed; 0 keeps all.
    `share` is this teacher's, of those.
    """
    documents = read_parts(teacher, text)
    random.Random(0).shuffle(documents)
    shards = {}
    for batch in minibatch(documents[: limit or None][share], _SHARD):
        texts = "\0".join([fingerprint, *(each.text for each in batch)])
        digest = hashlib.sha256(texts.encode()).hexdigest()
        shards[output / f"model-labelled-{digest[:16]}.spacy"] = batch
    for path, batch in tqdm(shards.items(), unit="shard"):
        if not path.exists():
            save((_label(teacher, fingerprint, each) for each in batch), path)
    for stale in set(labelled_files(output)) - shards.keys():
        stale.unlink()


def labelled_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("model-labelled-*.spacy"))


def _label(teacher: Language, fingerprint: str, document: Document) -> Doc:
    doc = prose(teacher, document)
    with caching_vectors():
        for name, pipe in teacher.pipeline:
            if isinstance(pipe, EduSegmenter):
                [probabilities] = pipe.predict([doc])
                pipe.set_annotations([doc], [probabilities])
                set_token_probabilities(doc, probabilities)
            elif isinstance(pipe, DiscourseParser) and 1 < len(doc._.edus) <= pipe.window:
                tree, teacher_probabilities = pipe._teach(doc)
                set_tree(doc, tree)
                set_tree_probabilities(doc, teacher_probabilities)
                [states] = pipe.model.layers[0].layers[0].predict([doc])
                set_token_states(doc, states, fingerprint)
            elif name != "lemmatizer":  # it is slow, and no student reads lemmas
                doc = pipe(doc)
    doc._.discourse_name = document.name
    return doc
