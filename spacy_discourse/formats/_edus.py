"""Read and write lists of EDUs: one EDU a line, and a blank line between paragraphs."""

import re
from dataclasses import replace

from ..tree import Document
from ._edu_text import assemble, edu_texts, paragraph_edus, split_lines

# SciDTB's and RST-DT's lists of EDUs mark sentence and paragraph ends as their trees do.
_MARKER = re.compile(r"<([SP])>\s*\Z")


def read(text: str, source: str) -> Document:
    texts: list[str] = []
    paragraphs, last = set(), []
    for line in split_lines(text):
        marker = _MARKER.search(line)
        if (edu := line[: marker.start()] if marker else line).strip():
            texts.append(edu)
        if marker and marker[1] == "S" and texts:
            last.append(len(texts) - 1)
        elif marker or not edu.strip():
            paragraphs.add(len(texts))
    meta = {"sentences": {"edus": len(texts), "last": last}} if last else {}
    return replace(assemble(texts, paragraphs), meta=meta)


def write(document: Document) -> str:
    paragraphs = paragraph_edus(document)
    lines = []
    for i, text in enumerate(edu_texts(document)):
        # The reader takes one marker off, so a second protects one that belongs to the text.
        lines += [""] * (i in paragraphs) + [text + "<S>" * bool(_MARKER.search(text))]
    return "".join(f"{line}\n" for line in lines)
