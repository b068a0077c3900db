"""A component that the saved runs of earlier releases name. It never annotated anything."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import Model


@Language.factory("discourse_imitator", default_config={"width": 192, "weight": 0.008})
def make_imitator(
    nlp: Language, name: str, tok2vec: Model, width: int, weight: float
) -> Callable[[Doc], Doc]:
    return _unchanged


def _unchanged(doc: Doc) -> Doc:
    return doc
