"""Read Markdown, and read and write lists of EDUs: the formats that are plain text."""

from ..text import MAX_CHARACTERS
from ..text.blocks import META_KEY, find_blocks
from ..tree import Document
from ._edu_text import edu_texts, from_marked, paragraph_edus, protect, split_lines


def read_markdown(text: str, source: str) -> Document:
    """Return the document, with its blocks in `meta`."""
    if len(text) > MAX_CHARACTERS:  # no model will take it, so its blocks are not worth the time
        return Document(text)
    return Document(text, meta={META_KEY: [list(b) for b in find_blocks(text, "markdown")]})


def read_edus(text: str, source: str) -> Document:
    """Read an EDU from each line. A blank line ends a paragraph."""
    return from_marked([line if line.strip() else "<P>" for line in split_lines(text.rstrip())])


def write_edus(document: Document) -> str:
    paragraphs = paragraph_edus(document)
    texts = enumerate(edu_texts(document))
    return "".join("\n" * (i in paragraphs) + f"{protect(text)}\n" for i, text in texts)
