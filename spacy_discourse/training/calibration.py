"""Fit the components' confidence to held-out documents."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from ..annotation import set_edu_starts, set_tree, to_document
from ..errors import DiscourseError
from ..methods import MethodComponent, MethodParser, MethodSegmenter
from ..metrics import edu_extents
from ..metrics.calibration import arc_outcomes, boundary_outcomes
from ..models import fit_calibration
from ..models.parser import Fit, fit_relations
from ..pipeline.parser import DECODERS, RELATION_FITS, DiscourseParser, Parse
from ..pipeline.segmenter import EduSegmenter
from ..tree import Document
from ._corpus_docs import unannotated

__all__ = ["calibrate"]

_SAMPLE_DOCS = 70
# With fewer, the network's own probabilities are better than a fit.
_FEWEST_ARCS = 200


def calibrate(nlp: Language, gold: Sequence[Doc], *, parser: bool = True) -> None:
    """Calibrate the segmenter and the parser of `nlp`, on dev documents.

    One fit serves every way of use, so the documents are run with their syntax and without,
    and with predicted and gold EDUs. Each decoder gets a fit of its own.

    parser: False calibrates the segmenter alone.
    """
    pipes = [pipe for _, pipe in nlp.pipeline]
    segmenters = [pipe for pipe in pipes if isinstance(pipe, EduSegmenter | MethodSegmenter)]
    parsers = [pipe for pipe in pipes if isinstance(pipe, DiscourseParser | MethodParser)]
    parsers = parsers if parser else []
    if not (segmenters or parsers) or not gold:
        raise DiscourseError("calibration needs a discourse segmenter or parser, and documents")
    methods = [pipe for pipe in pipes if isinstance(pipe, MethodComponent)]
    for method in methods:
        gold = [d if d.has_annotation("DEP") else method._with_syntax(d.copy(), nlp) for d in gold]
    ways = [(doc, True) for doc in gold]
    if not any(pipe.method.needs_syntax for pipe in methods):
        ways += [(doc, False) for doc in gold if doc.has_annotation("DEP")]
    docs = [unannotated(doc, True, gold_edus=True) for doc in gold]
    wanted = [to_document(doc) for doc in gold]
    for segmenter in segmenters:
        raw = [unannotated(doc, syntax, gold_edus=False) for doc, syntax in ways]
        answers = [to_document(doc) for doc, _ in ways]
        if isinstance(segmenter, MethodSegmenter):
            _calibrate_method_segmenter(segmenter, raw, answers)
        else:
            _calibrate_segmenter(segmenter, raw, answers)
        docs, wanted = docs + raw, wanted + answers
    with_trees = [i for i, document in enumerate(wanted) if document.tree is not None]
    docs, wanted = [docs[i] for i in with_trees], [wanted[i] for i in with_trees]
    for pipe in parsers:
        if isinstance(pipe, MethodParser):
            _calibrate_method_parser(pipe, docs, wanted)
        else:
            _calibrate_parser(pipe, docs, wanted)


def _calibrate_segmenter(segmenter: EduSegmenter, docs: list[Doc], gold: list[Document]) -> None:
    segmenter.ensure_weights()
    segmenter.cfg["calibration"] = None
    scores = [segmenter.predict([doc])[0] for doc in docs]
    segmenter.set_annotations(docs, scores)
    raw, correct = boundary_outcomes(gold, [to_document(doc) for doc in docs])
    starts = (np.array(doc._.edu_confidence[1:], float) for doc in docs)
    evidence = np.vstack(list(map(segmenter._evidence, docs, starts)))
    segmenter.cfg["calibration"] = fit_calibration(evidence[raw < 1], correct[raw < 1])
    segmenter.set_annotations(docs, scores)


def _calibrate_parser(parser: DiscourseParser, docs: list[Doc], gold: list[Document]) -> None:
    chosen = parser.decoder
    fits: dict[str, Any] = {}
    try:
        for parser.decoder in DECODERS:
            # A sample is enough for the decoders that are not the default.
            step = 1 if parser.decoder == chosen else -(-len(docs) // _SAMPLE_DOCS)
            parses = [parser.predict([doc])[0] for doc in docs[::step]]
            parser.set_annotations(docs[::step], parses)
            fits[parser.decoder] = _fit_decoder(docs[::step], parses, gold[::step])
            if parser.decoder == chosen:
                fits[RELATION_FITS] = _fit_relations(parser, docs, parses, gold)
    finally:
        parser.decoder = chosen
    parser.cfg["calibration"] = fits


def _fit_decoder(
    docs: list[Doc], parses: list[Parse | None], gold: list[Document]
) -> list[float] | None:
    found = [parse for parse in parses if parse is not None]
    evidence = np.concatenate([parse.evidence[parse.is_decoded] for parse in found])
    # The arcs that layout made have outcomes too, but the fit is not used for them.
    decoded = [p.is_decoded[i] for p in found for i, arc in enumerate(p.tree) if arc]
    _, correct = arc_outcomes(gold, [to_document(doc) for doc in docs])
    return fit_calibration(evidence, correct[np.array(decoded, bool)])


def _fit_relations(
    parser: DiscourseParser, docs: list[Doc], parses: list[Parse | None], gold: list[Document]
) -> dict[str, Fit]:
    """Fit the relations' probabilities for each treebank. The `docs` have their `parses`."""
    by_treebank = defaultdict(list)
    for doc, parse, wanted in zip(docs, parses, gold, strict=True):
        if parse is not None and wanted.tree is not None:
            by_treebank[parser._fit_name(doc)].append((doc, parse, wanted))
    fits = {}
    for name, members in by_treebank.items():
        relations = parser._label_set(members[0][0]).relations
        index: dict[str | None, int] = {relation: i for i, relation in enumerate(relations)}
        rows, answers = [], []
        counts: Counter[str] = Counter()
        for doc, parse, wanted in members:
            counts.update(arc.relation for arc in wanted.tree or () if arc)
            labels = _gold_relations(wanted, to_document(doc))
            for arc, row, label in zip(parse.tree, parse.relations, labels, strict=True):
                if arc and row.any():
                    rows.append(row)
                    answers.append(index.get(label, -1))
                elif arc:  # layout made it, and it counts as it is
                    counts[arc.relation] -= 1
        right = np.array(answers)
        if (right >= 0).sum() >= _FEWEST_ARCS:
            left = np.array([counts[relation] for relation in relations]).clip(min=0)
            fits[name] = fit_relations(np.array(rows, float), relations, right, left)
    return fits


