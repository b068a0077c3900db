"""Count the texts that an English model takes for another language.

python -m benchmarks.languages [CASES.jsonl ...]

The corpora are in $SPACY_DISCOURSE_CORPORA. Each further file has a `text` on each line.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from benchmarks._timing import corpora
from spacy_discourse.text import respace
from spacy_discourse.text.language import is_other_language

SENTENCE_END = re.compile(r"(?<=[.!?؟])\s+|(?<=[。！？])|\n\n")


def conllu_texts(files: Iterator[Path]) -> Iterator[str]:
    for file in files:
        for document in file.read_text("utf-8").split("# newdoc")[1:]:
            paragraphs = [
                " ".join(re.findall(r"^\d+\t([^\t]+)", part, re.MULTILINE))
                for part in document.split("# newpar")
            ]
            yield respace("\n\n".join(filter(None, paragraphs)))


def rs3_texts(files: Iterator[Path]) -> Iterator[str]:
    for file in files:
        root = etree.parse(file, etree.XMLParser(recover=True))
        yield respace(" ".join(segment.text or "" for segment in root.iter("segment")))


def jsonl_texts(file: Path) -> Iterator[str]:
    return (json.loads(line)["text"] for line in file.read_text("utf-8").splitlines())


def collections(root: Path) -> Iterator[tuple[str, Iterator[str]]]:
    yield (
        "English: GUM",
        conllu_texts(f for f in root.glob("gum/dep/*.conllu") if "reddit" not in f.name),
    )
    yield "English: OLL", rs3_texts(root.glob("oll/*.rs3"))
    yield "English: web text", jsonl_texts(root / "unlabelled/web.jsonl")
    for name in sys.argv[1:]:
        yield name, jsonl_texts(Path(name))
    treebanks = {"German": "pcc", "Russian": "rrg", "Persian": "persian", "Chinese": "gcdt"}
    for language, folder in treebanks.items():
        yield language, rs3_texts((root / folder).rglob("*.rs3"))
    for language in ("Spanish spa", "Portuguese por", "French fra", "Dutch nld", "Basque eus"):
        name, code = language.split()
        yield name, conllu_texts(root.glob(f"disrpt/{code}.*/*.conllu"))


def cell(texts: list[str]) -> str:
    return f"{sum(is_other_language(text, 'en') for text in texts):,} of {len(texts):,}"


if __name__ == "__main__":
    print("| Corpus | Documents | Paragraphs | Sentences |\n| --- | --- | --- | --- |")
    for name, found in collections(corpora()):
        texts = list(found)
        paragraphs = [part for text in texts for part in text.split("\n\n")]
        sentences = [part for text in texts for part in SENTENCE_END.split(text) if part.strip()]
        print(f"| {name} | {cell(texts)} | {cell(paragraphs)} | {cell(sentences)} |")
