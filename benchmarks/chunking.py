"""Count the gold arcs of GUM that `chunk` cuts, beside other ways to make as many chunks."""

from bisect import bisect_left
from functools import cache
from itertools import pairwise

import numpy as np
from spacy.tokens import Doc

from benchmarks._applications import gum_arguments, gum_docs, print_table
from spacy_discourse import chunk
from spacy_discourse.features.layout import paragraph_mask, sentence_mask

BUDGETS = (64, 128, 256)

Starts = list[int]  # the first token of each chunk of one document


class Gold:
    """A document's arcs, between the middle tokens of their EDUs, and its layout."""

    def __init__(self, doc: Doc) -> None:
        self.size = len(doc)
        ends = [(arc.head, arc.dependent) for arc in doc._.discourse_arcs]
        self.arcs = np.array([[(edu.start + edu.end) // 2 for edu in pair] for pair in ends])
        paragraphs = paragraph_mask(doc)
        self.paragraphs = np.flatnonzero(paragraphs).tolist()
        self.sentences = np.flatnonzero(sentence_mask(doc) | paragraphs).tolist()

    def arcs_cut(self, starts: Starts) -> int:
        heads, dependents = np.searchsorted(starts, self.arcs, side="right").T
        return int((heads != dependents).sum())

    def packed(self, budget: int, by_paragraph: bool) -> Starts:
        """Fill each chunk with whole units. One that is too long falls into smaller ones."""
        units = self.paragraphs if by_paragraph else self.sentences
        for finer in (self.sentences, range(self.size)):
            units = [
                start
                for a, b in pairwise([*units, self.size])
                for start in (
                    [a] if b - a <= budget else finer[bisect_left(finer, a) : bisect_left(finer, b)]
                )
            ]
        starts = units[:1]
        for start, end in pairwise([*units, self.size]):
            if end - starts[-1] > budget:
                starts.append(start)
        return starts


class Comparison:
    def __init__(self, docs: list[Doc]) -> None:
        self.gold = [Gold(doc) for doc in docs]
        self.n_arcs = sum(len(gold.arcs) for gold in self.gold)
        self.packed = cache(self._packed)

    def share_cut(self, chunkings: list[Starts]) -> float:
        return 100 * sum(map(Gold.arcs_cut, self.gold, chunkings)) / self.n_arcs

    def _packed(self, budget: int, by_paragraph: bool) -> tuple[int, float]:
        chunkings = [gold.packed(budget, by_paragraph) for gold in self.gold]
        return sum(map(len, chunkings)), self.share_cut(chunkings)

    def packing(self, n_chunks: int, by_paragraph: bool) -> float:
        """The share cut at the smallest budget that makes no more than `n_chunks`."""
        budgets = range(1, 4 * max(BUDGETS))
        at = bisect_left(budgets, True, key=lambda b: self.packed(b, by_paragraph)[0] <= n_chunks)
        return self.packed(budgets[at], by_paragraph)[1]

    def row(self, docs: list[Doc], budget: int) -> tuple[int, list[float]]:
        """The number of chunks; the share cut by `chunk`, windows, sentences and paragraphs."""
        ours = [[span.start for span in chunk(doc, budget)] for doc in docs]
        windows = [
            [gold.size * i // len(starts) for i in range(len(starts))]
            for gold, starts in zip(self.gold, ours, strict=True)
        ]
        n_chunks = sum(map(len, ours))
        packings = [self.packing(n_chunks, by_paragraph) for by_paragraph in (False, True)]
        return n_chunks, [self.share_cut(ours), self.share_cut(windows), *packings]


def main() -> None:
    options = gum_arguments(__doc__).parse_args()
    trees = gum_docs(options, options.split)
    comparison = Comparison(trees["gold"])
    rows = []
    for kind, docs in trees.items():
        for budget in BUDGETS:
            n_chunks, shares = comparison.row(docs, budget)
            rows.append([kind, budget, n_chunks, *(f"{share:.1f}" for share in shares)])
    print(f"GUM {options.split}: percent of {comparison.n_arcs:,} gold arcs cut\n")
    methods = ["`chunk`", "Fixed windows", "Sentences packed", "Paragraphs packed"]
    print_table(["Trees", "`max_tokens`", "Chunks", *methods], rows)


if __name__ == "__main__":
    main()
