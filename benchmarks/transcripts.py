"""Score GUM's spoken documents as they are, and typed as transcripts with speaker labels.

python -m benchmarks.transcripts [dev | test]
"""

import re
import sys
from collections.abc import Callable
from itertools import accumulate
from pathlib import Path

from benchmarks._timing import corpora, print_header, print_row
from recipes.gum import raw_document, split_names
from recipes.scores import measure
from spacy_discourse import load
from spacy_discourse.tree import Document

GENRES = ("conversation", "court", "interview", "podcast", "speech", "vlog")

#: What stands before a turn, from the number of its speaker and of the turn.
FORMS: dict[str, Callable[[int, int], str]] = {
    "`Guest 1: `": lambda speaker, turn: f"Guest {speaker}: ",
    "`[00:01:10] Ann: `": lambda speaker, turn: (
        f"[00:{turn // 12:02}:{turn % 12 * 5:02}] {chr(64 + speaker)}nn: "
    ),
}


def paragraph_speakers(file: Path) -> list[int | None]:
    """The number of the speaker who starts each paragraph."""
    numbers: dict[str, int] = {}
    sentences = [part.split("# text = ")[0] for part in file.read_text("utf-8").split("\n\n")]
    first = [each for i, each in enumerate(sentences) if not i or re.search(r"# newpar\b", each)]
    names = [re.search(r"^# speaker = (.+)", comments, re.MULTILINE) for comments in first]
    return [name and numbers.setdefault(name[1], len(numbers) + 1) for name in names]


def typed(gold: Document, speakers: list[int | None], form: Callable[[int, int], str]) -> Document:
    """The document with a line for each paragraph, and a label wherever GUM names its speaker."""
    paragraphs = gold.text.split("\n\n")
    labels = [form(speaker, i) if speaker else "" for i, speaker in enumerate(speakers)]
    lines = [label + paragraph for label, paragraph in zip(labels, paragraphs, strict=True)]
    places = []
    for start, label, line in zip(
        accumulate((len(line) + 1 for line in lines), initial=0), labels, lines, strict=False
    ):
        places += [start, *range(start + len(label) + 1, start + len(line) + 2)]
    edus = [(places[start], places[end]) for start, end in gold.edus]
    return Document("\n".join(lines), edus, gold.tree, gold.name)


def main(split: str = "dev") -> None:
    gum, nlp = corpora() / "gum", load()
    names = [name for name in split_names(gum)[split] if name.split("_")[1] in GENRES]
    plain = [raw_document(gum, name) for name in names]
    speakers = [paragraph_speakers(gum / "dep" / f"{name}.conllu") for name in names]
    inputs = {"none": plain} | {
        name: [typed(*each, form) for each in zip(plain, speakers, strict=True)]
        for name, form in FORMS.items()
    }
    print_header(f"Labels, {len(names)} documents", "Seg", "S", "N", "R", "F")
    for name, gold in inputs.items():
        scores = measure(nlp, gold, gold_edus=False)
        print_row([name, *(f"{scores[key]:.2f}" for key in ("Seg", "S", "N", "R", "F"))])


if __name__ == "__main__":
    main(*sys.argv[1:])
