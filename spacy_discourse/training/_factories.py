"""The factory of the component that only training uses. It loads its class on use."""

from spacy.language import Language
from spacy.pipeline import TrainablePipe
from thinc.api import Model


@Language.factory("discourse_imitator", default_config={"width": 192, "weight": 0.008})
def make_imitator(
    nlp: Language, name: str, tok2vec: Model, width: int, weight: float
) -> TrainablePipe:
    from ._imitator import Imitator

    return Imitator(nlp.vocab, name, tok2vec, width, weight)
