"""Read and write spaCy's `DocBin` archives (`.spacy` files)."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc, DocBin

from ..annotation._documents import blank
from ..errors import DiscourseError
from ..formats import _files
from ..formats._registry import document_name


def read_docbin(path: Path, nlp: Language | None = None) -> Iterator[Doc]:
    source, name = _files.label(path), "stdin" if path == _files.STDIN else document_name(path)
    data = _files.read_bytes(path)
    try:
        stored = DocBin(store_user_data=True).from_bytes(data)
        for number, doc in enumerate(stored.get_docs((nlp or blank("en")).vocab), 1):
            if not doc._.discourse_name:
                doc._.discourse_name = name if len(stored) == 1 else f"{name}-{number}"
            yield doc
    except Exception as error:  # zlib, msgpack, numpy and spaCy each raise their own
        raise DiscourseError(
            f"{source}: not a DocBin, or a damaged one ({type(error).__name__})"
        ) from None
    if not len(stored):
        raise DiscourseError(f"{source}: the DocBin holds no documents")


def docbin_bytes(docs: Iterable[Doc]) -> bytes:
    stored = DocBin(store_user_data=True)
    for doc in docs:
        try:
            stored.add(doc)
        except TypeError as error:
            name = doc._.discourse_name or "document"
            raise DiscourseError(f"{name}: its user_data cannot be stored: {error}") from None
    return stored.to_bytes()
