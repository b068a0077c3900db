"""Read and write spaCy's `DocBin` archives (`.spacy` files)."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc, DocBin

from .. import formats
from ..annotation import blank
from ..errors import DiscourseError

# A DocBin of real text inflates 10 to 25 times, and a large corpus in one must still open.
_ORDINARY_INFLATION = 40
_MAX_INFLATED_BYTES = 2_000_000_000


def read_docbin(path: Path, nlp: Language | None, content: bytes | None) -> Iterator[Doc]:
    source, name = formats.label(path), formats.document_name(path)
    data = formats.read_bytes(path) if content is None else content
    limit = max(formats.MAX_BYTES, min(_ORDINARY_INFLATION * len(data), _MAX_INFLATED_BYTES))
    cause = f"larger than the limit of {limit // 10**6} MB once inflated"
    too_large = DiscourseError(f"{source}: {cause}; split it into several files")
    with suppress(zlib.error):  # reading it will report the damage
        if len(zlib.decompressobj().decompress(data, limit + 1)) > limit:
            raise too_large
    try:
        stored = DocBin(store_user_data=True).from_bytes(data)
        for number, doc in enumerate(stored.get_docs((nlp or blank("en")).vocab), 1):
            # A word is stored once however often it occurs, so the text can outgrow the file.
            limit -= int(doc.to_array("LENGTH").sum())
            if limit < 0:
                break
            if not doc._.discourse_name:
                doc._.discourse_name = name if len(stored) == 1 else f"{name}-{number}"
            yield doc
    except Exception as error:  # zlib, msgpack, numpy and spaCy each raise their own
        cause = f"not a DocBin, or a damaged one ({type(error).__name__})"
        raise DiscourseError(f"{source}: {cause}") from None
    if limit < 0:
        raise too_large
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
