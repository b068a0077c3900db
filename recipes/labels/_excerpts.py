"""Cut short passages out of labelled documents, with the labels that they have there."""

from bisect import bisect_left
from collections.abc import Iterator

from spacy_discourse.tree import debinarize, from_splits, to_splits

from ._cues import passages_in
from ._editing import Labelled
from ._records import Labels

# People type short texts, and each example then costs little.
_MOST_WORDS = {1: 22, 2: 28}


def excerpts(document: Labelled) -> Iterator[Labelled]:
    """Each short sentence or pair of sentences that is an EDU or a node of the document's tree."""
    starts, splits = document.labels.starts, to_splits(document.labels.tree)
    nodes = {(split.start, split.end): number for number, split in enumerate(splits)}
    nodes |= {(edu, edu + 1): 0 for edu in range(len(starts))}
    for lines, (_, start, end) in passages_in(document.text):
        first, last = bisect_left(starts, start), bisect_left(starts, end)
        if (first, last) not in nodes or len(lines.split()) > _MOST_WORDS[lines.count("\n") + 1]:
            continue
        following = starts[last] if last < len(starts) else len(document.text)
        if starts[first] != start or document.text[end:following].strip():
            continue
        inside = [
            each._replace(
                start=each.start - first, middle=each.middle - first, end=each.end - first
            )
            for each in splits[nodes[first, last] :][: last - first - 1]
        ]
        own = [at - start for at in starts[first:last]]
        tree = debinarize(from_splits(len(own), inside))
        yield Labelled(document.text[start:end], Labels(own, dict.fromkeys(own, 1.0), tree, None))
