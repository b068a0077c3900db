"""Locate EDUs by counting non-space characters, so that tokens and spacing do not matter."""

from os.path import commonprefix

from ..tree import Document

Extent = tuple[int, int]


def squeeze(text: str) -> str:
    return "".join(text.split())


def edu_extents(document: Document) -> list[Extent]:
    extents = []
    position = read = 0
    for start, end in document.edus or ():
        first = position + len(squeeze(document.text[read:start]))
        position = first + len(squeeze(document.text[start:end]))
        extents.append((first, position))
        read = end
    return extents


def text_difference(first: Document, second: Document) -> str | None:
    """Say where two texts part, white space aside; None if they do not."""
    one, other = squeeze(first.text), squeeze(second.text)
    if one == other:
        return None
    same = len(commonprefix([one, other]))
    quotes = [repr(_excerpt(document.text, same)) for document in (first, second)]
    return f"the texts differ at non-space character {same + 1}: {quotes[0]} against {quotes[1]}"


def _excerpt(text: str, position: int) -> str:
    for index, character in enumerate(text):
        if not character.isspace():
            if position == 0:
                return " ".join(text[max(index - 12, 0) : index + 20].split())
            position -= 1
    return " ".join(text[-12:].split())
