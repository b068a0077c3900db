"""Score segmentation on GUM dev as it is, and wrapped at 72 columns.

python -m benchmarks.wrapping
"""

import textwrap

from benchmarks._timing import corpora, print_header, print_row
from recipes.gum import raw_document, split_names
from spacy_discourse import load, metrics
from spacy_discourse.annotation import to_document


def wrapped(text: str) -> str:
    lines = textwrap.TextWrapper(72, break_long_words=False, break_on_hyphens=False)
    return "\n\n".join(map(lines.fill, text.split("\n\n")))


def main() -> None:
    gum = corpora() / "gum"
    gold = [raw_document(gum, name) for name in split_names(gum)["dev"]]
    nlp = load()
    print_header("Text", "Pipeline", "Segmentation F1")
    for layout, pipeline, change, without in [
        ("as it is", "`load()`", str, []),
        ("wrapped", "`load()`", wrapped, []),
        ("wrapped", "without `unwrap_lines`", wrapped, ["unwrap_lines", "rewrap_lines"]),
    ]:
        docs = nlp.pipe([change(document.text) for document in gold], disable=without)
        score = metrics.score(gold, [to_document(doc) for doc in docs])["segmentation"]["f"]
        print_row([layout, pipeline, f"{score:.1f}"])


if __name__ == "__main__":
    main()
