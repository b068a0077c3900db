"""Have a teacher label raw text, with its probabilities, for students to learn from."""

from collections.abc import Iterator
from pathlib import Path

from spacy.language import Language
from spacy.util import minibatch
from tqdm import tqdm

from spacy_discourse.annotation import edu_bounds
from spacy_discourse.pipeline.parser import DiscourseParser
from spacy_discourse.pipeline.segmenter import EduSegmenter
from spacy_discourse.tree import Tree

from ..teaching import teach
from ._cues import Passage
from ._records import Labels, Record, pack, read_records, text_hash, write_records

_TEXTS_A_FILE, _PASSAGES_A_FILE, _PASSAGES_A_BATCH = 80, 2000, 50


def label_texts(teacher: Language, texts: list[str], folder: Path) -> None:
    """Add to `folder` the labels of the texts that it lacks."""
    done = {record["text"] for record in read_records(folder)}
    todo = [text for text in texts if text_hash(text) not in done]
    for some in minibatch(tqdm(todo, unit="text"), _TEXTS_A_FILE):
        labelled = ((text, next(_labels(teacher, [text]))) for text in some)
        write_records([{"text": text_hash(t)} | pack(each) for t, each in labelled], folder)


def label_passages(teacher: Language, passages: list[Passage], folder: Path) -> None:
    """Do the same for passages, each of which the teacher reads alone."""
    done = [_place(record) for record in read_records(folder)]
    places = {(text_hash(each.whole), each.start, each.end): each.text for each in passages}
    todo = sorted(places.keys() - done)
    for some in minibatch(tqdm(todo, unit="passage"), _PASSAGES_A_FILE):
        records = [
            {"text": place[0], "range": place[1:]} | pack(each)
            for batch in minibatch(some, _PASSAGES_A_BATCH)
            for place, each in zip(batch, _labels(teacher, [places[p] for p in batch]), strict=True)
        ]
        write_records(records, folder)


def _place(record: Record) -> tuple[str, int, int]:
    start, end = record["range"]
    return record["text"], start, end


def _labels(teacher: Language, texts: list[str]) -> Iterator[Labels]:
    """Label a batch. A part is short enough to be decoded whole, whatever the parser's window."""
    segmenter, parser = teacher.get_pipe("edu_segmenter"), teacher.get_pipe("discourse_parser")
    assert isinstance(segmenter, EduSegmenter) and isinstance(parser, DiscourseParser)
    docs = list(teacher.pipe(texts, disable=["edu_segmenter", "discourse_parser", "lemmatizer"]))
    scores = segmenter.predict(docs)
    segmenter.set_annotations(docs, scores)
    for doc, probabilities in zip(docs, scores, strict=True):
        assert probabilities is not None
        starts = [doc[i].idx for i in edu_bounds(doc)[:, 0].tolist()]
        boundaries = {token.idx: p for token, p in zip(doc, probabilities.tolist(), strict=True)}
        if len(starts) == 1:
            yield Labels(starts, boundaries, Tree([None]), None)
        else:
            yield Labels(starts, boundaries, *teach(parser, doc))
