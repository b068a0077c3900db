"""Print what `discourse_signals` adds to a model's time without syntax, on GUM's test documents.

python -m benchmarks.signals [MODEL]
"""

import sys
from collections.abc import Sequence

from spacy.language import Language

from benchmarks._timing import corpora, cpu_seconds, print_header, print_row
from recipes.gum import raw_document, split_names
from spacy_discourse import load

ROUNDS = 3


def seconds(nlp: Language, texts: Sequence[str], disable: list[str]) -> float:
    return cpu_seconds(lambda: sum(1 for _ in nlp.pipe(texts, disable=disable)))


def main(model: str = "small") -> None:
    gum = corpora() / "gum"
    documents = [raw_document(gum, name).text for name in split_names(gum)["test"]]
    paragraphs = [part for text in documents[::2] for part in text.split("\n\n")]
    nlp = load(model, "none", signals=True)
    seconds(nlp, documents[:2], [])
    print_header("Texts", "Seconds without signals", "With signals", "Added")
    for name, texts in (("documents", documents), ("paragraphs", paragraphs)):
        rounds = [
            (seconds(nlp, texts, ["discourse_signals"]), seconds(nlp, texts, []))
            for _ in range(ROUNDS)
        ]
        plain, full = map(min, zip(*rounds, strict=True))
        print_row([name, f"{plain:.2f}", f"{full:.2f}", f"{full / plain - 1:.0%}"])


if __name__ == "__main__":
    main(*sys.argv[1:])
