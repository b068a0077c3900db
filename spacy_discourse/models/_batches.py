"""Group documents, so that memory does not grow with their length."""

from collections.abc import Iterable, Iterator

from spacy.tokens import Doc


def batches(stream: Iterable[Doc], tokens: int, most: int | None = None) -> Iterator[list[Doc]]:
    """Keep the order, and end a batch once it has this many tokens, or `most` documents."""
    docs, size = [], 0
    for doc in stream:
        docs.append(doc)
        size += len(doc)
        if size >= tokens or len(docs) == most:
            yield docs
            docs, size = [], 0
    if docs:
        yield docs
