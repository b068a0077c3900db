"""Tell components apart by what they assign, whoever wrote them."""

from spacy.language import Language

SYNTAX, EDUS, TREE = "token.dep", "doc._.edus", "doc._.discourse_arcs"


def assigning(nlp: Language, attribute: str) -> list[str]:
    """The names of the active components that set an attribute."""
    return [name for name in nlp.pipe_names if attribute in nlp.get_pipe_meta(name).assigns]
