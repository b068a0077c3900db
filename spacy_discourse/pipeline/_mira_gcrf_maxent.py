"""The factories `mira_parser`, `gcrf_parser` and `maxent_parser`.

Every `Language` imports this, so the methods load on use.
"""

from collections.abc import Callable

from spacy.language import Language

from . import _scoring  # noqa: F401  (registers the scorers)
from ._method import PARSER_META, TREE_SCORER, MethodParser


@Language.factory(
    "mira_parser",
    default_config={
        "labels": "coarse",
        "features": ["word", "pos", "position", "length", "syntax"],
        "learner": "mira",
        "decoder": "eisner",
        "scheme": "chain",
        "epochs": 10,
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
) -> MethodParser:
    """Li et al.'s arc-factored parser. Add "similarity" to `features` for WordNet."""
    from ..methods._mira import MiraParser

    method = MiraParser(labels, features, learner, decoder, scheme, epochs, window)
    return MethodParser(name, method, scorer)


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
    from ..methods._gcrf._parser import GcrfParser

    method = GcrfParser(labels, post_editing, structure_l2, relation_l2, iterations, window)
    return MethodParser(name, method, scorer)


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
    from ..methods._maxent import MaxentParser

    return MethodParser(name, MaxentParser(labels, scheme, attachment_C, label_C, window), scorer)
