"""Load the model that training starts from, and run it on dev documents."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ...annotation import to_document
from ...errors import DiscourseError
from ...loading import load
from ...models.parser import Label
from ...pipeline.bundled import MODELS
from ...pipeline.parser import DiscourseParser
from ...pipeline.segmenter import EduSegmenter
from ...tree import Document, Tree
from .._corpus_docs import unannotated


class Base:
    """A pipeline with our neural segmenter and parser."""

    def __init__(self, name: str | Path, syntax: str | Path | None, treebank: str | None) -> None:
        self.nlp = load(name, syntax, treebank=treebank)
        pipes = [pipe for _, pipe in self.nlp.pipeline]
        segmenters = [pipe for pipe in pipes if isinstance(pipe, EduSegmenter)]
        parsers = [pipe for pipe in pipes if isinstance(pipe, DiscourseParser)]
        layers = [layer for pipe in (*segmenters, *parsers) for layer in pipe.model.walk()]
        if len(segmenters) != 1 or len(parsers) != 1 or any("listener" in x.name for x in layers):
            raise DiscourseError(
                f"{name}: the base must be one of {', '.join(MODELS)}, or a pipeline made from "
                "one; train any other with `spacy train`"
            )
        self.segmenter, self.parser = segmenters[0], parsers[0]
        self.segmenter.ensure_weights()
        self.parser.ensure_weights()

    def segment(self, docs: Sequence[Doc]) -> list[Document]:
        raw = [unannotated(doc, True, False) for doc in docs]
        return list(map(to_document, self.segmenter.pipe(raw)))

    def parse(self, docs: Sequence[Doc], *, gold_edus: bool = False) -> list[Document]:
        given = [unannotated(doc, True, gold_edus) for doc in docs]
        segmented = given if gold_edus else self.segmenter.pipe(given)
        return list(map(to_document, self.parser.pipe(segmented)))

    def release_segmenter(self) -> None:
        """Keep only the output of the treebank that it follows, which becomes the user's."""
        segmenter = self.segmenter
        column = [segmenter._treebank_number()]
        for member in segmenter.model.layers:
            for name in ("output.W", "output.b"):
                kept: Any = np.asarray(member.get_param(name))[..., column].copy()
                member.set_param(name, kept)
        segmenter.cfg |= {"treebanks": [], "calibration": None}
        segmenter.treebank = self.nlp.get_pipe_config(segmenter.name)["treebank"] = None

    def release_parser(self, declared: Sequence[Label]) -> None:
        """Drop what belonged to the labels that it had. Its rs3 files will offer `declared` too."""
        self.parser.cfg |= {"calibration": None, "declared_labels": list(map(list, declared))}
        self.nlp.get_pipe_config(self.parser.name)["treebank"] = None

    def take_calibration(self, other: "Base") -> None:
        self.segmenter.cfg["calibration"] = other.segmenter.cfg["calibration"]
        self.parser.cfg["calibration"] = other.parser.cfg["calibration"]


def best_matches(
    ours: Sequence[Label], theirs: Sequence[Label], counts: np.ndarray
) -> dict[Label, str]:
    """For each of the base's labels, the user's relation that it matches most often."""
    found = {label: theirs[row.argmax()][0] for label, row in zip(ours, counts, strict=True)}
    # A user who follows the base's guidelines needs no mapping.
    known = {relation for relation, _ in ours}
    if all(relation in known for relation, _ in theirs):
        return {label: label[0] for label in ours}
    return found


def with_matches(document: Document, matches: Mapping[Label, str]) -> Document:
    arcs = [
        arc and arc._replace(relation=matches.get((arc.relation, arc.nuclearity), arc.relation))
        for arc in document.tree or ()
    ]
    return replace(document, tree=Tree(arcs))
