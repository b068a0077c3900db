"""Count faults on real Markdown and papers.

python -m benchmarks.documents [markdown] [papers] [growth]

`growth` shows the time and memory that parsing and chunking a long Markdown file take (Linux).
"""

import json
import multiprocessing
import random
import re
import sys
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache

from markdown_it import MarkdownIt
from spacy.tokens import Doc

from benchmarks._timing import corpora, cpu_seconds, print_header, print_row
from benchmarks.scaling import megabytes
from spacy_discourse import load
from spacy_discourse.annotation import to_document
from spacy_discourse.applications.passages import passages

ABBREVIATION = re.compile(r"\b(?:Figs?|Eqs?|Refs?|[Nn]o|cf|vs|approx|e\.g|i\.e)\. (?=\w)")


CHUNK_SIZES = (400, 800, 1600)  # characters
FILE_SIZES = (50_000, 500_000)

pipeline = cache(load)


def markdown_faults(doc: Doc) -> Iterator[tuple[str, bool]]:
    """Each case and whether it went wrong, by markdown-it's own tokens and by patterns."""
    document = to_document(doc)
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
    for size in CHUNK_SIZES:
        cuts = [passage.start for passage in passages(doc, size, len)]
        for token in tokens:
            if token.type in ("fence", "table_open"):
                body = text[lines[token.map[0]] : lines[token.map[1]]].strip()
                start = text.index(body, lines[token.map[0]])
                if len(body) <= size:
                    is_cut = bisect_right(cuts, start) < bisect_left(cuts, start + len(body))
                    yield "Code blocks and tables that fit a chunk but are cut", is_cut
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


def paper_faults(doc: Doc) -> Iterator[tuple[str, bool]]:
    starts = {edu.start_char for edu in doc._.edus}
    for match in ABBREVIATION.finditer(doc.text):
        yield "EDUs that end at an abbreviation", match.end() in starts


def markdown_texts() -> list[str]:
    """The English files, in a fixed random order."""
    files = sorted((corpora() / "markdown").rglob("*.md"))
    english = [file for file in files if "translations" not in file.parts]
    return [file.read_text("utf-8") for file in random.Random(0).sample(english, len(english))]


def paper_sample() -> list[str]:
    """The paragraphs with an abbreviation, of each paper."""
    lines = (corpora() / "unlabelled" / "academic.jsonl").read_text("utf-8").split("\n")
    papers = [json.loads(line)["text"].split("\n\n") for line in lines if line]
    return ["\n\n".join(filter(ABBREVIATION.search, paragraphs)) for paragraphs in papers]


def chunking_cost(text: str) -> list[float]:
    """The seconds of parsing and of chunking, and the MB that they add."""
    before, docs = megabytes("VmRSS"), []
    parsing = cpu_seconds(lambda: docs.append(pipeline()(text)))
    chunking = cpu_seconds(lambda: passages(docs[0], 800, len, overlap=1, max_context=400))
    return [parsing, chunking, megabytes("VmHWM") - before]


def growth() -> None:
    text = "\n\n".join(markdown_texts())
    pipeline()("We stayed at home because it rained.")
    print_header("Characters", "Parsing, s", "Chunking, s", "Added MB")
    for size in FILE_SIZES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            costs = pool.submit(chunking_cost, text[:size]).result()
        print_row([f"{size:,}", *(f"{cost:.2f}" for cost in costs)])


def main(parts: list[str]) -> None:
    if "growth" in parts:
        growth()
    print_header("Fault", "Cases", "Faults")
    for part, sample, faults in [
        ("markdown", lambda: markdown_texts()[:33], markdown_faults),
        ("papers", paper_sample, paper_faults),
    ]:
        if part in parts:
            counts = Counter(case for doc in pipeline().pipe(sample()) for case in faults(doc))
            for name in sorted({name for name, _ in counts}):
                wrong = counts[name, True]
                print_row([name, str(wrong + counts[name, False]), str(wrong)])


if __name__ == "__main__":
    main(sys.argv[1:] or ["markdown", "papers", "growth"])
