"""Count faults on real Markdown and papers, and score GUM dev, without and with structure.

python benchmarks/documents.py [markdown] [papers] [gum]
"""

import json
import random
import re
import sys
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator

from _timing import corpora, print_header, print_row

# isort: split
from markdown_it import MarkdownIt
from spacy.language import Language

from spacy_discourse import load
from spacy_discourse.annotation import to_document
from spacy_discourse.loading import load_syntax
from spacy_discourse.training._gum import raw_document, split_names
from spacy_discourse.training._report import measure
from spacy_discourse.tree import Document

ABBREVIATION = re.compile(r"\b(?:Figs?|Eqs?|Refs?|[Nn]o|cf|vs|approx|e\.g|i\.e)\. (?=\w)")


def without_structure() -> Language:
    """`small` as it behaves in a pipeline that release 0.1.0 saved."""
    nlp = load_syntax()
    for name in ("edu_segmenter", "discourse_parser"):
        component = nlp.add_pipe(name)
        component.ensure_weights()
        del component.cfg["structure"]
    return nlp


def markdown_faults(document: Document) -> Iterator[tuple[str, bool]]:
    """Each case and whether it went wrong, by markdown-it's own tokens and by patterns."""
    text, starts = document.text, [start for start, _ in document.edus]
    lines = [0, *(match.end() for match in re.finditer("\n", text)), len(text)]

    def edus(first: int, last: int) -> range:
        """The EDUs that overlap these lines."""
        body = text[lines[first] : lines[last]]
        start = lines[first] + len(body) - len(body.lstrip())
        return range(bisect_right(starts, start) - 1, bisect_left(starts, lines[last]))

    front = re.match(r"---\n.*?\n---\n", text, re.DOTALL)
    skipped = front[0].count("\n") if front else 0
    source = "\n" * skipped + text[lines[skipped] :]
    tokens = [token for token in MarkdownIt().enable("table").parse(source) if token.map]
    headings = [token for token in tokens if token.type == "heading_open" and not token.level]
    for token in tokens:
        if token.type in ("fence", "tr_open"):
            name = "Code blocks" if token.type == "fence" else "Table rows"
            yield f"{name} cut into several EDUs", len(edus(*token.map)) > 1
        elif token.type == "list_item_open":
            start, end = document.edus[edus(*token.map)[0]]
            alone = re.fullmatch(r"[>\s]*([-*+]|\d+[.)])", text[start:end])
            yield "List markers that are an EDU of their own", bool(alone)
    for link in re.finditer(r"\]\([^()\s]+\)", text):
        yield (
            "Link addresses cut",
            bisect_right(starts, link.start()) < bisect_left(starts, link.end()),
        )
    for i, heading in enumerate(headings):
        end = next((h.map[0] for h in headings[i + 1 :] if h.tag <= heading.tag), len(lines) - 1)
        section = edus(heading.map[0], end)
        roots = sum(document.tree.heads[edu] not in section for edu in section)
        yield "Sections that are not a subtree", roots > 1


def paper_faults(document: Document) -> Iterator[tuple[str, bool]]:
    starts = {start for start, _ in document.edus}
    for match in ABBREVIATION.finditer(document.text):
        yield "EDUs that end at an abbreviation", match.end() in starts


def markdown_sample() -> list[str]:
    files = sorted((corpora() / "markdown").rglob("*.md"))
    english = [file for file in files if "translations" not in file.parts]
    return [file.read_text("utf-8") for file in random.Random(0).sample(english, 33)]


def paper_sample() -> list[str]:
    """The paragraphs with an abbreviation, from the first 30 papers."""
    lines = (corpora() / "unlabelled" / "academic.jsonl").read_text("utf-8").split("\n")[:30]
    papers = [json.loads(line)["text"].split("\n\n") for line in lines if line]
    return ["\n\n".join(filter(ABBREVIATION.search, paragraphs)) for paragraphs in papers]


def main(parts: list[str]) -> None:
    pipelines = [without_structure(), load()]
    print_header("Fault", "Cases", "Without structure", "With")
    for part, sample, faults in [
        ("markdown", markdown_sample, markdown_faults),
        ("papers", paper_sample, paper_faults),
    ]:
        if part in parts:
            texts = sample()
            before, after = (
                Counter(case for doc in nlp.pipe(texts) for case in faults(to_document(doc)))
                for nlp in pipelines
            )
            for name in sorted({name for name, _ in before}):
                cases = before[name, True] + before[name, False]
                print_row([name, str(cases), str(before[name, True]), str(after[name, True])])
    if "gum" in parts:
        gum = corpora() / "gum"
        gold = [raw_document(gum, name) for name in split_names(gum)["dev"]]
        print_header("GUM dev", "Seg", "S", "N", "R", "F")
        for name, nlp in zip(("Without structure", "With"), pipelines, strict=True):
            scores = measure(nlp, gold, gold_edus=False)
            print_row([name, *(f"{scores[key]:.2f}" for key in ("Seg", "S", "N", "R", "F"))])


if __name__ == "__main__":
    main(sys.argv[1:] or ["markdown", "papers", "gum"])
