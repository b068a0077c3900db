"""Fit the components' confidence to held-out documents."""

from collections.abc import Sequence

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from ..annotation import to_document
from ..errors import DiscourseError
from ..metrics.calibration import arc_outcomes, boundary_outcomes
from ..models.encoders._transformer import caching_vectors
from ..pipeline._calibration import fit_calibration
from ..pipeline.parser import DECODERS, DiscourseParser
from ..pipeline.segmenter import EduSegmenter
from ..tree import Document
from .corpus import _unannotated

__all__ = ["calibrate"]


def calibrate(nlp: Language, gold: Sequence[Doc]) -> None:
    """Calibrate the `edu_segmenter` and `discourse_parser` of `nlp`, on dev documents.

    One fit serves every way of use, so the documents are run with their syntax and without,
    and with predicted and gold EDUs. Each decoder gets a fit of its own.
    """
    segmenters = [pipe for _, pipe in nlp.pipeline if isinstance(pipe, EduSegmenter)]
    parsers = [pipe for _, pipe in nlp.pipeline if isinstance(pipe, DiscourseParser)]
    if not (segmenters or parsers) or not gold:
        raise DiscourseError(
            "calibration needs an edu_segmenter or discourse_parser, and documents"
        )
    docs = [_unannotated(doc, True, gold_edus=True) for doc in gold]
    wanted = [to_document(doc) for doc in gold]
    with caching_vectors():
        for segmenter in segmenters:
            raw = [_unannotated(doc, syntax, False) for syntax in (True, False) for doc in gold]
            _calibrate_segmenter(segmenter, raw, wanted[: len(gold)] * 2)
            docs += raw
            wanted += wanted[: len(gold)] * 2
        for parser in parsers:
            _calibrate_parser(parser, docs, wanted)


def _calibrate_segmenter(segmenter: EduSegmenter, docs: list[Doc], gold: list[Document]) -> None:
    segmenter.ensure_weights()
    segmenter.cfg["calibration"] = None
    scores = [segmenter.predict([doc])[0] for doc in docs]
    segmenter.set_annotations(docs, scores)
    raw, correct = boundary_outcomes(gold, [to_document(doc) for doc in docs])
    segmenter.cfg["calibration"] = fit_calibration(raw[raw < 1, None], correct[raw < 1])
    segmenter.set_annotations(docs, scores)


def _calibrate_parser(parser: DiscourseParser, docs: list[Doc], gold: list[Document]) -> None:
    chosen, fits = parser.decoder, {}
    try:
        for parser.decoder in DECODERS:
            evidence = []
            for doc in docs:
                [parse] = parser.predict([doc])
                parser.set_annotations([doc], [parse])
                if parse is not None:
                    evidence.append(parse.evidence[[head is not None for head in parse.tree.heads]])
            _, correct = arc_outcomes(gold, [to_document(doc) for doc in docs])
            fits[parser.decoder] = fit_calibration(np.concatenate(evidence), correct)
    finally:
        parser.decoder = chosen
    parser.cfg["calibration"] = fits
