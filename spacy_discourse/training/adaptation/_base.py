"""Load the model that training starts from, and run it on dev documents."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from spacy.tokens import Doc
from spacy.training import Example

from ...annotation import get_tree, to_document
from ...errors import DiscourseError
from ...loading import load
from ...metrics import score
from ...models.parser import Label
from ...models.segmenter import keep_treebank
from ...pipeline.bundled import MODELS
from ...pipeline.labels import count_matches, replace_labels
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

    def dev_score(self, component: str, dev: Sequence[Doc]) -> float:
        """The F of the "segmenter", or that of the "parser" on gold EDUs."""
        if component == "segmenter":
            return score(list(map(to_document, dev)), self.segment(dev))["segmentation"]["f"]
        dev = [doc for doc in dev if get_tree(doc) is not None]
        found = self.parse(dev, gold_edus=True)
        return score(list(map(to_document, dev)), found, labels="fine")["parseval"]["F"]

    def release_segmenter(self) -> None:
        """Keep only the output of the treebank that it follows, which becomes the user's."""
        segmenter = self.segmenter
        for member in segmenter.model.layers:
            keep_treebank(member, segmenter._treebank_number(), outputs=1)
        segmenter.cfg |= {"treebanks": [], "calibration": None}
        segmenter.treebank = self.nlp.get_pipe_config(segmenter.name)["treebank"] = None

    def relabel_parser(
        self, examples: list[Example], labels: list[Label], declared: Sequence[Label]
    ) -> dict[Label, str]:
        """Give it the user's labels. Its rs3 files will offer `declared` too.

        For each label that it had, return the user's relation that this matches most often.
        """
        had, counts = self.parser._label_set().labels, count_matches(self.parser, examples, labels)
        replace_labels(self.parser, labels, counts)
        self.parser.cfg |= {"calibration": None, "declared_labels": list(map(list, declared))}
        self.nlp.get_pipe_config(self.parser.name)["treebank"] = None
        # A user who follows the base's guidelines needs no mapping.
        if {relation for relation, _ in labels} <= {relation for relation, _ in had}:
            return {label: label[0] for label in had}
        return {label: labels[row.argmax()][0] for label, row in zip(had, counts, strict=True)}


def with_matches(document: Document, matches: Mapping[Label, str]) -> Document:
    arcs = [
        arc and arc._replace(relation=matches.get((arc.relation, arc.nuclearity), arc.relation))
        for arc in document.tree or ()
    ]
    return replace(document, tree=Tree(arcs))
