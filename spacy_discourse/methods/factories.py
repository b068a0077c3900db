"""The methods' factories, and whether the bundled weights suit the settings given to one.

spaCy imports this module for every `Language`, so a factory imports its method when called.
"""

from collections.abc import Callable
from typing import Any

from spacy.language import Language

from ..annotation import EDU_SCORER, PARSER_META, SEGMENTER_META, TREE_SCORER
from ._component import MethodParser, MethodSegmenter, bundled_file

#: Each method's segmenter and parser. The last three papers take the EDUs as given.
FACTORIES = {
    "spade": ("spade_segmenter", "spade_parser"),
    "hilda": ("hilda_segmenter", "hilda_parser"),
    "mira": ("hilda_segmenter", "mira_parser"),
    "gcrf": ("hilda_segmenter", "gcrf_parser"),
    "maxent": ("hilda_segmenter", "maxent_parser"),
}
# Where the bundled weights were not trained with the factories' defaults.
_TRAINED_WITH = {"labels": "fine"}


def _mismatch(nlp: Language, factory: str, **settings: Any) -> str | None:
    """Why the bundled weights do not suit this language or these settings of training, or None."""
    if not (file := bundled_file(factory)).is_file():
        return f"are missing from {file.parent}"
    if nlp.lang not in ("en", "xx"):
        return f"are for English, not '{nlp.lang}'"
    defaults = nlp.get_factory_meta(factory).default_config or {}
    for key, value in settings.items():
        if value not in (defaults[key], _TRAINED_WITH.get(key)):
            return f"were not trained with {key} = {value!r}"
    return None


@Language.factory(
    "spade_segmenter",
    default_config={"threshold": 0.5, "n_w": "gap", "overwrite": False, "scorer": EDU_SCORER},
    **SEGMENTER_META,
)
def make_spade_segmenter(
    nlp: Language,
    name: str,
    threshold: float,
    overwrite: bool,
    scorer: Callable | None,
    n_w: str = "gap",
) -> MethodSegmenter:
    """Soricut and Marcu's segmenter: a boundary where its probability is above `threshold`."""
    from .spade import SpadeSegmenter

    unsuited = _mismatch(nlp, "spade_segmenter", n_w=n_w)
    return MethodSegmenter(name, SpadeSegmenter(threshold, n_w), scorer, overwrite, unsuited)


@Language.factory(
    "spade_parser",
    default_config={"labels": "fine", "window": 400, "scorer": TREE_SCORER},
    **PARSER_META,
)
def make_spade_parser(
    nlp: Language, name: str, labels: str, window: int, scorer: Callable | None
) -> MethodParser:
    """Soricut and Marcu's sentence-level parser, with a rule that joins the sentences."""
    from .spade import SpadeParser

    unsuited = _mismatch(nlp, "spade_parser", labels=labels)
    return MethodParser(name, SpadeParser(labels, window), scorer, unsuited)


@Language.factory(
    "hilda_segmenter",
    default_config={
        "kernel": "linear",
        "C": 0.03,
        "gamma": 1.0,
        "overwrite": False,
        "scorer": EDU_SCORER,
    },
    **SEGMENTER_META,
)
def make_hilda_segmenter(
    nlp: Language,
    name: str,
    kernel: str,
    C: float,
    overwrite: bool,
    scorer: Callable | None,
    gamma: float = 1.0,
) -> MethodSegmenter:
    """Hernault et al.'s segmenter: an SVM with a "linear" or "rbf" kernel."""
    from .hilda import HildaSegmenter

    unsuited = _mismatch(nlp, "hilda_segmenter", kernel=kernel, C=C)
    return MethodSegmenter(name, HildaSegmenter(kernel, C, gamma), scorer, overwrite, unsuited)


