"""Read and write lists of EDUs: one EDU a line, and a blank line between paragraphs."""

from ..tree import Document
from ._edu_text import edu_texts, from_marked, paragraph_edus, protect, split_lines


def read(text: str, source: str) -> Document:
    return from_marked([line if line.strip() else "<P>" for line in split_lines(text.rstrip())])


def write(document: Document) -> str:
    paragraphs = paragraph_edus(document)
    texts = enumerate(edu_texts(document))
    return "".join("\n" * (i in paragraphs) + f"{protect(text)}\n" for i, text in texts)
