"""A teacher labels raw text for a student. The result is model-labelled."""

import hashlib
import random
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch
from tqdm import tqdm

from ..annotation import set_token_probabilities
from ..errors import DiscourseError
from ..io import load_documents
from ..models.encoders._transformer import caching_vectors
from ..pipeline.segmenter import EduSegmenter
from ..text.paragraphs import paragraph_starts
from ._gum import save

_SHARD = 50  # documents
# Long texts are cut to the size of the documents that the teacher was trained on.
_MOST_WORDS = 1500


def label_folder(teacher: Language, fingerprint: str, text: Path, output: Path, limit: int) -> None:
    """Write shards of labelled documents, passing over those that an earlier run finished.

    A shard's name is a hash of its texts and of `fingerprint`, which stands for the teacher.
    `limit` keeps that many documents, drawn at random with a fixed seed; 0 keeps all.
    """
    texts = [part for document in load_documents(text) for part in _parts(document.text)]
    if not texts:
        raise DiscourseError(f"{text}: no text to label")
    random.Random(0).shuffle(texts)
    shards = {}
    for batch in minibatch(texts[: limit or None], _SHARD):
        digest = hashlib.sha256("\0".join([fingerprint, *batch]).encode()).hexdigest()
        shards[output / f"model-labelled-{digest[:16]}.spacy"] = batch
    for path, batch in tqdm(shards.items(), unit="shard"):
        if not path.exists():
            save((_label(teacher, each) for each in batch), path)
    for stale in set(output.glob("model-labelled-*.spacy")) - shards.keys():
        stale.unlink()


def _parts(text: str) -> list[str]:
    """Cut a text between paragraphs, and unwrap its lines."""
    starts = paragraph_starts(text)
    parts: list[list[str]] = []
    size = _MOST_WORDS
    for start, end in zip(starts, [*starts[1:], len(text)], strict=False):
        words = text[start:end].split()
        if not parts or size + len(words) > _MOST_WORDS:
            parts.append([])
            size = 0
        parts[-1].append(" ".join(words))
        size += len(words)
    return ["\n\n".join(paragraphs) for paragraphs in parts]


def _label(teacher: Language, text: str) -> Doc:
    doc = teacher.make_doc(text)
    with caching_vectors():
        for _, pipe in teacher.pipeline:
            if isinstance(pipe, EduSegmenter):
                [probabilities] = pipe.predict([doc])
                pipe.set_annotations([doc], [probabilities])
                set_token_probabilities(doc, probabilities)
            else:
                doc = pipe(doc)
    return doc
