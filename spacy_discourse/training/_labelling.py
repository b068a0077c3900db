"""Have a teacher label raw text, with its probabilities, for a student to learn from."""

import hashlib
import random
from dataclasses import replace
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch
from tqdm import tqdm

from ..annotation import set_token_probabilities, set_tree, to_doc
from ..annotation._teacher import set_tree_probabilities
from ..errors import DiscourseError
from ..features._reading import Reading
from ..io import load_documents
from ..models.encoders._vector_cache import caching_vectors
from ..pipeline._component import has_words
from ..pipeline.parser import DiscourseParser
from ..pipeline.segmenter import EduSegmenter
from ..tree import Document
from ._gum import save

_SHARD = 50  # documents
# Long texts are cut to the size of the documents that the teacher was trained on.
_MOST_WORDS = 1500


def label_folder(teacher: Language, fingerprint: str, text: Path, output: Path, limit: int) -> None:
    """Write shards of labelled documents, passing over those that an earlier run finished.

    A shard's name is a hash of its texts and of `fingerprint`, which stands for the teacher.
    `limit` keeps that many documents, drawn at random with a fixed seed; 0 keeps all.
    """
    shards = {}
    for batch in minibatch(_sample(teacher, text, limit), _SHARD):
        digest = hashlib.sha256("\0".join([fingerprint, *batch]).encode()).hexdigest()
        shards[output / f"model-labelled-{digest[:16]}.spacy"] = batch
    for path, batch in tqdm(shards.items(), unit="shard"):
        if not path.exists():
            save((_label(teacher, each) for each in batch), path)
    for stale in set(output.glob("model-labelled-*.spacy")) - shards.keys():
        stale.unlink()


def _sample(nlp: Language, folder: Path, limit: int) -> list[str]:
    texts = [part for each in load_documents(folder) for part in _parts(_prose(nlp, each).text)]
    if not texts:
        raise DiscourseError(f"{folder}: no text to label")
    random.Random(0).shuffle(texts)
    return texts[: limit or None]


def _prose(nlp: Language, document: Document) -> Doc:
    """The document as the models read it: without markup, and with a blank line between blocks."""
    doc = to_doc(replace(document, edus=None, tree=None), nlp)
    return Reading(doc).doc if has_words(doc) else doc


def _parts(prose: str) -> list[str]:
    """Cut a text between paragraphs."""
    parts: list[list[str]] = []
    size = _MOST_WORDS
    for paragraph in filter(str.strip, prose.split("\n\n")):
        words = len(paragraph.split())
        if not parts or size + words > _MOST_WORDS:
            parts.append([])
            size = 0
        parts[-1].append(paragraph)
        size += words
    return ["\n\n".join(paragraphs) for paragraphs in parts]


def _label(teacher: Language, text: str) -> Doc:
    doc = _prose(teacher, Document(text))
    with caching_vectors():
        for _, pipe in teacher.pipeline:
            if isinstance(pipe, EduSegmenter):
                [probabilities] = pipe.predict([doc])
                pipe.set_annotations([doc], [probabilities])
                set_token_probabilities(doc, probabilities)
            elif isinstance(pipe, DiscourseParser) and 1 < len(doc._.edus) <= pipe.window:
                tree, teacher_probabilities = pipe._teach(doc)
                set_tree(doc, tree)
                set_tree_probabilities(doc, teacher_probabilities)
            else:
                doc = pipe(doc)
    return doc
