"""Check a document's size, language and EDUs before a segmenter or parser runs on it."""

from spacy.tokens import Doc

from ..errors import DiscourseError, warn
from ..text import check_length
from ..text.language import is_other_language
from ._edus import has_edus
from ._span_group import text_of


def check_size(doc: Doc) -> None:
    check_length(doc[-1].idx + len(doc[-1]) if len(doc) else 0)


def require_edus(doc: Doc, component_name: str) -> None:
    if not has_edus(doc) and not all(token.is_space for token in doc):
        raise DiscourseError(
            f"{component_name} needs EDUs, and the document has none: add a segmenter before it, "
            'as in nlp.add_pipe("edu_segmenter"), or set your own, as in doc._.edus = doc.sents'
        )


def warn_of_other_language(doc: Doc, trained_on: str | None, component_name: str) -> bool:
    """Warn, and return True, if the document is not in the language of the weights."""
    if trained_on is None or trained_on == "xx":
        return False
    if doc.lang_ not in (trained_on, "xx", ""):
        found = f"the pipeline's language is {doc.lang_!r}"
    elif is_other_language(text_of(doc), trained_on):
        found = "the text does not look like it"
    else:
        return False
    language = "English" if trained_on == "en" else repr(trained_on)
    advice = "expect poor results, or use the model 'multilingual'"
    warn(f"{component_name} was trained on {language}, but {found}: {advice}", stacklevel=3)
    return True
