"""The factories of SPADE and HILDA. Every `Language` imports this, so the methods load on use."""

from collections.abc import Callable

from spacy.language import Language

from . import _scoring  # noqa: F401  (registers the scorers)
from ._method import (
    EDU_SCORER,
    PARSER_META,
    SEGMENTER_META,
    TREE_SCORER,
    MethodParser,
    MethodSegmenter,
)


@Language.factory(
    "spade_segmenter",
    default_config={"threshold": 0.5, "overwrite": False, "scorer": EDU_SCORER},
    **SEGMENTER_META,
)
def make_spade_segmenter(
    nlp: Language, name: str, threshold: float, overwrite: bool, scorer: Callable | None
) -> MethodSegmenter:
    """Soricut and Marcu's segmenter: a boundary where its probability is above `threshold`."""
    from ..methods._spade_segmenter import SpadeSegmenter

    return MethodSegmenter(name, SpadeSegmenter(threshold), scorer, overwrite)


@Language.factory(
    "spade_parser",
    default_config={"labels": "fine", "window": 400, "scorer": TREE_SCORER},
    **PARSER_META,
)
def make_spade_parser(
    nlp: Language, name: str, labels: str, window: int, scorer: Callable | None
) -> MethodParser:
    """Soricut and Marcu's sentence-level parser, with a rule that joins the sentences."""
    from ..methods._spade_parser import SpadeParser

    return MethodParser(name, SpadeParser(labels, window), scorer)


@Language.factory(
    "hilda_segmenter",
    default_config={"kernel": "linear", "C": 0.03, "overwrite": False, "scorer": EDU_SCORER},
    **SEGMENTER_META,
)
def make_hilda_segmenter(
    nlp: Language, name: str, kernel: str, C: float, overwrite: bool, scorer: Callable | None
) -> MethodSegmenter:
    """Hernault et al.'s segmenter: an SVM with a "linear" or "rbf" kernel."""
    from ..methods._hilda_segmenter import HildaSegmenter

    return MethodSegmenter(name, HildaSegmenter(kernel, C), scorer, overwrite)


@Language.factory(
    "hilda_parser",
    default_config={
        "struct_kernel": "linear",
        "struct_C": 0.002,
        "label_kernel": "linear",
        "label_C": 0.01,
        "cues": 12_000,
        "labels": "fine",
        "window": 400,
        "scorer": TREE_SCORER,
    },
    **PARSER_META,
)
def make_hilda_parser(
    nlp: Language,
    name: str,
    struct_kernel: str,
    struct_C: float,
    label_kernel: str,
    label_C: float,
    cues: int,
    labels: str,
    window: int,
    scorer: Callable | None,
) -> MethodParser:
    """Hernault et al.'s greedy parser. Each of its two SVMs has a "linear" or "rbf" kernel."""
    from ..methods._hilda_parser import HildaParser
    from ..methods._svm import Svm

    struct, label = Svm(struct_kernel, struct_C), Svm(label_kernel, label_C)
    return MethodParser(name, HildaParser(struct, label, cues, labels, window), scorer)