@Language.factory(
    "hilda_parser",
    default_config={
        "struct_kernel": "linear",
        "struct_C": 0.002,
        "label_kernel": "linear",
        "label_C": 0.01,
        "gamma": 1.0,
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
    gamma: float = 1.0,
) -> MethodParser:
    """Hernault et al.'s greedy parser. Each of its two SVMs has a "linear" or "rbf" kernel."""
    from .hilda import HildaParser, Svm

    struct, label = Svm(struct_kernel, struct_C, gamma), Svm(label_kernel, label_C, gamma)
    unsuited = _mismatch(
        nlp,
        "hilda_parser",
        struct_kernel=struct_kernel,
        struct_C=struct_C,
        label_kernel=label_kernel,
        label_C=label_C,
        cues=cues,
        labels=labels,
    )
    return MethodParser(name, HildaParser(struct, label, cues, labels, window), scorer, unsuited)


@Language.factory(
    "mira_parser",
    default_config={
        "labels": "coarse",
        "features": ["word", "pos", "position", "length", "syntax"],
        "learner": "mira",
        "decoder": "eisner",
        "scheme": "chain",
        "epochs": 10,
        "cost_augmented": True,
        "window": 400,
        "scorer": TREE_SCORER,
    },
    **PARSER_META,
)
def make_mira_parser(
    nlp: Language,
    name: str,
    labels: str,
    features: list[str],
    learner: str,
    decoder: str,
    scheme: str,
    epochs: int,
    window: int,
    scorer: Callable | None,
    cost_augmented: bool = True,
) -> MethodParser:
    """Li et al.'s arc-factored parser. Add "similarity" to `features` for WordNet."""
    from .mira import MiraParser

    method = MiraParser(labels, features, learner, decoder, scheme, epochs, window, cost_augmented)
    unsuited = _mismatch(
        nlp,
        "mira_parser",
        labels=labels,
        features=features,
        learner=learner,
        scheme=scheme,
        epochs=epochs,
        cost_augmented=cost_augmented,
    )
    return MethodParser(name, method, scorer, unsuited)


@Language.factory(
    "gcrf_parser",
    default_config={
        "labels": "coarse",
        "post_editing": True,
        "structure_l2": 100.0,
        "relation_l2": 10.0,
        "iterations": 30,
        "window": 4000,
        "scorer": TREE_SCORER,
    },
    **PARSER_META,
)
def make_gcrf_parser(
    nlp: Language,
    name: str,
    labels: str,
    post_editing: bool,
    structure_l2: float,
    relation_l2: float,
    iterations: int,
    window: int,
    scorer: Callable | None,
) -> MethodParser:
    """Feng and Hirst's greedy bottom-up parser, with linear-chain CRFs as local models."""
    from .gcrf import GcrfParser

    method = GcrfParser(labels, post_editing, structure_l2, relation_l2, iterations, window)
    unsuited = _mismatch(
        nlp,
        "gcrf_parser",
        labels=labels,
        structure_l2=structure_l2,
        relation_l2=relation_l2,
        iterations=iterations,
    )
    return MethodParser(name, method, scorer, unsuited)


@Language.factory(
    "maxent_parser",
    default_config={
        "labels": "coarse",
        "scheme": "chain",
        "attachment_C": 0.03,
        "label_C": 0.1,
        "window": 400,
        "scorer": TREE_SCORER,
    },
    **PARSER_META,
)
def make_maxent_parser(
    nlp: Language,
    name: str,
    labels: str,
    scheme: str,
    attachment_C: float,
    label_C: float,
    window: int,
    scorer: Callable | None,
) -> MethodParser:
    """Morey et al.'s logistic regressions with Eisner's decoder, in sentences and across them."""
    from .maxent import MaxentParser

    method = MaxentParser(labels, scheme, attachment_C, label_C, window)
    unsuited = _mismatch(
        nlp,
        "maxent_parser",
        labels=labels,
        scheme=scheme,
        attachment_C=attachment_C,
        label_C=label_C,
    )
    return MethodParser(name, method, scorer, unsuited)