def _gold_relations(gold: Document, found: Document) -> list[str | None]:
    """For each predicted EDU, the relation that the treebank has in place of its arc's.

    That is the relation of the same arc in the other direction, or else the EDU's own.
    """
    theirs, ours = edu_extents(gold), edu_extents(found)
    arcs = [(edu, arc) for edu, arc in zip(theirs, gold.tree or (), strict=True) if arc]
    own = {edu: arc.relation for edu, arc in arcs}
    reverse = {(theirs[arc.head], edu): arc.relation for edu, arc in arcs}
    return [
        arc and reverse.get((edu, ours[arc.head]), own.get(edu))
        for edu, arc in zip(ours, found.tree or (), strict=True)
    ]


def _calibrate_method_segmenter(
    segmenter: MethodSegmenter, docs: list[Doc], gold: list[Document]
) -> None:
    found = [segmenter._predict(doc) for doc in docs]
    for doc, (starts, probabilities, _) in zip(docs, found, strict=True):
        set_edu_starts(doc, starts.tolist(), probabilities.tolist())
    raw, correct = boundary_outcomes(gold, [to_document(doc) for doc in docs])
    evidence = np.vstack([rows[1:] for *_, rows in found])
    segmenter.method.calibration = fit_calibration(evidence[raw < 1], correct[raw < 1])
    for doc, each in zip(docs, found, strict=True):
        segmenter._annotate(doc, *each)


def _calibrate_method_parser(parser: MethodParser, docs: list[Doc], gold: list[Document]) -> None:
    evidence = []
    for doc in docs:
        tree, rows = parser._predict(doc)
        # Only arcs with a confidence have an outcome.
        set_tree(doc, tree, [0.5 if arc else None for arc in tree])
        evidence += [row for row, arc in zip(rows, tree, strict=True) if arc]
    _, correct = arc_outcomes(gold, [to_document(doc) for doc in docs])
    parser.method.calibration = fit_calibration(np.array(evidence), correct)
